import { iterate } from '@millrace/core';
import { watch } from '@millrace/support';
import fc from 'fast-check';
import { BehaviorSubject, lastValueFrom, type Observable, take, tap, toArray } from 'rxjs';
import { getContractAddress, toEventSelector } from 'viem';
import { describe, expect, test } from 'vitest';
import { client } from '../../fixtures/evm.js';
import { checkpointOf, isRollback } from '../index.js';
import { receiptProof } from '../proof/index.js';
import {
  mineIntoHistory,
  chainWithFactories,
  held,
  mineTogether,
  reorg,
  spiedNode,
} from '../../fixtures/events.js';
import { events } from './index.js';

const all = <T>(stream$: Observable<T>) => lastValueFrom(stream$.pipe(toArray()));
const stored = (change: object) => JSON.parse(JSON.stringify(checkpointOf(change)));
const names = (seen: any[]) => seen.map(({ contract, eventName }) => `${contract}.${eventName}`);

/** The address of a factory's nth pair, which is known before the pair exists. */
const pairOf = ({ address }: any, nth: number) =>
  getContractAddress({ from: address, nonce: BigInt(nth) }).toLowerCase();

/** Only the search for children asks for their creation alone. */
const isSearch = (method: string, [query]: any[]) =>
  method === 'eth_getLogs' &&
  query.fromBlock === '0x0' &&
  query.topics?.[0] === toEventSelector('PairCreated(address,address,address,uint256)');

