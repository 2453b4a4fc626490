import { watch } from '@millrace/support';
import { describe, expect, test } from 'vitest';
import type { LogOptions } from '../index.js';
import {
  addressOf,
  hex,
  modelChain,
  otherContracts,
  type Shape,
} from '../../fixtures/model-chain.js';
import { type Quirks, refuse } from '../../fixtures/model-node.js';
import { held, idOf, inVirtualTime, mineSlowly, pass } from '../../fixtures/virtual-time.js';

const { node, client } = inVirtualTime();
const address = addressOf(1);
const BUSY: Shape = () => [[1, 2, 1], otherContracts(20), [1]];
const sizeOf = (query: any) => (query.blockHash ? 1 : query.toBlock - query.fromBlock + 1);

/** Changes the replies to `eth_getLogs`. */
const replies = (change: (logs: () => any[], query: any) => unknown): Quirks => ({
  tamper: (method, [query], honest) =>
    method === 'eth_getLogs' ? change(honest, query) : honest(),
});

/** Spells every log in another way, in replies, receipts and pushes alike. */
function respelled(change: (log: any) => any): Quirks {
  const inReceipt = (receipt: any) => receipt && { ...receipt, logs: receipt.logs.map(change) };
  return {
    pushLogs: (logs) => logs.map(change),
    tamper(method, _, honest) {
      if (method === 'eth_getLogs') return honest().map(change);
      return method === 'eth_getBlockReceipts' ? honest()?.map(inReceipt) : honest();
    },
  };
}

function leavesOutAtFirst(): Quirks {
  const asked = new Set<string>();
  return replies((logs, { blockHash }) => {
    const isFirstForNewBlock =
      blockHash && !asked.has(blockHash) && Number(logs()[0]?.blockNumber) > 300;
    asked.add(blockHash);
    return isFirstForNewBlock ? logs().slice(0, -1) : logs();
  });
}

/** The `logIndex` of the first log of each transaction in a `BUSY` block. */
const FIRST_LOG_INDEX = [0, 3, 23];
const NODES: Record<string, () => Quirks> = {
  'leaves a log out of its first reply for a new block': leavesOutAtFirst,
  'cuts every reply at 100 logs': () => replies((logs) => logs().slice(0, 100)),
  'cuts every reply at 37 logs': () => replies((logs) => logs().slice(0, 37)),
  'keeps only the last 100 logs of a reply': () => replies((logs) => logs().slice(-100)),
  'lists a log twice': () => replies((logs) => [...logs(), ...logs().slice(0, 1)]),
  'lists logs in any order': () => replies((logs) => logs().toReversed()),
  'restarts logIndex in each transaction': () =>
    respelled((log) => ({
      ...log,
      logIndex: hex(log.logIndex - FIRST_LOG_INDEX[Number(log.transactionIndex)]!),
    })),
  'gives every logIndex as 4294967283': () =>
    respelled((log) => ({ ...log, logIndex: '0xfffffff3' })),
  'lets logIndex run through 2^32': () =>
    respelled((log) => ({ ...log, logIndex: hex((Number(log.logIndex) + 2 ** 32 - 1) % 2 ** 32) })),
  'gives nothing for a block hash with no filter': () =>
    replies((logs, query) => (query.blockHash && !query.address ? [] : logs())),
  'gives nothing for any block hash': () =>
    replies((logs, query) => (query.blockHash ? [] : logs())),
  'does not take a block hash': () =>
    replies((logs, query) => (query.blockHash ? refuse(-32602, 'invalid params') : logs())),
  'knows no block by its hash in a log query': () =>
    replies((logs, query) => (query.blockHash ? refuse(-32000, 'unknown block') : logs())),
  'refuses even one block': () =>
    replies(() => refuse(-32000, 'query returns too many logs, narrow your filter: 20000')),
  'refuses even one block, and has only single receipts': () => ({
    tamper(method, _, honest) {
      if (method === 'eth_getLogs') {
        refuse(-32000, 'query returns too many logs, narrow your filter: 20000');
      }
      return method === 'eth_getBlockReceipts' ? refuse(-32601, 'no such method') : honest();
    },
  }),
  'refuses a wide range in words of its own': () =>
    replies((logs, query) => (sizeOf(query) > 30 ? refuse(-32000, 'no can do') : logs())),
  'refuses more than 50 results': () =>
    replies((logs) =>
      logs().length > 50 ? refuse(-32005, 'query returned more than 50 results') : logs(),
    ),
  'sets bloom bits for logs that it never serves': () => ({
    tamper(method, _, honest) {
      const result = honest();
      return method.startsWith('eth_getBlockBy') && result
        ? { ...result, logsBloom: `0x${'7'.repeat(512)}` }
        : result;
    },
  }),
};

