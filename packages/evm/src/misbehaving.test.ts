// A real anvil behind a node that spoils some of its answers.
import { watch } from '@millrace/support';
import { firstValueFrom } from 'rxjs';
import { expect, test } from 'vitest';
import {
  chainWithToken,
  client,
  logId,
  misbehavingNode,
  failWith,
  scriptedNode,
} from '../fixtures/evm.js';

test.each<[string, (method: string) => unknown]>([
  ['null', (method) => (method === 'eth_getLogs' ? [] : null)],
  ['unknown block', () => failWith(-32000, 'unknown block')],
  ['an internal error', () => failWith(-32603, 'internal error')],
  ['a rate limit', () => failWith(429, 'Your app has exceeded its compute units capacity')],
  ['another rate limit', () => failWith(-32005, 'project ID request rate exceeded')],
])('nothing is lost when each read first gets %s', async (_, misanswer) => {
  const chain = await chainWithToken();
  const tries = new Map<string, number>();
  const node = await misbehavingNode(chain.anvil.rpc, (method, params, honest) => {
    const key = JSON.stringify([method, params]);
    tries.set(key, (tries.get(key) ?? 0) + 1);
    return tries.get(key)! <= 2 ? misanswer(method) : honest();
  });
  const { eth } = client({ url: node.url });
  const logs = watch(eth.logs({ address: chain.token.address, from: 1 }));
  const txs = watch(eth.txs({ from: 1 }));
  await logs.count(1);
  await chain.mine(1);
  await node.announce();
  expect((await logs.count(2)).map(logId)).toEqual(await chain.logIds());
  expect((await txs.count(2)).map(({ blockNumber }) => blockNumber)).toEqual([1, 2]);
});

test('logs of another block than the one asked for are not believed', async () => {
  const chain = await chainWithToken();
  await chain.mine(1);
  let lies = 2;
  const node = await misbehavingNode(chain.anvil.rpc, (method, _, honest) => {
    if (method !== 'eth_getLogs' || lies === 0) return honest();
    lies--;
    // With no filter, anvil gives the logs of its newest block.
    return chain.anvil.rpc(method, {});
  });
  const logs = watch(client({ url: node.url }).eth.logs({ from: 1 }));
  expect((await logs.count(2)).map(logId)).toEqual(await chain.logIds());
});

test('ranges shrink to what the node allows', async () => {
  const chain = await chainWithToken();
  for (let round = 0; round < 4; round++) {
    await chain.mine(2);
    await chain.anvil.rpc('anvil_mine', 48);
  }
  // This log comes after the range that is refused, so the stream must get through that.
  await chain.mine(1);
  const answeredFrom: number[] = [];
  let refusals = 0;
  const node = await misbehavingNode(chain.anvil.rpc, (method, [query], honest) => {
    if (method !== 'eth_getLogs' || query.blockHash) return honest();
    const size = query.toBlock - query.fromBlock + 1;
    if (size > 20) {
      refusals++;
      failWith(-32005, 'query returned more than 10000 results');
    }
    answeredFrom.push(Number(query.fromBlock));
    return honest();
  });
  const logs = watch(client({ url: node.url }).eth.logs({ from: 0, reorgWindow: 5 }));
  expect((await logs.count(10)).map(logId)).toEqual(await chain.logIds());
  expect(refusals).toBeGreaterThan(0);
  // How soon the ranges grow again after the refusal depends on the order of the replies.
  const beforeRefusal = answeredFrom.filter((from) => from < 160);
  expect(beforeRefusal.length).toBeGreaterThan(7);
  expect(beforeRefusal.length).toBeLessThan(20);
});

test('a node that insists on an address is asked with the filter', async () => {
  const chain = await chainWithToken();
  const node = await misbehavingNode(chain.anvil.rpc, (method, [query], honest) =>
    method === 'eth_getLogs' && !query.address
      ? failWith(-32701, 'Please specify an address')
      : honest(),
  );
  const logs = watch(client({ url: node.url }).eth.logs({ address: chain.token.address, from: 1 }));
  expect((await logs.count(1)).map(logId)).toEqual(await chain.logIds());
});

