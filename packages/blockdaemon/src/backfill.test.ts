import { watch } from '@millrace/support';
import { describe, expect, test } from 'vitest';
import {
  ALICE,
  blocksOf,
  BOB,
  CAROL,
  expectHeld,
  pay,
  setUp,
  TOKEN,
  txsOf,
} from '../fixtures/blockdaemon.js';
import { checkpointOf } from './index.js';

const many = (count: number) => Array.from({ length: count }, () => pay());

test('a block that REST abridges is paged through, with exact amounts', async () => {
  const { simulator, client, requests } = await setUp({ maxBlockTxs: 10 });
  const { txs: mined } = simulator.mine(many(250));
  const txs = await watch(client.txs({ from: 1001 })).count(250);
  expect(txs).toMatchObject(mined);
  expect(requests.values.filter(({ path }) => path === '/txs')).toHaveLength(3);
});

test('a block too large for one reply is paged through', async () => {
  const { simulator, client } = await setUp({}, { http: { maxResponseBytes: 120_000 } });
  simulator.mine(many(200));
  await expectHeld(watch(client.txs({ from: 1001 })), txsOf(simulator));
});

test('a refused page token starts the listing again', async () => {
  const { simulator, client, requests } = await setUp({ maxBlockTxs: 0 });
  simulator.mine(many(150));
  const txs = watch(client.txs({ from: 1001 }));
  await requests.until((calls) => calls.some(({ path }) => path === '/txs'));
  simulator.failRest(403, 1, '/txs');
  await expectHeld(txs, txsOf(simulator));
  expect(requests.values).toContainEqual({ path: '/txs', status: 403 });
});

test('by default, catching up keeps to the free plan and asks once for each block', async () => {
  const { simulator, client, requests } = await setUp({ maxRequestsPerSecond: 5 }, { http: {} });
  for (let count = 0; count < 9; count++) simulator.mine([pay(ALICE), pay(CAROL)]);
  const streams = [ALICE, CAROL].map((address) =>
    watch(client.txs({ from: 1001, addresses: [address] })),
  );
  await expectHeld(streams[0]!, txsOf(simulator, ALICE));
  await expectHeld(streams[1]!, txsOf(simulator, CAROL));
  const served = requests.values.filter(({ status }) => status === 200);
  expect(served.filter(({ path }) => path.startsWith('/block/'))).toHaveLength(9);
  // A stalled machine can bunch a few up. Unpaced, most would be refused.
  expect(requests.values.length - served.length).toBeLessThan(5);
});

test('blocks and transactions that the socket leaves out are fetched', async () => {
  const omitted = new Set<string>();
  const { simulator, client, ready, gaps } = await setUp({
    omit: ({ id, number }: any) => number === 1003 || omitted.has(id),
  });
  const blocks = watch(client.blocks$);
  const txs = watch(client.txs$);
  await ready(2);
  simulator.mine(many(2));
  omitted.add('lost');
  simulator.mine([pay(), { ...pay(), id: 'lost' }]);
  for (let count = 0; count < 3; count++) simulator.mine(many(2));
  await expectHeld(blocks, blocksOf(simulator));
  await expectHeld(txs, txsOf(simulator));
  expect(gaps()).toEqual([]);
});

test('a run of blocks that the socket skips is fetched for a filter too', async () => {
  let isQuiet = false;
  const { simulator, client, ready } = await setUp({ omit: () => isQuiet });
  const txs = watch(client.txs({ addresses: [ALICE] }));
  await ready(2);
  simulator.mine([pay()]);
  await txs.count(1);
  isQuiet = true;
  for (let count = 0; count < 5; count++) simulator.mine([pay()]);
  isQuiet = false;
  simulator.mine([pay()]);
  await expectHeld(txs, txsOf(simulator));
});