describe.each<['ws' | 'http', LogOptions]>([
  ['ws', { address }],
  ['http', { address }],
  ['ws', { address, verify: 'block' }],
  ['http', {}],
])('over %s with %j, every log comes from a node that', (over, options) => {
  test.each(Object.keys(NODES))('%s', async (name) => {
    const chain = modelChain(BUSY);
    chain.mine(300);
    const link = node(chain, NODES[name]!());
    const { eth } = client(link[over], { over: over === 'ws' ? 'socket' : over });
    const logs = watch(eth.logs({ ...options, from: 1 }));
    await pass(20_000);
    await mineSlowly(chain, 3, 10_000);
    expect(held(logs.values)).toEqual(chain.logIds(1, Infinity, options.address ? [1] : undefined));
  });
});

describe('a block with more logs than the node gives in one reply', () => {
  test.each(['ws', 'http'] as const)('comes whole over %s, old or new', async (over) => {
    const chain = modelChain((height) =>
      height % 150 === 1 ? [Array(60).fill(1), Array(70).fill(1)] : [],
    );
    chain.mine(300);
    const link = node(
      chain,
      replies((logs) => logs().slice(0, 100)),
    );
    link.upgrades = over === 'ws';
    const { eth, infoText } = client(link.http);
    const logs = watch(eth.logs({ address, from: 1 }));
    await pass(20_000);
    chain.mine();
    await pass(10_000);
    expect(logs.values.map(idOf)).toEqual(chain.logIds());
    expect(infoText()).toMatch(/a.test cuts its replies at 100 logs/);
  });
});

test('a node that lists a log twice is not thought to cut its replies', async () => {
  const chain = modelChain();
  chain.mine(2000);
  const { eth, infoText } = client(node(chain, NODES['lists a log twice']!()).ws);
  const logs = watch(eth.logs({ address, from: 1 }));
  await pass();
  expect(logs.values).toHaveLength(2000);
  expect(infoText()).toBe('');
});

describe('a node that has pruned old receipts', () => {
  test.each([
    ['all of the first range', 300, () => [[1]]],
    ['part of the first range', 10, () => [[1]]],
    [
      'a stretch that begins with empty blocks',
      300,
      (height: number) => (height < 40 ? [] : [[1]]),
    ],
  ])('is an error that says so, when that is %s', async (_, prunedBelow, shape) => {
    const chain = modelChain(shape);
    chain.mine(600);
    const logs = watch(client(node(chain, { prunedBelow }).ws).eth.logs({ address, from: 1 }));
    await pass();
    expect(await logs.ended).toMatchObject({
      code: 'GAP',
      message: expect.stringMatching(/no longer has the logs of block \d+/),
    });
    expect(logs.values).toEqual([]);
  });

  test('serves what it still has', async () => {
    const chain = modelChain((height) => [[height % 50 ? 2 : 1]]);
    chain.mine(600);
    const logs = watch(
      client(node(chain, { prunedBelow: 300 }).ws).eth.logs({ address, from: 301 }),
    );
    await pass();
    expect(logs.values.map(idOf)).toEqual(chain.logIds(301, 600, [1]));
  });

  test('and says so itself is quoted', async () => {
    const chain = modelChain();
    chain.mine(600);
    const link = node(
      chain,
      replies(() => refuse(4444, 'pruned history unavailable')),
    );
    const logs = watch(client(link.ws).eth.logs({ from: 1 }));
    await pass();
    expect(await logs.ended).toMatchObject({
      code: 'GAP',
      message: expect.stringContaining('pruned history unavailable'),
    });
  });

  test('is passed over for one that has them, with a notice', async () => {
    const chain = modelChain();
    chain.mine(600);
    const { eth, infoText } = client([
      node(chain, { prunedBelow: 300 }).ws,
      node(chain, {}, 'b').ws,
    ]);
    const logs = watch(eth.logs({ address, from: 1 }));
    await pass();
    expect(logs.values.map(idOf)).toEqual(chain.logIds());
    expect(infoText()).toMatch(/a.test no longer has the logs/);
  });

  test('is not mistaken for one whose blooms promise logs that never were', async () => {
    const chain = modelChain((height) => (height < 400 ? [[]] : [[1]]));
    chain.mine(600);
    for (const { header } of chain.between(1)) header.logsBloom = `0x${'1'.repeat(512)}`;
    const logs = watch(client(node(chain).ws).eth.logs({ address, from: 1 }));
    await pass(1000);
    expect(logs.values.map(idOf)).toEqual(chain.logIds());
  });
});

