// How hosted providers fail, played by a scripted node on a real socket.
import { watch } from '@millrace/support';
import { firstValueFrom } from 'rxjs';
import { expect, test } from 'vitest';
import { client, failWith, scriptedNode } from '../fixtures/evm.js';
import { hex } from '../fixtures/model-chain.js';

const hashAt = (height: number) => `0x${(height + 1).toString(16).padStart(64, '0')}`;

const blockAt = (height: number) => ({
  number: hex(height),
  hash: hashAt(height),
  parentHash: hashAt(height - 1),
  timestamp: '0x1',
  logsBloom: '0x0010',
  transactions: [hashAt(height)],
});
const logAt = (height: number) => ({
  address: `0x${'a'.repeat(40)}`,
  topics: [],
  data: '0x',
  blockNumber: hex(height),
  blockHash: hashAt(height),
  transactionHash: hashAt(height),
  transactionIndex: '0x0',
  logIndex: '0x0',
});

type Tamper = (method: string, params: any[], honest: any) => unknown;

/** A chain with one log in each block from `firstLog` on. */
async function hostedNode(head: number, tamper: Tamper, firstLog = 0) {
  const chain = { head };
  const heightOf = (hash: string) => Number(hash) - 1;
  function blockOrNull(height: number) {
    if (height > chain.head) return null;
    return height < firstLog ? { ...blockAt(height), logsBloom: '0x00' } : blockAt(height);
  }
  function answer(method: string, query: any) {
    if (method === 'eth_getBlockByHash') return blockOrNull(heightOf(query));
    if (method === 'eth_getBlockByNumber') {
      return blockOrNull(query === 'latest' ? chain.head : Number(query));
    }
    if (method !== 'eth_getLogs') return '0x1';
    if (query.blockHash) return [logAt(heightOf(query.blockHash))];
    const from = Math.max(firstLog, query.fromBlock);
    return Array.from({ length: query.toBlock - from + 1 }, (_, index) => logAt(from + index));
  }
  const node = await scriptedNode((method, params) =>
    tamper(method, params, answer(method, params[0])),
  );
  return { ...node, chain };
}

/** Answers the first calls of `method` with `replies`, and honestly after that. */
const atFirst =
  (method: string, ...replies: (() => unknown)[]): Tamper =>
  (called, _, honest) =>
    called === method && replies.length ? replies.shift()!() : honest;

const heights = (logs: { blockNumber: number }[]) => logs.map(({ blockNumber }) => blockNumber);

test.each<[string, (() => unknown)[]]>([
  ['null', [() => null]],
  ['a refusal, then nothing', [() => failWith(-32005, 'limit exceeded'), () => []]],
])('a block whose logs first come as %s is asked for again', async (_, replies) => {
  const node = await hostedNode(1, atFirst('eth_getLogs', ...replies));
  const logs = watch(client({ url: node.url }).eth.logs({ from: 0, concurrency: 1 }));
  expect((await logs.count(1))[0]!.blockNumber).toBe(0);
});

test('a malformed log ends the stream, and its field is named', async () => {
  const node = await hostedNode(
    0,
    atFirst('eth_getLogs', () => [{ ...logAt(0), data: 5 }]),
  );
  const { ended } = watch(client({ url: node.url }).eth.logs({ from: 0 }));
  expect(await ended).toMatchObject({ code: 'DECODE_FAILED', field: '0.data' });
});

test('a timeout is no reason to believe an empty reply under a filter', async () => {
  const timeOut = () => failWith(-32000, 'context deadline exceeded');
  const node = await hostedNode(
    1,
    atFirst('eth_getLogs', timeOut, () => []),
  );
  const { eth } = client({ url: node.url });
  const logs = watch(eth.logs({ address: logAt(0).address, from: 0, concurrency: 1 }));
  expect(heights(await logs.count(1))[0]).toBe(0);
});

test('a node that insists on an address is not believed about a block that it lacks', async () => {
  let lagging = 2;
  const node = await hostedNode(0, (method, [query], honest) => {
    if (method === 'eth_getLogs' && !query.address) {
      if (query.blockHash === hashAt(1)) lagging--;
      failWith(-32701, 'Please specify an address');
    }
    if (lagging <= 0 || (query.blockHash ?? query) !== hashAt(1)) return honest;
    return method === 'eth_getLogs' ? [] : null;
  });
  const logs = watch(client({ url: node.url }).eth.logs({ address: logAt(0).address, from: 0 }));
  await logs.count(1);
  node.chain.head = 2;
  for (const height of [1, 2]) node.push('0x1', blockAt(height));
  await logs.until((values) => values.at(-1)!.blockNumber === 2);
  expect(heights(logs.values)).toEqual([0, 1, 2]);
});

