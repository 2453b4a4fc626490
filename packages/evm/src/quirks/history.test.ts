// Faults that look like others: late receipts, signs of pruning, and refusals in unusual words.
import { expect, test } from 'vitest';
import { addressOf, modelChain, otherContracts } from '../../fixtures/model-chain.js';
import { limitRanges, onMethod, refuse } from '../../fixtures/model-node.js';
import { held, inVirtualTime, mineSlowly, observe, pass } from '../../fixtures/virtual-time.js';

const { node, client } = inVirtualTime();
const address = addressOf(1);

test('a cut reply is made up for although the receipts come a moment late', async () => {
  const chain = modelChain(() => [Array(150).fill(1)]);
  let hasReceipts = false;
  const link = node(chain, {
    tamper(method, _, honest) {
      if (method === 'eth_getLogs') return honest().slice(0, 100);
      if (method.includes('Receipt') && !hasReceipts) return null;
      return honest();
    },
  });
  const { eth } = client(link.http, { over: 'http' });
  const logs = observe(eth.logs({ address }));
  await pass(500);
  chain.mine();
  await pass(600);
  hasReceipts = true;
  await pass(30_000);
  expect(logs.end).toBeUndefined();
  expect(held(logs.values)).toHaveLength(150);
});

test('one answer from a pruned node behind a balancer does not end the stream', async () => {
  const chain = modelChain();
  chain.mine(1000);
  let calls = 0;
  const prunedAtFirst = onMethod('eth_getLogs', (honest) => {
    calls++;
    return calls === 1 ? refuse(4444, 'pruned history unavailable') : honest();
  });
  const link = node(chain, { tamper: prunedAtFirst });
  const logs = observe(client(link.ws).eth.logs({ address, from: 1, to: 500 }));
  await pass(30_000);
  expect(logs.end).toBe('complete');
  expect(logs.values).toHaveLength(500);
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
      // The check for pruning asks for old headers, and for logs without the stream's filter.
      const isCheck = method === 'eth_getLogs' ? !first.address : Number(first) < 600;
      return isCheck && Date.now() < until ? misanswer(method) : honest();
    },
  });
  const logs = observe(client(link.ws).eth.logs({ address, from: 1, to: 500 }));
  await pass(30_000);
  expect(logs.end).toMatch(/^GAP: a.test no longer has the logs/);
});

test('a node that wants an address and has no old transaction index is not called pruned', async () => {
  const chain = modelChain((height) => (height % 10 ? [[2]] : [[1]]));
  chain.mine(1000);
  const link = node(chain, {
    tamper(method, [query], honest) {
      if (method === 'eth_getLogs' && !query.address) {
        refuse(-32701, 'Please specify an address in your request');
      }
      if (method === 'eth_getBlockReceipts') refuse(-32601, 'method not found');
      return method === 'eth_getTransactionReceipt' ? null : honest();
    },
  });
  const logs = observe(client(link.ws).eth.logs({ address, from: 1, to: 500 }));
  await pass(90_000);
  expect(logs.end).toBe('complete');
  expect(logs.values).toHaveLength(50);
});

test('pruning shows on a chain where most blocks are empty', async () => {
  const chain = modelChain((height) => (height % 100 === 15 ? [[1]] : []));
  chain.mine(2000);
  const link = node(chain, { prunedBelow: 600 });
  const logs = observe(client(link.ws).eth.logs({ address, from: 1, to: 1500 }));
  await pass(90_000);
  expect(logs.end, `${logs.values.length} of 15 logs came`).toMatch(/^GAP/);
});

test('a filter that the node refuses ends no other stream', async () => {
  const chain = modelChain(() => [[1], otherContracts(30)]);
  const link = node(chain, {
    tamper(method, params, honest) {
      if (method === 'eth_getLogs' && !params[0].address) refuse(-32602, 'an address is required');
      return /Receipt/.test(method) ? refuse(-32601, 'method not found') : honest();
    },
  });
  const { eth } = client(link.ws);
  const good = observe(eth.logs({ address }));
  const bad = observe(eth.logs({ topics: ['0x' + '7'.repeat(64)] }));
  await pass();
  await mineSlowly(chain, 10, 12_000);
  expect(bad.end).toMatch(/an address is required/);
  expect(good.end).toBeUndefined();
  expect(good.values).toHaveLength(10);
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
  const blocks = observe(client(link.ws).eth.blocks({ from: 1, confirmations: 'finalized' }));
  await pass();
  isDown = false;
  await pass(30_000);
  expect(blocks.end).toBeUndefined();
  expect(blocks.values).toHaveLength(8);
});

test.each([
  'ranges over 100 blocks are not available on this plan',
  'block range 1000 exceeds 100; for more use an archive node',
])('a range limit in other words is learned: %s', async (words) => {
  const chain = modelChain();
  chain.mine(2000);
  const link = node(chain, { tamper: limitRanges(100, words) });
  const logs = observe(client(link.ws).eth.logs({ address, from: 1, to: 1500 }));
  await pass(120_000);
  expect(logs.end).toBe('complete');
  expect(logs.values).toHaveLength(1500);
});
