import { watch } from '@millrace/support';
import { BehaviorSubject, retry, tap } from 'rxjs';
import { describe, expect, test } from 'vitest';
import { type Checkpoint, checkpointOf } from './index.js';
import { addressOf, modelChain, word } from '../fixtures/model-chain.js';
import type { Quirks } from '../fixtures/model-node.js';
import { idOf, inVirtualTime, pass } from '../fixtures/virtual-time.js';

const { node, client } = inVirtualTime();
const KINDS = ['blocks', 'txs', 'logs'] as const;

/** Only every tenth block has a transaction. */
function setUp(history: number, quirks?: Quirks) {
  const chain = modelChain((height) => (height % 10 ? [] : [[1, 1]]));
  chain.mine(history);
  const link = node(chain, quirks);
  const idsOf = { blocks: chain.blockIds, txs: chain.txIds, logs: chain.logIds };
  return { chain, link, idsOf, ...client(link.ws) };
}

describe.each(KINDS)('%s', (kind) => {
  test.each([15, 20, 295, 300, 305])(
    'completes once the height %d is delivered, whatever is in it',
    async (to) => {
      const { chain, eth, idsOf } = setUp(300);
      const records = watch<any>(eth[kind]({ from: 5, to }));
      await pass();
      expect(records.subscription.closed).toBe(to <= 300);
      chain.mine(20);
      await pass();
      expect(await records.ended).toBeUndefined();
      expect(records.values.map(idOf)).toEqual(idsOf[kind](5, to));
    },
  );

  test.each(['safe', 'finalized'] as const)("follows the node's %s tag", async (confirmations) => {
    const { chain, link, eth, idsOf } = setUp(300, { finalityDepth: 64 });
    const records = watch<any>(eth[kind]({ from: 200, confirmations }));
    await pass();
    expect(records.values.map(idOf)).toEqual(idsOf[kind](200, 236));
    chain.reorg(30, 40);
    await pass();
    expect(records.values.map(idOf)).toEqual(idsOf[kind](200, 246));
    link.quirks.finalityDepth = 5;
    await pass(20_000);
    expect(records.values.map(idOf)).toEqual(idsOf[kind](200, 305));
  });

  test('says so when the node has no such tag', async () => {
    const records = watch<any>(setUp(3).eth[kind]({ confirmations: 'finalized' }));
    await pass();
    expect(await records.ended).toMatchObject({
      code: 'UNSUPPORTED',
      message: expect.stringContaining("a.test has no 'finalized' block"),
    });
  });

  test('with a `from` function, retry() resumes where the application is', async () => {
    const { eth, idsOf } = setUp(300);
    let saved: Checkpoint | undefined;
    let count = 0;
    const stored: string[] = [];
    const store = (record: any) => {
      count++;
      if (count % 7 === 0) throw new Error('the database is away');
      stored.push(idOf(record));
      saved = checkpointOf(record);
    };
    watch(eth[kind]({ from: () => Promise.resolve(saved ?? 200) }).pipe(tap<any>(store), retry()));
    await pass(20_000);
    expect(stored).toEqual(idsOf[kind](200));
  });

  test('holds records back while paused$ is true, and loses none', async () => {
    const { chain, eth, idsOf } = setUp(0);
    const paused$ = new BehaviorSubject(true);
    const records = watch<any>(eth[kind]({ paused$ }));
    await pass();
    for (let round = 0; round < 40; round++) {
      chain.mine(10);
      await pass(500);
    }
    expect(records.values).toEqual([]);
    paused$.next(false);
    await pass();
    expect(records.values.map(idOf)).toEqual(idsOf[kind](1));
  });
});

test('`for await` reads history at the pace of the loop', async () => {
  const chain = modelChain(() => [Array(50).fill(1)]);
  chain.mine(3000);
  const link = node(chain);
  const reader = client(link.ws).eth.logs({ from: 1 })[Symbol.asyncIterator]();
  const first = reader.next();
  await pass(60_000);
  expect((await first).value.blockNumber).toBe(1);
  const askedUpTo = link.calls.map(({ params }) => Number(params[0]?.toBlock ?? 0));
  expect(Math.max(...askedUpTo)).toBeLessThan(500);
  await reader.return?.();
});

test('final history needs no header for each range', async () => {
  const { link, eth } = setUp(20_000);
  const logs = watch(eth.logs({ from: 0, to: 19_000 }));
  await pass();
  expect(logs.values).toHaveLength(3800);
  expect(link.count('eth_getLogs')).toBeGreaterThan(10);
  const headers = link.calls.filter(
    ({ method, params }) => method === 'eth_getBlockByNumber' && Number(params[0]) > 200,
  );
  // Only the block that ends the stream is looked up.
  expect(headers.map(({ params }) => Number(params[0]))).toEqual([19_000]);
});

