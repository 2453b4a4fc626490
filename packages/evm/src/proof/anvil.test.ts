import { type Anvil, startAnvil } from '@millrace/support';
import { owned } from '@millrace/support/vitest';
import { expect, test } from 'vitest';
import { receiptProof } from './index.js';
import { errorOf, filled, MISMATCH } from '../../fixtures/proof.js';

/** A contract whose constructor emits one log and deploys nothing. */
const EMIT = { data: '0x602a60206000a1', gas: '0x20000' };
const REVERT = { data: '0x60006000fd', gas: '0x20000' };
const gasPrice = '0x77359400';

async function mine({ rpc }: Anvil, calls: object[]) {
  const [from] = await rpc<string[]>('eth_accounts');
  for (const call of calls) await rpc('eth_sendTransaction', { from, ...call });
  await rpc('evm_mine');
  const block = await rpc<any>('eth_getBlockByNumber', 'latest', false);
  const receipts = await rpc<any[]>('eth_getBlockReceipts', block.number);
  const logs = await rpc<any[]>('eth_getLogs', { blockHash: block.hash });
  return { block, receipts, logs };
}

const FORKS = [
  'frontier',
  'byzantium',
  'berlin',
  'london',
  'shanghai',
  'cancun',
  'prague',
  'osaka',
];

test.each(FORKS)("anvil's blocks under %s are proved, empty or not", async (fork) => {
  const anvil = owned(await startAnvil('--no-mining', '--hardfork', fork));
  const empty = await mine(anvil, []);
  expect(receiptProof.provenLogs(empty.block, empty.receipts)).toEqual([]);

  const calls = [EMIT, REVERT, EMIT].map((call) => ({ ...call, gasPrice }));
  const { block, receipts, logs } = await mine(anvil, calls);
  expect(logs).toHaveLength(2);
  expect(receiptProof.provenLogs(block, receipts)).toEqual(logs);
});

test('typed receipts are proved, and their type with them', async () => {
  const anvil = owned(await startAnvil('--no-mining'));
  const calls = [{ ...EMIT, gasPrice }, { ...EMIT, gasPrice, accessList: [] }, EMIT];
  const { block, receipts, logs } = await mine(anvil, calls);
  expect(receipts.map(({ type }) => type)).toEqual(['0x0', '0x1', '0x2']);
  expect(receiptProof.provenLogs(block, receipts)).toEqual(logs);

  receipts[2].type = '0x1';
  expect(errorOf(() => receiptProof.provenLogs(block, receipts))).toMatchObject(MISMATCH);
});

test("an OP Stack deposit is proved with its nonce and its receipt's version", async () => {
  const anvil = owned(await startAnvil('--no-mining', '--optimism'));
  const deposit = { type: '0x7e', sourceHash: filled('11', 32), mint: '0x0', isSystemTx: false };
  const { block, receipts, logs } = await mine(anvil, [{ ...EMIT, ...deposit }]);
  expect(receipts).toMatchObject([{ depositReceiptVersion: '0x1', logs: [{}] }]);
  expect(receiptProof.provenLogs(block, receipts)).toEqual(logs);

  receipts[0].depositNonce = '0x63';
  expect(errorOf(() => receiptProof.provenLogs(block, receipts))).toMatchObject(MISMATCH);
});
