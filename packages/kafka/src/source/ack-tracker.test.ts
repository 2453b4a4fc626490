import fc from 'fast-check';
import { expect, it } from 'vitest';
import { createAckTracker } from './ack-tracker.js';

const nineInTen = fc.nat(9).map((n) => n > 0);
/** `turn` decides the order in which the holds are released. */
const hold = fc.record({ turn: fc.nat(), handled: nineInTen, isBlocking: fc.boolean() });

it('stands at the first record that is held or was given up', () => {
  fc.assert(
    fc.property(fc.array(fc.array(hold, { minLength: 1, maxLength: 3 })), (records) => {
      const tracker = createAckTracker(0, () => undefined);
      const holds = records.flatMap((taken, offset) => {
        const take = tracker.add(offset);
        return taken.map((plan) => {
          const release = plan.isBlocking ? take() : take.provisional();
          return { ...plan, offset, release, done: false };
        });
      });
      for (const next of holds.toSorted((a, b) => a.turn - b.turn)) {
        next.release(next.handled);
        // A second release must change nothing.
        next.release(true);
        next.done = true;
        const blocker = holds.find(({ done, handled }) => !done || !handled);
        expect(tracker.position()).toBe(blocker?.offset ?? records.length);
        expect(tracker.isBusy()).toBe(holds.some(({ done, isBlocking }) => isBlocking && !done));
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
  expect([tracker.next(), tracker.position(), tracker.hasGivenUp()]).toEqual([6, 5, false]);
  const repeats = [6, 7].map((offset) => tracker.add(offset)());
  for (const release of [earlier, stale, repeats[0]]) release!(true);
  expect(tracker.position()).toBe(7);
});
