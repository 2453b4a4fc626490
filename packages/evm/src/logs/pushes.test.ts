import fc from 'fast-check';
import { Subscription } from 'rxjs';
import { expect, test } from 'vitest';
import { checkpointOf } from '../index.js';
import { addressOf, modelChain, otherContracts } from '../../fixtures/model-chain.js';
import { held, inVirtualTime, pass } from '../../fixtures/virtual-time.js';

const { node, client } = inVirtualTime();

/** Which of a block's three logs are pushed, in which order. Any may be left out or come twice. */
const pushes = fc.oneof(fc.constant([0, 1, 2]), fc.array(fc.nat(2), { maxLength: 5 }));
const event = fc.oneof(
  { weight: 5, arbitrary: fc.record({ kind: fc.constant('mine'), pushes }) },
  fc.record({ kind: fc.constant('late push'), depth: fc.nat(2), index: fc.nat(2) }),
  fc.record({ kind: fc.constant('reorg'), depth: fc.integer({ min: 1, max: 2 }), pushes }),
  fc.record({ kind: fc.constant('crash'), after: fc.integer({ min: 1, max: 5 }) }),
);
const schedule = fc.record({
  steps: fc.array(fc.tuple(event, fc.constantFrom(0, 20, 400, 2500)), {
    minLength: 4,
    maxLength: 14,
  }),
  logsFirst: fc.boolean(),
});

test('any schedule of lost, doubled and reordered pushes, with a restart at any record, leaves exactly the chain', async () => {
  const seen = { corrections: 0, rollbacks: 0, restartsBeforeAudit: 0 };
  const property = fc.asyncProperty(schedule, async ({ steps, logsFirst }) => {
    const chain = modelChain(() => [[1], [1, 1], otherContracts(20)]);
    chain.mine(2);
    const link = node(chain, { logsFirst });
    const { eth, noticed } = client(link.ws);
    const changes: any[] = [];
    let from: any = 1;
    let untilCrash = Infinity;
    let running = Subscription.EMPTY;

    function restart() {
      running.unsubscribe();
      if (from.unaudited) seen.restartsBeforeAudit++;
      running = eth.logs({ address: addressOf(1), from }).subscribe((change) => {
        changes.push(change);
        from = JSON.parse(JSON.stringify(checkpointOf(change)));
        untilCrash--;
        if (untilCrash === 0) restart();
      });
    }
    restart();
    await pass(3000);

    function pushLate({ depth, index }: any) {
      const log = chain.blocks.at(-1 - depth)!.logs[index] ?? {};
      for (const connection of link.connections) connection.pushLog(log);
    }

    for (const [step, waitMs] of steps as [any, number][]) {
      link.quirks.pushLogs = (logs) => step.pushes.map((index: number) => logs[index]);
      if (step.kind === 'mine') chain.mine();
      else if (step.kind === 'reorg') chain.reorg(step.depth);
      else if (step.kind === 'crash') untilCrash = step.after;
      else pushLate(step);
      await pass(waitMs);
    }
    await pass(8000);
    eth.close();

    expect(held(changes)).toEqual(chain.logIds(1, Infinity, [1]));
    seen.corrections += noticed('correction').length;
    seen.rollbacks += changes.filter(({ rollback }) => rollback).length;
  });
  await fc.assert(property, {
    numRuns: Number(process.env.SCHEDULES ?? 150),
    seed: Number(process.env.SEED ?? 1),
  });
  // The schedules must reach the cases that they exist for.
  for (const count of Object.values(seen)) expect(count).toBeGreaterThan(5);
}, 600_000);