describe('a filter means the same live and in backfill', () => {
  const ETH = 'ethereum/native/eth';
  const block = () => [
    pay(ALICE, BOB),
    pay(BOB, CAROL, TOKEN),
    pay(CAROL, ALICE, TOKEN),
    pay(BOB, BOB),
  ];

  test.each([
    [{ addresses: [ALICE] }, [0, 2]],
    [{ addresses: [ALICE.toLowerCase()] }, [0, 2]],
    [{ addresses: [` ${ALICE.toUpperCase()}\n`] }, [0, 2]],
    [{ addresses: [ALICE, CAROL] }, [0, 1, 2]],
    [{ assets: [TOKEN] }, [1, 2]],
    [{ assets: [TOKEN.replaceAll('ab', 'aB')] }, [1, 2]],
    [{ assets: [ETH] }, [0, 1, 2, 3]],
    [{ addresses: [ALICE], assets: [TOKEN] }, [2]],
    [{ addresses: [ALICE], assets: [ETH] }, [0]],
  ])('%j', async (filter, indexes) => {
    const { simulator, client, ready, requests } = await setUp();
    const live = watch(client.txs(filter));
    await ready(2);
    const { txs } = simulator.mine(block());
    const { txs: last } = simulator.mine(block());
    const wanted = [txs, last].flatMap((all) => indexes.map((index) => all[index]!));
    await expectHeld(live, wanted);
    expect(requests.values.filter(({ path }) => path.startsWith('/block/'))).toEqual([]);
    const fetched = watch(client.txs({ ...filter, from: 1001 }));
    await expectHeld(fetched, wanted);
    expect(fetched.values).toEqual(live.values);
  });

  test('on Bitcoin, where REST cannot filter by asset and case tells addresses apart', async () => {
    const { simulator, client } = await setUp({ protocol: 'bitcoin' });
    const address = '1A1zP1eP5QGefi2DMPTfTL5SLmv7DivfNa';
    const { txs } = simulator.mine([pay('bc1qa', address.toLowerCase()), pay('bc1qa', address)]);
    const filter = { addresses: [address], assets: ['bitcoin/native/btc'] };
    await expectHeld(watch(client.txs({ ...filter, from: 1001 })), [txs[1]!]);
  });
});

describe('checkpoints and confirmations', () => {
  test.each([undefined, [ALICE]])(
    'a stream of %j resumes after each of its records',
    async (addresses) => {
      const { simulator, client, ready } = await setUp();
      const first = watch(client.txs({ addresses }));
      await ready(2);
      for (let count = 0; count < 2; count++) simulator.mine([pay(), pay(CAROL), pay()]);
      const seen = [...(await first.count(addresses ? 4 : 6))];
      first.subscription.unsubscribe();
      simulator.mine([pay()]);
      const truth = txsOf(simulator, addresses?.[0]);
      for (const [index, tx] of seen.entries()) {
        const from = JSON.parse(JSON.stringify(checkpointOf(tx)));
        await expectHeld(watch(client.txs({ addresses, from })), truth.slice(index + 1));
      }
    },
  );

  test('a checkpoint reopened under a wider filter loses nothing of its block', async () => {
    const { simulator, client } = await setUp();
    const { txs: mined } = simulator.mine([pay(ALICE), pay(CAROL)]);
    const first = watch(client.txs({ from: 1001, to: 1001, addresses: [ALICE] }));
    expect(await first.ended).toBeUndefined();
    expect(first.values).toHaveLength(1);
    const from = () => checkpointOf(first.values[0]!);
    const wider = watch(client.txs({ from, to: 1001, addresses: [ALICE, CAROL] }));
    await wider.ended;
    expect(wider.values).toMatchObject([{ rollback: true, from: 1001, to: 1001 }, ...mined]);
  });

  test('a tag and a near miss are refused by name', async () => {
    const { client } = await setUp();
    expect(() => client.blocks({ confirmations: 'finalized' })).toThrow(/must be a number/);
    expect(() => client.txs({ confirmation: 3 } as object)).toThrow(/Use `confirmations`/);
  });

  test('a checkpoint in an orphaned block leads to a rollback', async () => {
    const { simulator, client } = await setUp();
    simulator.mine(many(1));
    simulator.mine(many(2));
    const [, tx] = await watch(client.txs({ from: 1001 })).count(2);
    const [block] = simulator.reorg(1, [many(1)]);
    const changes = await watch(client.txs({ from: checkpointOf(tx!) })).count(2);
    expect(changes).toMatchObject([{ rollback: true, from: 1002 }, { id: block!.txs[0]!.id }]);
  });

  test('confirmations hide a shallower reorg', async () => {
    const { simulator, client, ready } = await setUp();
    const txs = watch(client.txs({ addresses: [ALICE], confirmations: 2 }));
    await ready(2);
    for (let count = 0; count < 4; count++) simulator.mine(many(1));
    await txs.count(2);
    simulator.reorg(2, [many(1), many(1), many(1)]);
    await expectHeld(txs, txsOf(simulator).slice(0, 3));
    expect(txs.values).toHaveLength(3);
  });
});