describe("a factory's children", () => {
  test("are followed from their constructor on, in the same block too, and a rival's are not", async () => {
    const { anvil, factory, rival, contracts, truth } = await chainWithFactories();
    await mineTogether(anvil, [
      rival.createPairCall(),
      factory.createPairCall(),
      factory.swapCall(pairOf(factory, 1), 5n),
      rival.swapCall(pairOf(rival, 1), 6n),
    ]);
    const { eth } = client({ url: anvil.url });
    const seen = await all(events(eth, { contracts, from: 0, to: 3 }));
    expect(names(seen)).toEqual(['Pair.Sync', 'Factory.PairCreated', 'Pair.Sync', 'Pair.Swap']);
    expect(seen.at(-1)).toMatchObject({ address: pairOf(factory, 1), args: { amount0In: 5n } });
    expect(held(seen)).toEqual(await truth());
    expect(await all(events(eth, { contracts, from: 0, to: 3, verify: receiptProof }))).toEqual(
      seen,
    );
  });

  test('include those made before the start, back to `since`', async () => {
    const { anvil, factory, contracts, createdBy } = await chainWithFactories();
    const pairs = [await factory.createPair(), await factory.createPair()];
    await mineTogether(
      anvil,
      pairs.map((pair) => factory.swapCall(pair, 1n)),
    );

    await mineIntoHistory(anvil);
    const { eth } = client({ url: anvil.url });
    async function swappers(since?: number) {
      const Pair = { ...contracts.Pair, eventName: 'Swap', address: { ...createdBy, since } };
      const seen = await all(events(eth, { contracts: { ...contracts, Pair }, from: 5, to: 5 }));
      return seen.map(({ address }) => address);
    }
    expect(await Promise.all([undefined, 4, 9].map(swappers))).toEqual([pairs, pairs.slice(1), []]);
  });

  test("are found although the factory's own events are filtered out", async () => {
    const { anvil, factory, contracts } = await chainWithFactories();
    await factory.swap(await factory.createPair(), 1n);
    await mineIntoHistory(anvil);
    const { eth } = client({ url: anvil.url });
    const Factory = { ...contracts.Factory, args: { token0: factory.address } };
    const seen = await all(events(eth, { contracts: { ...contracts, Factory }, from: 0, to: 4 }));
    expect(names(seen)).toEqual(['Pair.Sync', 'Pair.Sync', 'Pair.Swap']);
  });

  test('may be factories themselves', async () => {
    const { anvil, factory, rival, contracts, createdBy } = await chainWithFactories();
    // The factory's first listed child is given a factory's code, and makes a pair before it is listed.
    const child = `0xfa${'0'.repeat(38)}`;
    await anvil.rpc(
      'anvil_setCode',
      child,
      await anvil.rpc('eth_getCode', factory.address, 'latest'),
    );
    const createPair = { ...factory.createPairCall(), to: child };
    await mineTogether(anvil, [createPair, rival.createPairCall(), factory.listPairsCall(1)]);
    await factory.swap(pairOf({ address: child }, 0), 1n);

    const family = {
      Pair: { ...contracts.Pair, address: { ...createdBy, createdBy: 'Child' } },
      Child: { ...contracts.Factory, address: createdBy },
      Factory: contracts.Factory,
    };
    await mineIntoHistory(anvil);
    const { eth } = client({ url: anvil.url });
    const [created, swapped] = await Promise.all(
      [3, 4].map((height) => all(events(eth, { contracts: family, from: height, to: height }))),
    );
    expect(names(created!)).toEqual(['Pair.Sync', 'Child.PairCreated', 'Factory.PairCreated']);
    expect(names(swapped!)).toEqual(['Pair.Sync', 'Pair.Swap']);
  });

  test('are forgotten when a reorg undoes their creation', async () => {
    const { anvil, factory, contracts, expectTruth } = await chainWithFactories();
    const { eth } = client({ url: anvil.url });
    const kept = await factory.createPair();
    const seen = watch(events(eth, { contracts, from: 0 }));
    const undone = await factory.createPair();
    await factory.swap(undone, 1n);
    await expectTruth(seen);

    await reorg(anvil, [[], []]);
    // The address now belongs to a contract that the factory did not make.
    await anvil.rpc('anvil_setCode', undone, factory.pairCode);
    await factory.swap(undone, 2n);
    await factory.swap(kept, 3n);
    await expectTruth(seen);
    expect(seen.values.filter(({ reverted }) => reverted)).toHaveLength(4);
  });

  test("are sought again when a reorg reaches below the stream's first block", async () => {
    const { anvil, factory, rival, contracts, expectTruth } = await chainWithFactories();
    await rival.createPair();
    await rival.createPair();
    const { eth } = client({ url: anvil.url });
    const passed = new BehaviorSubject(0);
    const onCheckpoint = ({ number }: any) => passed.next(number);
    const seen = watch(events(eth, { contracts, from: 4, onCheckpoint }));
    await watch(passed).until((heights) => heights.includes(4));

    await reorg(anvil, [[factory.createPairCall()], [factory.swapCall(pairOf(factory, 1), 1n)]]);
    await expectTruth(seen, { from: 4 });
    expect(names(seen.values)).toEqual(['Pair.Sync', 'Pair.Swap']);
  });

  test('are known again after a restart at any event', async () => {
    const { anvil, factory, rival, contracts } = await chainWithFactories();
    const first = await factory.createPair();
    await mineTogether(anvil, [
      factory.createPairCall(),
      rival.createPairCall(),
      factory.swapCall(pairOf(factory, 2), 1n),
    ]);
    await factory.swap(first, 2n);

    await mineIntoHistory(anvil);
    const { eth } = client({ url: anvil.url });
    const whole = await all(events(eth, { contracts, from: 0, to: 5 }));
    const rests = whole.map((event) => all(events(eth, { contracts, from: stored(event), to: 5 })));
    expect(whole).toHaveLength(8);
    expect(await Promise.all(rests)).toEqual(whole.map((_, at) => whole.slice(at + 1)));
  });

  test('leave nothing behind if their block is undone while a restart seeks them', async () => {
    const { anvil, factory, contracts, expectTruth } = await chainWithFactories();
    await mineIntoHistory(anvil);
    await factory.createPair();
    const direct = client({ url: anvil.url }).eth;
    const earlier = await all(events(direct, { contracts, from: 140 }).pipe(take(1)));

    let replacing: Promise<unknown> | undefined;
    const node = await spiedNode(anvil, (method, params) => {
      if (!isSearch(method, params)) return undefined;
      replacing ??= reorg(anvil, [[factory.listPairsCall(1)]]);
      return replacing;
    });
    const { eth } = client({ url: node.url });
    const seen = watch(events(eth, { contracts, from: stored(earlier[0]!) }));
    await seen.until((values) => values.some(isRollback));
    await expectTruth(seen, { earlier });
  });

  test('are not half known when the client is closed during the search', async () => {
    const { anvil, factory, contracts } = await chainWithFactories();
    const pair = await factory.createPair();
    await mineIntoHistory(anvil);
    await mineTogether(anvil, [factory.swapCall(pair, 1n), factory.createPairCall()]);
    await mineIntoHistory(anvil);
    const node = await spiedNode(anvil, (method, params) => {
      if (isSearch(method, params)) eth.close();
    });
    const { eth } = client({ url: node.url });
    expect(await all(events(eth, { contracts, from: 144 }))).toEqual([]);
  });

  test('do not hold a checkpoint back when only strangers emit', async () => {
    const { anvil, factory, rival, contracts } = await chainWithFactories();
    await mineTogether(anvil, [factory.createPairCall(), rival.createPairCall()]);
    await rival.swap(pairOf(rival, 1), 1n);
    await mineIntoHistory(anvil);
    const { eth } = client({ url: anvil.url });
    const marks: unknown[][] = [];
    const onCheckpoint = ({ number, delivered }: any, emitted: number) =>
      marks.push([number, delivered, emitted]);
    await all(events(eth, { contracts, from: 3, to: 4, onCheckpoint }));
    expect(marks).toContainEqual([3, undefined, 2]);
    expect(marks.at(-1)).toEqual([4, undefined, 2]);
  });

  test("come at the consumer's pace, also within a block", async () => {
    const { anvil, factory, contracts } = await chainWithFactories();
    await anvil.rpc('eth_sendTransactionSync', factory.listPairsCall(50));
    await mineIntoHistory(anvil);
    const { eth } = client({ url: anvil.url });
    const options = { contracts, from: 0, to: 3 };

    const paused$ = new BehaviorSubject(false);
    const paused = watch(events(eth, { ...options, paused$ }).pipe(tap(() => paused$.next(true))));
    await paused.count(1);
    for (const loop of [events(eth, options), iterate(events(eth, options), { maxBuffered: 4 })]) {
      let count = 0n;
      for await (const { args } of loop) {
        count++;
        expect(args).toMatchObject({ count });
        await new Promise(setImmediate);
      }
      expect(count).toBe(50n);
    }
    expect(paused.values).toHaveLength(1);
  });
});

