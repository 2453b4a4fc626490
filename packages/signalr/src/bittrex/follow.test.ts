import { watch } from '@millrace/support';
import fc from 'fast-check';
import { NEVER, range, map, Subject } from 'rxjs';
import { expect, test } from 'vitest';
import { follow } from './follow.js';

test('whenever the snapshot comes, each later delta follows once, or the stream fails', async () => {
  const nonces = Array.from({ length: 12 }, (_, index) => index + 2);
  const within = (min: number, max: number) => fc.integer({ min, max });
  const lostOne = fc.option(within(2, 12), { freq: 2 });
  await fc.assert(
    fc.asyncProperty(within(1, 13), within(0, 11), lostOne, async (taken, arrival, lost) => {
      const [snapshots, deltas] = [0, 1].map(() => new Subject<{ nonce: number }>());
      const steps = watch(follow(snapshots!, deltas!));
      for (const [index, nonce] of nonces.entries()) {
        if (index === arrival) snapshots!.next({ nonce: taken });
        if (nonce !== lost) deltas!.next({ nonce });
      }
      snapshots!.complete();
      deltas!.complete();
      const seen = steps.values.map((step) => ('delta' in step ? step.delta : step.snapshot).nonce);
      const whole = [taken, ...nonces.filter((nonce) => nonce > taken)];
      const isBroken = lost !== null && lost > taken;
      expect(seen).toEqual(isBroken ? whole.slice(0, seen.length) : whole);
      expect(((await steps.ended) as any)?.code).toBe(isBroken ? 'GAP' : undefined);
    }),
    { seed: 5, numRuns: 300 },
  );
});

test('deltas do not wait for a snapshot without bound', async () => {
  const deltas$ = range(1, 10_001).pipe(map((nonce) => ({ nonce })));
  expect(await watch(follow(NEVER, deltas$)).ended).toMatchObject({ code: 'GAP', retryable: true });
});