test('onCheckpoint lets a rare filter resume without scanning again', async () => {
  const { chain, link, eth } = setUp(5000);
  const offers: [Checkpoint, number][] = [];
  const address = addressOf(7);
  const first = watch(
    eth.logs({ address, from: 1, onCheckpoint: (...offer) => offers.push(offer) }),
  );
  await pass();
  chain.mine();
  await pass();
  first.subscription.unsubscribe();
  expect(offers.at(-1)).toMatchObject([{ number: 5001, hash: chain.blockIds(5001)[0] }, 0]);
  link.calls.length = 0;
  const [middle] = offers.findLast(([{ number }]) => number < 4000)!;
  watch(eth.logs({ address, from: JSON.parse(JSON.stringify(middle)) }));
  await pass();
  const starts = link.calls.map(({ params }) => Number(params[0]?.fromBlock ?? Infinity));
  expect(Math.min(...starts)).toBe(middle.number + 1);
});

test('a `from` function that fails or gives nonsense is an error of the stream', async () => {
  const { eth } = setUp(3);
  const failing = watch(eth.blocks({ from: () => Promise.reject(new Error('no database')) }));
  const wrong = watch(eth.blocks({ from: () => '12' as any }));
  expect(await failing.ended).toMatchObject({ message: 'from failed: no database' });
  expect(await wrong.ended).toMatchObject({ code: 'INVALID_ARGUMENT' });
});

test('`to` in the past without `from` is an error, not an empty stream', async () => {
  const blocks = watch(setUp(30).eth.blocks({ to: 5 }));
  await pass();
  expect(await blocks.ended).toMatchObject({ message: expect.stringContaining('without `from`') });
});

test.each<[(typeof KINDS)[number], object, RegExp]>([
  ['logs', { addresses: [addressOf(1)] }, /Use `address`, not addresses/],
  ['logs', { adress: addressOf(1) }, /`address`/],
  ['logs', { topic: word(1) }, /`topics`/],
  ['logs', { topic0: word(1) }, /`topics`/],
  ['logs', { timestamp: true }, /`timestamps`/],
  ['logs', { verify: 'proof' }, /verify must be/],
  ['blocks', { confirmation: 12 }, /`confirmations`/],
  ['blocks', { finalized: true }, /`confirmations`/],
  ['blocks', { blockTag: 'safe' }, /`confirmations`/],
  ['blocks', { confirmations: 'final' }, /'safe' or 'finalized'/],
  ['blocks', { startBlock: 1 }, /`from`/],
  ['blocks', { from_block: 1 }, /`from`/],
  ['blocks', { reorg_window: 1 }, /`reorgWindow`/],
  ['blocks', { from: 'finalized' }, /set `confirmations`/],
  ['blocks', { from: 5, to: 4 }, /below from/],
  [
    'blocks',
    { from: { version: 1, number: 5, hash: 5, ancestors: [] } },
    /its `hash` is missing or damaged/,
  ],
  ['txs', { to: addressOf(1) }, /to must be a height/],
  ['txs', { address: addressOf(1) }, /Only logs\(\) takes a filter/],
  ['txs', { receipt: true }, /`receipts`/],
])('%s refuses %j by name', (kind, options, message) => {
  expect(() => setUp(0).eth[kind](options)).toThrow(message);
});

test('unrelated keys are allowed', () => {
  const options = { label: 'mine', chainId: 1, token: 'x', frame: 2, top: 3, addresses: undefined };
  expect(() => setUp(0).eth.logs(options as object)).not.toThrow();
});

describe('waitForReceipt', () => {
  test('gives the receipt of a transaction that is mined later', async () => {
    const { chain, eth } = setUp(9);
    const hash = word(12, 'c');
    const receipt = watch(eth.waitForReceipt(hash));
    await pass(60_000);
    chain.mine();
    await pass(100);
    expect(chain.txIds()).toEqual([hash]);
    expect(receipt.values).toMatchObject([{ transactionHash: hash, blockNumber: 10 }]);
    expect(await receipt.ended).toBeUndefined();
  });

  test('survives a reorg, though the node goes on giving the receipt of the orphan', async () => {
    const { chain, link, eth } = setUp(10);
    const [hash] = chain.txIds() as [string];
    const orphaned = link.handle({ method: 'eth_getTransactionReceipt', params: [hash] }).result;
    let given = orphaned;
    link.quirks.tamper = (method, _, honest) =>
      method === 'eth_getTransactionReceipt' ? given : honest();
    const receipt = watch(eth.waitForReceipt(hash, { confirmations: 2 }));
    await pass();
    chain.reorg(1, 4);
    await pass();
    expect(receipt.values).toEqual([]);
    given = { ...orphaned, blockNumber: '0xc', blockHash: chain.blockIds(12)[0] };
    await pass();
    expect(receipt.values).toEqual([]);
    chain.mine();
    await pass(100);
    expect(receipt.values).toMatchObject([{ blockNumber: 12 }]);
  });

  test('fails with CLOSED when its client closes, and refuses what is no hash', async () => {
    const { eth } = setUp(0);
    const receipt = watch(eth.waitForReceipt(word(1)));
    await pass();
    eth.close();
    expect(await receipt.ended).toMatchObject({ code: 'CLOSED' });
    expect(() => eth.waitForReceipt('0x12')).toThrow(/64 hex digits/);
  });
});