test('100,000 children are followed, and known again after a restart', async () => {
  const { anvil, factory, contracts } = await chainWithFactories('--gas-limit', '100000000');
  for (let block = 0; block < 20; block++) {
    await mineTogether(anvil, [factory.listPairsCall(5000)]);
  }
  const listed = (nth: number) => `0xfa${nth.toString(16).padStart(38, '0')}`;
  const swappers = [0, 54_321, 99_999, 100_000].map(listed);
  for (const pair of swappers) await anvil.rpc('anvil_setCode', pair, factory.pairCode);
  await mineTogether(
    anvil,
    swappers.map((pair) => factory.swapCall(pair, 1n)),
  );
  const to = await mineIntoHistory(anvil);

  const { eth } = client({ url: anvil.url });
  const swappersIn = (seen: any[]) =>
    seen.filter(({ eventName }) => eventName === 'Swap').map(({ address }) => address);
  const whole = await all(events(eth, { contracts, from: 0, to }));
  expect(whole).toHaveLength(100_006);
  expect(swappersIn(whole)).toEqual(swappers.slice(0, 3));
  const rest = await all(events(eth, { contracts, from: stored(whole[99_999]!), to }));
  expect(swappersIn(rest)).toEqual(swappers.slice(0, 3));
}, 180_000);

test('through random blocks, reorgs and restarts, the consumer ends with what the node has', async () => {
  const call = fc.record({ isOurs: fc.boolean(), pair: fc.nat(3) });
  const blocks = fc.array(fc.array(call, { maxLength: 3 }), { minLength: 1, maxLength: 3 });
  const step = fc.record({ blocks, isReorg: fc.boolean(), restartsAfter: fc.option(fc.nat(4)) });
  const stories = fc.sample(fc.array(step, { minLength: 4, maxLength: 4 }), {
    seed: 15,
    numRuns: 6,
  });

  async function play(story: (typeof stories)[number]) {
    const { anvil, factory, rival, contracts, expectTruth } = await chainWithFactories();
    const anchor = await factory.createPair();
    await anvil.rpc('anvil_mine', 3);
    const toCall = ({ isOurs, pair }: any) => {
      const maker = isOurs ? factory : rival;
      return pair ? maker.swapCall(pairOf(maker, pair), 1n) : maker.createPairCall();
    };
    const { eth } = client({ url: anvil.url });
    const earlier: any[] = [];
    let seen = watch<any>(events(eth, { contracts, from: 0 }));

    for (const { blocks, isReorg, restartsAfter } of story) {
      // The consumer dies, and loses the last few changes that it was sent.
      if (restartsAfter !== null) {
        seen.subscription.unsubscribe();
        earlier.push(...seen.values.slice(0, Math.max(0, seen.values.length - restartsAfter)));
      }
      const calls = blocks.map((block) => block.map(toCall));
      if (isReorg) await reorg(anvil, calls);
      else for (const block of calls) await mineTogether(anvil, block);
      if (restartsAfter !== null) {
        seen = watch(events(eth, { contracts, from: earlier.length ? stored(earlier.at(-1)) : 0 }));
      }
      await factory.swap(anchor, 1n);
      await expectTruth(seen, { earlier });
    }
  }
  await Promise.all(stories.map(play));
});
