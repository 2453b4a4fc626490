import { watch } from '@millrace/support';
import fc from 'fast-check';
import { NEVER, range, map, Subject } from 'rxjs';
import { expect, test } from 'vitest';
import { sequenceDeltas } from './sequence-deltas.js';

test('whenever the snapshot comes, each later delta follows once, or the stream fails', async () => {
  const nonces = Array.from({ length: 12 }, (_, index) => index + 2);
  const within = (min: number, max: number) => fc.integer({ min, max });
  const lostOne = fc.option(within(2, 12), { freq: 2 });
  await fc.assert(
    fc.asyncProperty(
      within(1, 13),
      within(0, 11),
      lostOne,
      async (snapshotNonce, snapshotIndex, lost) => {
        const snapshots = new Subject<{ nonce: number }>();
        const deltas = new Subject<{ nonce: number }>();
        const updates = watch(sequenceDeltas(snapshots, deltas));
        for (const [index, nonce] of nonces.entries()) {
          if (index === snapshotIndex) snapshots.next({ nonce: snapshotNonce });
          if (nonce !== lost) deltas.next({ nonce });
        }
        snapshots.complete();
        deltas.complete();
        const seen = updates.values.map(
          (update) => ('delta' in update ? update.delta : update.snapshot).nonce,
        );
        const whole = [snapshotNonce, ...nonces.filter((nonce) => nonce > snapshotNonce)];
        const isBroken = lost !== null && lost > snapshotNonce;
        expect(seen).toEqual(isBroken ? whole.slice(0, seen.length) : whole);
        expect(((await updates.ended) as any)?.code).toBe(isBroken ? 'GAP' : undefined);
      },
    ),
    { seed: 5, numRuns: 300 },
  );
});

test('deltas do not wait for a snapshot without bound', async () => {
  const deltas$ = range(1, 10_001).pipe(map((nonce) => ({ nonce })));
  expect(await watch(sequenceDeltas(NEVER, deltas$)).ended).toMatchObject({
    code: 'GAP',
    retryable: true,
  });
});
