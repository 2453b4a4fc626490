import fc from 'fast-check';
import { expect, it } from 'vitest';
import { createLedger } from './ledger.js';

const hold = fc.record({ turn: fc.nat(), handled: fc.nat(9).map(Boolean) });

it('counts just the records before the first that is held or was given up', () => {
  fc.assert(
    fc.property(fc.array(fc.array(hold, { minLength: 1, maxLength: 3 })), (records) => {
      const ledger = createLedger(() => undefined);
      const holds = records.flatMap((taken, index) => {
        const take = ledger.add();
        return taken.map((it) => ({ ...it, index, release: take(), done: false }));
      });
      for (const next of holds.toSorted((a, b) => a.turn - b.turn)) {
        expect(ledger.isBusy()).toBe(true);
        next.release(next.handled);
        next.release(true);
        next.done = true;
        const blocker = holds.find(({ done, handled }) => !done || !handled);
        expect(ledger.handled()).toBe(blocker?.index ?? records.length);
      }
      expect(ledger.isBusy()).toBe(false);
    }),
    { seed: 8 },
  );
});
