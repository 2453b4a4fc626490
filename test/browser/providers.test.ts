import { setTimeout as sleep } from 'node:timers/promises';
import { watch } from '@millrace/support';
import { owned } from '@millrace/support/vitest';
import { startFaultProxy } from '@millrace/testing';
import { describe, expect, it } from 'vitest';
import { exhaustMap, interval } from 'rxjs';
import { lacksChromium, QUICK, useChromium } from './fixtures/chromium.js';
import { providers } from './fixtures/providers.js';

const DEADLINE_MS = QUICK.heartbeat.intervalMs + QUICK.heartbeat.timeoutMs;

describe.skipIf(lacksChromium)('in Chromium', () => {
  const { openPage } = useChromium();

  it.each(Object.entries(providers))(
    '%s recovers from a cut and a silent link, and keeps a quiet one',
    async (name, start) => {
      const { target, options, produce, numberOf, hasHistory, lacksProbe } = await start();
      const proxy = owned(await startFaultProxy({ target }));
      // Connections that REST keeps alive go silent too.
      const tab = await openPage(name, { ...QUICK, requestTimeoutMs: 3000, ...options(proxy.url) });
      const made = watch(interval(150).pipe(exhaustMap(async () => produce())));
      owned({ close: () => made.subscription.unsubscribe() });
      const received = () => tab.records.values.map(numberOf);

      async function flowsAgain() {
        const [next] = (await made.count(made.values.length + 1)).slice(-1);
        const hasIt = tab.records.until(() => received().at(-1)! >= next!);
        await Promise.race([hasIt, tab.errors.count(1)]);
        expect(tab.errors.values).toEqual([]);
      }

      await flowsAgain();
      for (const fault of [proxy.refuse, proxy.silence]) {
        fault();
        await made.count(made.values.length + 2);
        proxy.restore();
        await flowsAgain();
      }
      const codes = tab.inState('reconnecting').map(({ error }) => error.code);
      expect(codes).toEqual(expect.arrayContaining(['DISCONNECTED', 'STALLED']));

      // Nothing repeats, and there is a hole only where the page was told of one.
      const numbers = received();
      const steps = numbers.slice(1).map((number, index) => number - numbers[index]!);
      expect(Math.min(...steps)).toBeGreaterThan(0);
      const holes = steps.filter((step) => step > 1).length;
      const gaps = tab.notices.values.filter(({ type }) => type === 'gap').length;
      expect(holes).toBeLessThanOrEqual(gaps);
      expect(gaps === 0).toBe(hasHistory);

      // A browser cannot ping, so the provider must have a probe of its own.
      if (lacksProbe) return;
      made.subscription.unsubscribe();
      await sleep(DEADLINE_MS * 1.5);
      expect(tab.inState('reconnecting')).toHaveLength(codes.length);
      expect(tab.notices.values.filter(({ type }) => type === 'bad-frame')).toEqual([]);
    },
  );
});