test('200 filters share their subscriptions, and two calls for a block that was not pushed', async () => {
  const chain = await chainWithToken();
  const node = await misbehavingNode(chain.anvil.rpc, (_, __, honest) => honest());
  const { eth } = client({ url: node.url });
  const others = Array.from({ length: 199 }, (_, index) => `0x${String(index).padStart(40, '0')}`);
  const streams = [...others, chain.token.address].map((address) =>
    watch(eth.logs({ address, from: 1 })),
  );
  await streams[199]!.count(1);
  await chain.mine(1);
  await node.announce();
  await streams[199]!.count(2);
  const count = (name: string) => node.calls.filter(({ method }) => method === name).length;
  expect(count('eth_subscribe')).toBe(2);
  expect(count('eth_getLogs')).toBeLessThanOrEqual(4);
  expect(count('eth_getBlockByNumber')).toBeLessThan(5);
  expect(streams.flatMap(({ values }) => values)).toHaveLength(2);
});

test('fields that L2s add are kept, and those that they omit are not missed', async () => {
  const hash = `0x${'1'.repeat(64)}`;
  const place = { blockHash: hash, blockNumber: '0x1', transactionIndex: '0x0' };
  const deposit = { hash, ...place, from: '0x01', type: '0x7e', mint: '0x10', sourceHash: hash };
  const system = {
    ...deposit,
    hash: '0x02',
    transactionIndex: '0x1',
    nonce: '0xffffffffffffffff',
    r: null,
    gasPrice: null,
  };
  const block = { number: '0x1', hash, parentHash: '0x00', timestamp: '0x5', l1BlockNumber: '0x9' };
  const node = await scriptedNode((method, [, isFull]) =>
    method === 'eth_subscribe'
      ? '0x1'
      : { ...block, miner: null, transactions: isFull ? [deposit, system] : [hash, '0x02'] },
  );
  const { eth } = client({ url: node.url });
  expect(await firstValueFrom(eth.blocks({ from: 1 }))).toMatchObject({ l1BlockNumber: '0x9' });
  expect(await watch(eth.txs({ from: 1 })).count(2)).toMatchObject([
    { type: 126, mint: 16n, sourceHash: hash, value: 0n, to: null },
    { nonce: 2n ** 64n - 1n },
  ]);
});

test('a refused subscription and a missing method are errors in the words of the node', async () => {
  const node = await scriptedNode(() => failWith(-32601, 'notifications not supported'));
  expect(await watch(client({ url: node.url }).eth.blocks$).ended).toMatchObject({
    code: 'SERVER_ERROR',
    serverCode: -32601,
    serverMessage: 'notifications not supported',
  });
});

test('a rate limit carries the wait that the node asks for', async () => {
  const node = await scriptedNode(() =>
    failWith(-32005, 'daily request count exceeded', { rate: { backoff_seconds: 30 } }),
  );
  const { ended } = watch(client({ url: node.url }).eth.request('eth_chainId'));
  expect(await ended).toMatchObject({ code: 'RATE_LIMITED', retryAfterMs: 30_000 });
});

test('after a drop a read is sent again and a write is not', async () => {
  const node = await scriptedNode(() => {
    if (node.calls.length > 2) return '0x7';
    if (node.calls.length === 2) for (const peer of node.peers) peer.terminate();
    return new Promise(() => undefined);
  });
  const { eth } = client({ url: node.url });
  const write = watch(eth.request('eth_sendRawTransaction', ['0x00']));
  expect(await firstValueFrom(eth.request('eth_blockNumber'))).toBe(7);
  expect(await write.ended).toMatchObject({ code: 'DISCONNECTED', sent: true });
});

test.each([
  [{ address: '0x12' }, /address must be 0x and 40 hex digits, not 0x12/],
  [{ address: [undefined] }, /not undefined/],
  [{ topics: ['Transfer(address,address,uint256)'] }, /topic must be/],
  [{ topics: '0x00' }, /list/],
  [{ fromBlock: 5 }, /`from`/],
  [{ address: [] }, /empty/],
])('refuses the filter %j', (filter: any, message) => {
  expect(() => client({ url: 'ws://127.0.0.1:1' }).eth.logs(filter)).toThrow(message);
});
