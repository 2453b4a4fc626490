import { watch } from '@millrace/support';
import { describe, expect, test } from 'vitest';
import { modelChain } from '../../fixtures/model-chain.js';
import { type Quirks, refuse } from '../../fixtures/model-node.js';
import { idOf, inVirtualTime, pass } from '../../fixtures/virtual-time.js';

const { node, client } = inVirtualTime();

/** Changes the transactions of whole blocks, and with `isEverywhere` the lists of hashes too. */
const bodies = (change: (txs: any[]) => any[], isEverywhere = false): Quirks => ({
  tamper(method, [, isFull], honest) {
    const block = honest();
    const isChanged = method.startsWith('eth_getBlockBy') && block && (isFull || isEverywhere);
    return isChanged ? { ...block, transactions: change(block.transactions) } : block;
  },
});

async function follow(quirks: Quirks, open: (eth: any) => any, options = {}) {
  const chain = modelChain(() => [[1], [], [2, 3]]);
  chain.mine(3);
  const connected = client(node(chain, quirks).ws, options);
  const records = watch<any>(open(connected.eth));
  await pass();
  chain.mine(2);
  await pass();
  return { chain, records, ...connected };
}

test.each<[string, (txs: any[]) => any[]]>([
  ['lacks its first', (txs) => txs.slice(1)],
  ['lacks its last', (txs) => txs.slice(0, -1)],
  ['lacks all', () => []],
  ['has one twice', (txs) => [...txs, ...txs.slice(0, 1)]],
  ['is out of order', (txs) => txs.toReversed()],
])('every transaction comes once and in order from a reply that %s', async (_, change) => {
  const { chain, records, noticed } = await follow(bodies(change), (eth) => eth.txs({ from: 1 }));
  expect(records.values.map(idOf)).toEqual(chain.txIds());
  expect(noticed('gap')).toEqual([]);
});

describe('a block that has no transactions in any reply, though its header says so,', () => {
  test.each(['txs', 'blocks'])('is a gap in %s, and does not stall it', async (kind) => {
    const { noticed } = await follow(
      bodies(() => [], true),
      (eth) => eth[kind]({ from: 3 }),
    );
    expect(noticed('gap')).toMatchObject([3, 4, 5].map((from) => ({ stream: kind, from })));
  });

  test("is an error under onGap: 'error'", async () => {
    const { records } = await follow(
      bodies(() => [], true),
      (eth) => eth.txs({ from: 1 }),
      { onGap: 'error' },
    );
    expect(await records.ended).toMatchObject({ code: 'GAP' });
  });
});

test('a block lists each hash once', async () => {
  const twice = bodies((txs) => [...txs, ...txs], true);
  const { chain, records } = await follow(twice, (eth) => eth.blocks({ from: 1 }));
  expect(records.values.flatMap(({ transactions }) => transactions)).toEqual(chain.txIds());
});

test.each<[string, (honest: () => any) => unknown]>([
  ['gives them all', (honest) => honest()],
  ['lacks the method', () => refuse(-32601, 'no such method')],
  [
    'gives them short, doubled and out of order',
    (honest) => [...honest().slice(1).reverse(), honest()[1]],
  ],
  ['leaves out the sender', (honest) => honest().map(({ from, ...receipt }: any) => receipt)],
])('each transaction has its own receipt from a node that %s', async (_, answer) => {
  const { chain, records } = await follow(
    {
      tamper: (method, _, honest) =>
        method === 'eth_getBlockReceipts' ? answer(honest) : honest(),
    },
    (eth) => eth.txs({ from: 1, receipts: true }),
  );
  expect(records.values.map(({ receipt }) => receipt.transactionHash)).toEqual(chain.txIds());
  expect(records.values[2].receipt).toMatchObject({
    status: 1,
    from: records.values[2].from,
    logs: [{}, {}],
  });
});
