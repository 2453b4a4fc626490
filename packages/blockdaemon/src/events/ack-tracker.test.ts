import fc from 'fast-check';
import { expect, it } from 'vitest';
import { type Claim, createAckTracker } from './ack-tracker.js';

const step = fc.record({
  action: fc.constantFrom('arrive', 'arrive', 'finish', 'leave'),
  id: fc.constantFrom('a', 'b', 'c'),
  reader: fc.nat(1),
});

it('has each event finished once, and answers every arrival only after that', () => {
  fc.assert(
    fc.property(fc.array(step, { maxLength: 60, size: 'max' }), (steps) => {
      const track = createAckTracker(10);
      const readers = [{ isOpen: true }, { isOpen: true }];
      const claims = new Map<string, Claim & { owner: object }>();
      const finished = new Set<string>();
      const arrivals: { owner: { isOpen: boolean }; acks: number }[] = [];

      function arrive(id: string, owner: { isOpen: boolean }) {
        const arrival = { owner, acks: 0 };
        arrivals.push(arrival);
        track(id, {
          isWanted: () => owner.isOpen,
          sendAck() {
            expect(finished).toContain(id);
            arrival.acks++;
          },
          deliver(claim) {
            expect(claims.has(id)).toEqual(false);
            expect(finished.has(id)).toEqual(false);
            expect(owner.isOpen).toEqual(true);
            claims.set(id, { ...claim, owner });
          },
        });
      }

      function finish(id: string) {
        const claim = claims.get(id);
        if (!claim) return;
        claims.delete(id);
        finished.add(id);
        claim.ack();
      }

      function leave(index: number) {
        const leaver = readers[index]!;
        leaver.isOpen = false;
        readers[index] = { isOpen: true };
        for (const [id, claim] of [...claims].filter(([, { owner }]) => owner === leaver)) {
          claims.delete(id);
          claim.giveUp();
        }
      }

      for (const { action, id, reader } of steps) {
        if (action === 'arrive') arrive(id, readers[reader]!);
        if (action === 'finish') finish(id);
        if (action === 'leave') leave(reader);
      }
      [...claims.keys()].forEach(finish);
      expect(arrivals.filter(({ owner, acks }) => owner.isOpen && acks !== 1)).toEqual([]);
    }),
    { seed: 3, numRuns: 300 },
  );
});
