import { describe, expect, test } from 'vitest';
import { modelChain } from '../../fixtures/model-chain.js';
import type { Tamper } from '../../fixtures/model-node.js';
import { delayFrames } from '../../fixtures/virtual-network.js';
import { receiptProof } from '../proof/index.js';
import { blockOf, filled, LOG, receiptRlp } from '../../fixtures/proof.js';
import { inVirtualTime, observe, pass } from '../../fixtures/virtual-time.js';

const { node, client } = inVirtualTime();

/** Answers for a chain whose headers and receipts hash as Ethereum's do. Each block has one log. */
async function provableChain(count: number): Promise<Tamper> {
  const made: any[] = [];
  for (let height = 1; height <= count; height++) {
    const parentHash = made.at(-1)?.block.hash ?? filled('01', 32);
    const number = `0x${height.toString(16).padStart(2, '0')}`;
    const one = await blockOf(receiptRlp('0x01'), { status: '0x1' }, { parentHash, number });
    Object.assign(one.receipts[0], { blockHash: one.block.hash });
    made.push(one);
  }
  return (method, [name], honest) => {
    const named = made.find(({ block }) => block.hash === name) ?? made[Number(name) - 1];
    const one = name === 'latest' ? made.at(-1) : named;
    if (method.startsWith('eth_getBlockBy')) return one?.block ?? null;
    return method === 'eth_getBlockReceipts' ? (one?.receipts ?? null) : honest();
  };
}

/** Two honest endpoints and a liar, which answers second, with a quorum of two. */
function withLiar(truth: Tamper, lie: Tamper, place: number) {
  const chain = modelChain();
  const a = node(chain, { tamper: truth });
  const b = node(chain, { tamper: truth }, 'b');
  const tamper: Tamper = (method, params, honest) =>
    lie(method, params, () => truth(method, params, honest));
  const liar = node(chain, { tamper }, 'c');
  liar.oneWayMs = 20;
  b.oneWayMs = 30;
  return { liar, ...client([a.ws, b.ws].toSpliced(place, 0, liar.ws), { quorum: 2 }) };
}

/** A lie that overwrites these fields in every block and in its receipt. */
const changing =
  (inBlock: object, inReceipt: object): Tamper =>
  (method, _, honest) => {
    const reply = honest();
    if (method === 'eth_getBlockReceipts') return [{ ...reply[0], ...inReceipt }];
    return reply?.parentHash ? { ...reply, ...inBlock } : reply;
  };

describe.each([0, 2])('a liar at place %d in the list', (place) => {
  test.each([
    ['hides the log', changing({}, { logs: [] })],
    ['alters the log', changing({}, { logs: [{ ...LOG, data: '0x02' }] })],
    ['invents a log', changing({}, { logs: [LOG, LOG] })],
    ['empties the bloom', changing({ logsBloom: filled('00', 256) }, {})],
    ['poses as another kind of chain', changing({ epoch: '0x1', timestamp: '0x1' }, {})],
    [
      'renames the transaction',
      changing({ transactions: [filled('ee', 32)] }, { transactionHash: filled('ee', 32) }),
    ],
    ['gives an unknown type of receipt', changing({}, { type: '0xff' })],
  ])('that %s changes nothing, and gets no honest node blamed', async (_, lie) => {
    const { eth, infoText } = withLiar(await provableChain(12), lie, place);
    const logs = observe(eth.logs({ address: LOG.address, from: 2, to: 11, verify: receiptProof }));
    await pass(20_000);
    const proved = { data: '0x01', transactionHash: filled('cc', 32), blockTimestamp: 0x60000000 };
    expect(logs.end).toBe('complete');
    expect(logs.values).toMatchObject(Array(10).fill(proved));
    expect(infoText()).not.toMatch(/over [ab]\.test/);
  });
});

test('a liar cannot stall a proof by inventing transactions and giving their receipts slowly', async () => {
  const truth = await provableChain(10);
  const transactions = Array.from(
    { length: 2000 },
    (_, at) => `0x${at.toString(16).padStart(64, 'e')}`,
  );
  const blockHash = truth('eth_getBlockByNumber', ['0x2'], () => null).hash;
  const lie: Tamper = (method, params, honest) =>
    method === 'eth_getTransactionReceipt'
      ? { transactionHash: params[0], blockHash, slow: true }
      : changing({ transactions }, {})(method, params, honest);
  const { eth, liar } = withLiar(truth, lie, 0);
  delayFrames(liar, 'slow', 20_000);
  const logs = observe(eth.logs({ address: LOG.address, from: 2, to: 2, verify: receiptProof }));
  await pass(90_000);
  expect(logs.end).toBe('complete');
  expect(logs.values).toHaveLength(1);
});

test('a chain that cannot be proved is refused by name, and nothing of it is delivered', async () => {
  const truth = await provableChain(3);
  const asAvalanche = changing(
    { blockExtraData: '0x', extDataHash: filled('00', 32), timestamp: '0x1' },
    {},
  );
  const tamper: Tamper = (method, params, honest) =>
    asAvalanche(method, params, () => truth(method, params, honest));
  const logs = observe(
    client(node(modelChain(), { tamper }).ws).eth.logs({ from: 2, verify: receiptProof }),
  );
  await pass();
  expect(logs.end).toEqual(expect.stringMatching(/^UNSUPPORTED: .*Avalanche/));
  expect(logs.values).toEqual([]);
});