describe.each([
  ['backfill: false', {}, { backfill: false }],
  ['NEAR', { protocol: 'near' }, {}],
])('without history (%s)', (_, server, options) => {
  async function cutFor(count: number, onGap?: 'error') {
    const scene = await setUp(server, { ...options, onGap });
    const { simulator, client, ready, during } = scene;
    const blocks = watch(client.blocks$);
    const txs = watch(client.txs$);
    await ready(2);
    simulator.mine(many(1));
    await txs.count(1);
    await during('refuse', () => many(count).forEach((tx) => simulator.mine([tx])));
    await ready(2);
    simulator.mine(many(1));
    return { ...scene, blocks, txs };
  }

  test('the missed heights are reported, and REST is left alone', async () => {
    const { blocks, txs, gaps, requests } = await cutFor(2);
    expect((await blocks.count(2)).map(({ number }) => number)).toEqual([1001, 1004]);
    expect((await txs.count(2)).map((tx) => tx.block_number)).toEqual([1001, 1004]);
    expect(
      gaps()
        .map(({ stream, from, to }) => [stream, from, to])
        .sort(),
    ).toEqual([
      ['blocks', 1002, 1003],
      ['txs', 1002, 1003],
    ]);
    expect(requests.values).toEqual([]);
  });

  test('a cut that missed nothing is no gap', async () => {
    const { blocks, txs, gaps } = await cutFor(0);
    await Promise.all([blocks.count(2), txs.count(2)]);
    expect(gaps()).toEqual([]);
  });

  test("onGap: 'error' ends the streams", async () => {
    const { blocks, txs } = await cutFor(1, 'error');
    expect([await blocks.ended, await txs.ended]).toMatchObject([{ code: 'GAP' }, { code: 'GAP' }]);
    expect(txs.values).toHaveLength(1);
  });

  test('a filtered stream names the blocks on both sides of a cut', async () => {
    const { simulator, client, ready, during, gaps } = await setUp(server, options);
    const txs = watch(client.txs({ addresses: [ALICE] }));
    await ready(2);
    simulator.mine([pay(), pay(CAROL)]);
    await txs.count(1);
    await during('refuse', () => undefined);
    await ready(2);
    simulator.mine([pay(), pay(CAROL)]);
    await txs.count(2);
    expect(gaps().map(({ from }) => from)).toEqual([1001, 1002]);
  });

  test('reverts still work, and `from` is refused', async () => {
    const { simulator, client, blocks, txs } = await cutFor(0);
    await txs.count(2);
    simulator.reorg(1, [many(2), many(1)]);
    await expectHeld(blocks, blocksOf(simulator));
    await expectHeld(txs, txsOf(simulator));
    expect(() => client.txs({ from: 1 })).toThrow(expect.objectContaining({ code: 'UNSUPPORTED' }));
  });
});