test('a bloom on a block with no transactions does not hold up the logs', async () => {
  const node = await hostedNode(2, (method, [query], honest) => {
    if (method === 'eth_getLogs') return query.blockHash === hashAt(1) ? [] : honest;
    return honest.number === '0x1' ? { ...honest, transactions: [] } : honest;
  });
  const logs = watch(client({ url: node.url }).eth.logs({ from: 0 }));
  expect(heights(await logs.count(2))).toEqual([0, 2]);
});

test('announcements whose hash no lookup knows still lead to the blocks', async () => {
  const node = await hostedNode(0, (_, __, honest) => honest);
  const blocks = watch(client({ url: node.url }).eth.blocks({ from: 0 }));
  for (let height = 1; height <= 3; height++) {
    await blocks.count(height);
    node.chain.head = height;
    node.push('0x1', { ...blockAt(height), hash: hashAt(1000 + height) });
  }
  expect((await blocks.count(4)).map(({ hash }) => hash)).toEqual([0, 1, 2, 3].map(hashAt));
});

test('a range that meets busy blocks and overruns the frame limit does not end the client', async () => {
  const node = await hostedNode(20_000, (_, __, honest) => honest, 8100);
  const { eth } = client({ url: node.url, maxFrameBytes: 100_000 });
  const logs = await watch(eth.logs({ from: 0 })).count(100);
  expect(heights(logs.slice(0, 100))).toEqual(Array.from({ length: 100 }, (_, at) => 8100 + at));
});

test('a range size that timed out is not tried again at once', async () => {
  const sizes: number[] = [];
  const node = await hostedNode(1000, (method, [query], honest) => {
    if (method !== 'eth_getLogs') return honest;
    sizes.push(query.toBlock - query.fromBlock + 1);
    return sizes.at(-1)! > 100 ? new Promise(() => undefined) : honest;
  });
  await watch(client({ url: node.url, requestTimeoutMs: 1000 }).eth.logs({ from: 0 })).count(200);
  // Several were sent at once, before the first had timed out.
  const firstSmaller = sizes.indexOf(100);
  expect(Math.max(...sizes.slice(0, firstSmaller))).toBeGreaterThan(400);
  expect(Math.max(...sizes.slice(firstSmaller))).toBe(100);
});

test('a passing refusal to subscribe again after a drop does not end the stream', async () => {
  let subscribes = 0;
  const node = await hostedNode(0, (method, _, honest) => {
    if (method !== 'eth_subscribe') return honest;
    subscribes++;
    return subscribes === 2 ? failWith(-32603, 'internal error') : honest;
  });
  const blocks = watch(client({ url: node.url }).eth.blocks({ from: 0 }));
  await blocks.count(1);
  node.chain.head = 1;
  for (const peer of node.peers) peer.terminate();
  await blocks.count(2);
  await expect.poll(() => subscribes, { timeout: 10_000 }).toBe(3);
});

test('a url function cannot lead to another chain', async () => {
  const [first, other] = await Promise.all(['0x1', '0x2'].map((id) => scriptedNode(() => id)));
  const firstUrls = [first!.url];
  const { eth } = client({ url: () => firstUrls.shift() ?? other!.url });
  const heads = watch(eth.subscribe('newHeads'));
  await firstValueFrom(eth.request('eth_chainId'));
  for (const peer of first!.peers) peer.terminate();
  expect(await heads.ended).toMatchObject({ message: expect.stringContaining('chain 2') });
});

test.each([
  "You've exceeded the RPS limit available on the current plan.",
  'credits limited to 6000/sec',
])('"%s" is a rate limit', async (message) => {
  const node = await scriptedNode(() => failWith(-32005, message));
  const { ended } = watch(client({ url: node.url }).eth.request('eth_chainId'));
  expect(await ended).toMatchObject({ code: 'RATE_LIMITED' });
});

test.each<[string, (eth: any) => unknown, RegExp]>([
  ['fromBlock on blocks', (eth) => eth.blocks({ fromBlock: 1 }), /`from`/],
  ['fromBlock on txs', (eth) => eth.txs({ fromBlock: 1 }), /`from`/],
  ['toBlock', (eth) => eth.logs({ from: 1, toBlock: 2 }), /toBlock/],
  ["viem's event", (eth) => eth.logs({ event: {} }), /`topics`/],
  ['params that are no list', (eth) => eth.request('eth_getBalance', '0x00'), /must be a list/],
])('names the mistake of %s', (_, use, message) => {
  expect(() => use(client({ url: 'ws://127.0.0.1:1' }).eth)).toThrow(message);
});
