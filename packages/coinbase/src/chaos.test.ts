import type { Book } from '@millrace/market';
import { watch, type Watched } from '@millrace/support';
import fc from 'fast-check';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { isDeepStrictEqual } from 'node:util';
import { first } from 'rxjs';
import { expect, test } from 'vitest';
import { BTC, credentials, simulated } from '../fixtures/coinbase.js';

/** A kind that is listed several times is drawn that much more often. */
const KINDS = ['toggle', 'toggle', 'toggle', 'refused', 'step', 'step', 'lose', 'corrupt', 'cut'];
const action = fc.record({
  kind: fc.constantFrom(...KINDS, 'wait', 'wait', 'wait', 'wait'),
  symbol: fc.constantFrom(BTC, 'ETH-USD'),
  idleTimeoutMs: fc.constantFrom(undefined, 1e6),
});

test('subscriptions that come and go among faults all end up whole', async () => {
  const actions = fc.array(action, { minLength: 60, maxLength: 60 });
  const property = fc.asyncProperty(actions, fc.boolean(), async (all, isSigned) => {
    const options = {
      credentials: isSigned ? credentials : undefined,
      http: { rate: { count: 999, perMs: 1 } },
    };
    const { venue, proxy, client, gaps } = await simulated(options);
    const books = new Map<string, Watched<Book> & { symbol: string }>();
    venue.step();
    const baseline = venue.trade(BTC);
    const trades = watch(client.trades(BTC));
    await watch(client.book(BTC).pipe(first())).ended;

    for (const { kind, symbol, idleTimeoutMs } of all) {
      const key = `${symbol} ${idleTimeoutMs}`;
      if (kind === 'toggle') {
        books.get(key)?.subscription.unsubscribe();
        if (books.delete(key)) continue;
        books.set(key, {
          symbol,
          ...watch(client.book(symbol, { depth: Infinity, idleTimeoutMs })),
        });
      } else if (kind === 'refused') watch(client.book('NO-PE'));
      else if (kind === 'step') venue.step();
      else if (kind === 'lose') venue.losing(() => venue.trade(BTC));
      else if (kind === 'corrupt') {
        const changes = [['buy', '999999', '1']];
        venue.push(isSigned ? 'level2' : 'level2_batch', symbol, { type: 'l2update', changes });
      } else if (kind === 'cut') proxy.cut();
      else for (let turn = 0; turn < 20; turn++) await nextTurn();
    }

    venue.step();
    const lastId = venue.trade(BTC);
    for (const { symbol, until } of books.values()) {
      await until((views) => isDeepStrictEqual(views.at(-1), venue.book(symbol)));
    }
    const seen = await trades.count(lastId - baseline);
    expect(seen.every(({ id }, index) => Number(id) === baseline + 1 + index)).toBe(true);
    expect(gaps().map(({ stream }) => stream)).not.toContain('trades BTC-USD');
    client.close();
  });
  await fc.assert(property, { seed: 8, numRuns: 8, endOnFailure: true });
});
