import fc from 'fast-check';
import { expect, it } from 'vitest';
import { createAckTracker } from './ack-tracker.js';

const hold = fc.record({ turn: fc.nat(), handled: fc.nat(9).map(Boolean), isPlain: fc.boolean() });

it('stands at the first record that is held or was given up', () => {
  fc.assert(
    fc.property(fc.array(fc.array(hold, { minLength: 1, maxLength: 3 })), (records) => {
      const tracker = createAckTracker(0, () => undefined);
      const holds = records.flatMap((taken, offset) => {
        const take = tracker.add(offset);
        return taken.map((it) => {
          const release = it.isPlain ? take() : take.provisional();
          return { ...it, offset, release, done: false };
        });
      });
      for (const next of holds.toSorted((a, b) => a.turn - b.turn)) {
        next.release(next.handled);
        next.release(true);
        next.done = true;
        const blocker = holds.find(({ done, handled }) => !done || !handled);
        expect(tracker.position()).toBe(blocker?.offset ?? records.length);
        expect(tracker.isBusy()).toBe(holds.some(({ done, isPlain }) => isPlain && !done));
      }
      expect(tracker.isPending()).toBe(false);
    }),
    { seed: 8 },
  );
});

it('does not take the late release of a forgotten delivery for that of its repeat', () => {
  const tracker = createAckTracker(5, () => undefined);
  const [earlier, failed, stale] = [5, 6, 7].map((offset) => tracker.add(offset).provisional());
  failed!(false);
  tracker.rewind();
  expect([tracker.next(), tracker.position(), tracker.isBroken()]).toEqual([6, 5, false]);
  const repeats = [6, 7].map((offset) => tracker.add(offset)());
  for (const release of [earlier, stale, repeats[0]]) release!(true);
  expect(tracker.position()).toBe(7);
});
