import { watch } from '@millrace/support';
import type { BlockdaemonSimulatorOptions } from '@millrace/testing';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import {
  ALICE,
  blocksOf,
  BOB,
  CAROL,
  expectHeld,
  pay,
  setUp,
  txsOf,
} from '../fixtures/blockdaemon.js';
import type { BlockdaemonOptions } from './index.js';

const payments = () => [pay(ALICE, BOB), pay(CAROL, BOB), pay(ALICE, BOB)];
const branch = (length: number) => Array.from({ length }, payments);

/** Blocks, all transactions and one address's, after three live blocks. */
async function follow(server: BlockdaemonSimulatorOptions, options?: Partial<BlockdaemonOptions>) {
  const scene = await setUp(server, options);
  const { simulator, client } = scene;
  const blocks = watch(client.blocks$);
  const txs = watch(client.txs$);
  const filtered = watch(client.txs({ addresses: [ALICE] }));
  async function expectCanonical() {
    await expectHeld(blocks, blocksOf(simulator));
    await expectHeld(txs, txsOf(simulator));
    await expectHeld(filtered, txsOf(simulator, ALICE));
    expect(scene.gaps()).toEqual([]);
  }
  const mine = (count: number) => branch(count).forEach((block) => simulator.mine(block));
  await scene.ready(3);
  mine(3);
  await expectCanonical();
  return { ...scene, blocks, txs, filtered, mine, expectCanonical };
}

describe.each([
  { framing: 'mixed' },
  { framing: 'per-item', identifierFirst: false, stringIds: true },
  { framing: 'per-subscription', reverts: false },
] as const)('a socket with %j', (server) => {
  test('a cut is filled without waiting for another block', async () => {
    const { during, mine, expectCanonical, txs } = await follow(server);
    await during('refuse', () => mine(10));
    await expectCanonical();
    mine(2);
    await expectCanonical();
    expect(txs.values).toHaveLength(45);
  });

  test('a silent link is replaced and filled', async () => {
    const heartbeat = { intervalMs: 150, timeoutMs: 250 };
    const { proxy, during, mine, expectCanonical } = await follow(server, {
      heartbeat,
      requestTimeoutMs: 1000,
    });
    proxy.silence();
    mine(2);
    await during('silence', () => mine(3));
    await expectCanonical();
  });

  test.each([4, 3, 1])('three blocks replaced by %i are reverted, newest first', async (length) => {
    const { simulator, mine, expectCanonical, blocks, txs } = await follow(server);
    mine(1);
    await expectCanonical();
    const orphans = simulator.blocks().slice(-3).reverse();
    simulator.reorg(3, branch(length));
    await expectCanonical();
    expect(blocks.values.filter(({ reverted }) => reverted).map(({ id }) => id)).toEqual(
      orphans.map(({ id }) => id),
    );
    expect(txs.values.filter(({ reverted }) => reverted)).toEqual(
      orphans.flatMap((block) => block.txs.toReversed().map((tx) => ({ ...tx, reverted: true }))),
    );
  });

  test.each([5, 2, 1])('two blocks replaced by %i during a cut are reverted', async (length) => {
    const { simulator, during, mine, expectCanonical } = await follow(server);
    await during('refuse', () => simulator.reorg(2, branch(length)));
    await expectCanonical();
    mine(1);
    await expectCanonical();
  });
});

test('live blocks and their transactions never come from REST', async () => {
  const { mine, expectCanonical, requests } = await follow({ framing: 'per-item' });
  mine(20);
  await expectCanonical();
  expect(requests.values.filter(({ path }) => path !== '/block_identifier/current')).toEqual([]);
});

test('a revert is passed on before any replacement, though REST still shows the block', async () => {
  const { simulator, mine, expectCanonical } = await follow({});
  simulator.lagRest();
  simulator.reorg(2, []);
  await expectCanonical();
  mine(3);
  await expectCanonical();
});

test('a reverted block does not come back from a REST that still shows it', async () => {
  let skipped = 0;
  const omit = ({ number }: any) => number === skipped;
  const { simulator, mine, expectCanonical, requests, blocks } = await follow({ omit });
  const catchUp = simulator.lagRest();
  simulator.reorg(1, []);
  await expectCanonical();
  // The hole sends the client to REST.
  skipped = 1003;
  mine(2);
  await requests.count(requests.values.length + 12);
  expect(blocks.values).toHaveLength(4);
  catchUp();
  await expectCanonical();
});

test('an orphaned transaction that is mined again comes again', async () => {
  const { simulator, expectCanonical, txs } = await follow({});
  const { id } = simulator.blocks().at(-1)!.txs[0]!;
  simulator.reorg(1, [[], [{ ...pay(), id }]]);
  await expectCanonical();
  const history = txs.values.filter((tx) => tx.id === id);
  expect(history.map((tx) => [tx.block_number, tx.reverted])).toEqual([
    [1003, false],
    [1003, true],
    [1004, false],
  ]);
});

test('REST that lags the socket after a cut is waited for', async () => {
  const { simulator, during, ready, mine, expectCanonical, requests, blocks } = await follow({});
  const catchUp = simulator.lagRest();
  await during('refuse', () => simulator.reorg(1, branch(3)));
  await ready(3);
  mine(1);
  await requests.count(requests.values.length + 4);
  expect(blocks.values).toHaveLength(3);
  catchUp();
  await expectCanonical();
});

test('REST failures are retried', async () => {
  const { simulator, during, mine, expectCanonical, requests } = await follow({});
  await during('refuse', () => {
    mine(3);
    simulator.failRest(503, 9);
  });
  await expectCanonical();
  expect(requests.values.filter(({ status }) => status === 503)).toHaveLength(9);
});

test('seeded schedules of mining, reorgs and cuts end on the canonical chain', async () => {
  const action = fc.record({
    depth: fc.constantFrom(0, 0, 1, 2),
    length: fc.integer({ min: 1, max: 3 }),
    isCut: fc.boolean(),
    waits: fc.boolean(),
  });
  const server = fc.record({
    framing: fc.constantFrom('mixed', 'per-item', 'per-subscription'),
    identifierFirst: fc.boolean(),
    reverts: fc.boolean(),
  });
  await fc.assert(
    fc.asyncProperty(
      server,
      fc.array(action, { minLength: 3, maxLength: 6 }),
      async (options, actions) => {
        const { simulator, proxy, client, mine, expectCanonical } = await follow(options);
        mine(6);
        await expectCanonical();
        for (const { depth, length, isCut, waits } of actions) {
          if (isCut) proxy.cut();
          if (depth) simulator.reorg(depth, branch(length));
          else mine(length);
          if (waits) await expectCanonical();
        }
        await expectCanonical();
        client.close();
      },
    ),
    { seed: 3, numRuns: Number(process.env.MILLRACE_RUNS ?? 15), endOnFailure: true },
  );
});