test('logs that the node lacks are blamed, and not their block', async () => {
  const chain = modelChain();
  chain.mine(5);
  const logs = watch(client(node(chain, { prunedBelow: 6 }).ws).eth.logs({ address, from: 5 }));
  await pass(70_000);
  expect(await logs.ended).toMatchObject({
    code: 'GAP',
    message: 'logs: the server does not give the logs of block 5',
  });
});

test('the logs of an orphan that a node keeps beside the canonical ones are left out', async () => {
  const chain = modelChain();
  chain.mine(300);
  const orphan = chain.forge(7);
  const link = node(
    chain,
    replies((logs, query) => (query.fromBlock <= 7 ? [...orphan.logs, ...logs()] : logs())),
  );
  const logs = watch(client(link.ws).eth.logs({ from: 1 }));
  await pass();
  expect(logs.values.map(idOf)).toEqual(chain.logIds());
});

test.each([
  [
    10,
    (from: number) =>
      `You can make eth_getLogs requests with up to a 10 block range. Based on your parameters, this block range should work: [${hex(from)}, ${hex(from + 9)}]`,
  ],
  [13, (from: number) => `Try with this block range [${hex(from)}, ${hex(from + 12)}].`],
  [300, () => 'eth_getLogs is limited to a 300 range'],
  [128, () => 'block range is too wide (maximum 128)'],
  [700, (_: number, size: number) => `range ${size} exceeds limit of 700`],
])('a range limit of %d is read from the refusal, and kept to', async (limit, words) => {
  const chain = modelChain((height) => (height % 1000 === 1 ? [[1]] : []));
  chain.mine(limit * 80);
  const link = node(
    chain,
    replies((logs, query) =>
      sizeOf(query) > limit
        ? refuse(-32600, words(Number(query.fromBlock), sizeOf(query)))
        : logs(),
    ),
  );
  const logs = watch(client(link.ws).eth.logs({ address, from: 1 }));
  await pass();
  const sizes = link.calls
    .filter(({ method }) => method === 'eth_getLogs')
    .map(({ params }) => sizeOf(params[0]));
  expect(logs.values.map(idOf)).toEqual(chain.logIds());
  expect(sizes.filter((size) => size === limit).length).toBeGreaterThan(40);
  expect(Math.max(...sizes.slice(sizes.indexOf(limit)))).toBe(limit);
});

describe.each([
  ['an error', () => refuse(12, 'requested epoch was a null round (13)')],
  ['null', () => null],
])('a height that the chain skipped, and for which the node gives %s,', (_, answer) => {
  test.each(['blocks', 'txs', 'logs'] as const)('is passed over by %s', async (kind) => {
    const chain = modelChain();
    for (let round = 0; round < 40; round++) {
      chain.skip(1 + (round % 2));
      chain.mine(3);
    }
    const link = node(chain, {
      tamper: (method, _, honest) =>
        honest() ?? (method === 'eth_getBlockByNumber' ? answer() : null),
    });
    const { eth } = client(link.ws);
    const records = watch<any>(eth[kind]({ from: 1 }));
    const upToSkipped = watch<any>(eth[kind]({ from: 170, to: chain.height() + 1 }));
    await pass(10_000);
    chain.skip(2);
    chain.mine(2);
    await pass();
    const ids = { blocks: chain.blockIds, txs: chain.txIds, logs: chain.logIds }[kind];
    expect(records.values.map(idOf)).toEqual(ids(1));
    expect(await upToSkipped.ended).toBeUndefined();
    expect(upToSkipped.values.map(idOf)).toEqual(ids(170, 180));
  });
});

test('a block that the node merely lacks is not passed over', async () => {
  const chain = modelChain();
  chain.mine(9);
  const link = node(chain, {
    tamper: (_, [height], honest) => (height === '0x5' ? null : honest()),
  });
  const blocks = watch(client(link.ws).eth.blocks({ from: 1 }));
  await pass(70_000);
  expect(await blocks.ended).toMatchObject({ code: 'GAP', data: { from: 5 } });
  expect(blocks.values.map(idOf)).toEqual(chain.blockIds(1, 4));
});
