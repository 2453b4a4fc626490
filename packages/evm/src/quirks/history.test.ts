import { expect, test } from 'vitest';
import { addressOf, modelChain } from '../../fixtures/model-chain.js';
import { refuse } from '../../fixtures/model-node.js';
import { held, inVirtualTime, pass, run } from '../../fixtures/virtual-time.js';

const { node, client } = inVirtualTime();
const address = addressOf(1);
/** Other contracts, whose logs make a block too large to be fetched whole for a check. */
const NOISE = Array.from({ length: 30 }, (_, at) => 100 + at);

test('a cut reply is made up for although the receipts come a moment late', async () => {
  const chain = modelChain(() => [Array(150).fill(1)]);
  let hasReceipts = false;
  const link = node(chain, {
    tamper: (method, _, honest) =>
      method === 'eth_getLogs'
        ? honest().slice(0, 100)
        : /Receipt/.test(method) && !hasReceipts
          ? null
          : honest(),
  });
  const { eth } = client(link.http, { over: 'http' });
  const logs = run(eth.logs({ address }));
  await pass(500);
  chain.mine();
  await pass(600);
  hasReceipts = true;
  await pass(30_000);
  expect([logs.end, held(logs.values).length]).toEqual([undefined, 150]);
});

test('one answer from a pruned node behind a balancer does not end the stream', async () => {
  const chain = modelChain();
  chain.mine(1000);
  let count = 0;
  const link = node(chain, {
    tamper: (method, _, honest) =>
      method === 'eth_getLogs' && ++count === 1
        ? refuse(4444, 'pruned history unavailable')
        : honest(),
  });
  const logs = run(client(link.ws).eth.logs({ address, from: 1, to: 500 }));
  await pass(30_000);
  expect([logs.end, logs.values.length]).toEqual(['complete', 500]);
});

test.each<[string, (method: string) => unknown]>([
  ['lacks the headers', (method) => (method === 'eth_getLogs' ? [] : null)],
  ['has an outage', () => refuse(-32001, 'Unable to complete request at this time')],
])('pruning still shows if the node %s just when that is being checked', async (_, misanswer) => {
  const chain = modelChain();
  chain.mine(1000);
  const until = Date.now() + 1000;
  const link = node(chain, {
    prunedBelow: 600,
    tamper(method, [first], honest) {
      const isCheck = method === 'eth_getLogs' ? !first.address : Number(first) < 600;
      return isCheck && Date.now() < until ? misanswer(method) : honest();
    },
  });
  const logs = run(client(link.ws).eth.logs({ address, from: 1, to: 500 }));
  await pass(30_000);
  expect(logs.end).toMatch(/^GAP: a.test no longer has the logs/);
});

test('a node that wants an address and has no old transaction index is not called pruned', async () => {
  const chain = modelChain((height) => (height % 10 ? [[2]] : [[1]]));
  chain.mine(1000);
  const link = node(chain, {
    tamper(method, [query], honest) {
      if (method === 'eth_getLogs' && !query.address)
        refuse(-32701, 'Please specify an address in your request');
      if (method === 'eth_getBlockReceipts') refuse(-32601, 'method not found');
      return method === 'eth_getTransactionReceipt' ? null : honest();
    },
  });
  const logs = run(client(link.ws).eth.logs({ address, from: 1, to: 500 }));
  await pass(90_000);
  expect([logs.end, logs.values.length]).toEqual(['complete', 50]);
});

test('pruning shows on a chain where most blocks are empty', async () => {
  const chain = modelChain((height) => (height % 100 === 15 ? [[1]] : []));
  chain.mine(2000);
  const link = node(chain, { prunedBelow: 600 });
  const logs = run(client(link.ws).eth.logs({ address, from: 1, to: 1500 }));
  await pass(90_000);
  expect(`${logs.end} with ${logs.values.length} of 15`).toMatch(/^GAP/);
});

test('a filter that the node refuses ends no other stream', async () => {
  const chain = modelChain(() => [[1], NOISE]);
  const link = node(chain, {
    tamper(method, params, honest) {
      if (method === 'eth_getLogs' && !params[0].address) refuse(-32602, 'an address is required');
      return /Receipt/.test(method) ? refuse(-32601, 'method not found') : honest();
    },
  });
  const { eth } = client(link.ws);
  const good = run(eth.logs({ address }));
  const bad = run(eth.logs({ topics: ['0x' + '7'.repeat(64)] }));
  await pass();
  for (let n = 0; n < 10; n++) {
    chain.mine();
    await pass(12_000);
  }
  expect(bad.end).toMatch(/an address is required/);
  expect([good.end, good.values.length]).toEqual([undefined, 10]);
});

test('an outage at the start is not taken for a missing tag', async () => {
  const chain = modelChain();
  chain.mine(10);
  let isDown = true;
  const link = node(chain, {
    finalityDepth: 2,
    tamper: (method, _, honest) =>
      isDown ? refuse(-32603, 'temporary outage, try again') : honest(),
  });
  const blocks = run(client(link.ws).eth.blocks({ from: 1, confirmations: 'finalized' }));
  await pass();
  isDown = false;
  await pass(30_000);
  expect([blocks.end, blocks.values.length]).toEqual([undefined, 8]);
});

test.each([
  'ranges over 100 blocks are not available on this plan',
  'block range 1000 exceeds 100; for more use an archive node',
])('a range limit in other words is learned: %s', async (words) => {
  const chain = modelChain();
  chain.mine(2000);
  const link = node(chain, {
    tamper: (method, [query], honest) =>
      method === 'eth_getLogs' && Number(query.toBlock) - Number(query.fromBlock) >= 100
        ? refuse(-32000, words)
        : honest(),
  });
  const logs = run(client(link.ws).eth.logs({ address, from: 1, to: 1500 }));
  await pass(120_000);
  expect([logs.end, logs.values.length]).toEqual(['complete', 1500]);
});
