// Forms for which there is no recording and no node. Their blocks are built by other libraries.
import { concat, encodePacked, type Hex, keccak256 } from 'viem';
import { describe, expect, test } from 'vitest';
import { receiptProof } from './index.js';
import {
  blockOf,
  errorOf,
  filled,
  LOG,
  MISMATCH,
  receiptRlp,
  UNPROVABLE,
} from '../../fixtures/proof.js';

const { checkHeader, provenLogs } = receiptProof;
const root = filled('dd', 32);
const status = '0x1';
const SUCCESS = receiptRlp('0x01');
const typed = (type: Hex) => concat([type, SUCCESS]);

describe('receipts', () => {
  test.each<[string, Hex, object]>([
    ['from before Byzantium', receiptRlp(root), { root }],
    ['from before Byzantium, with a status added', receiptRlp(root), { root, status }],
    ['from before Byzantium, with a null status', receiptRlp(root), { root, status: null }],
    ['with a status, and a root added', SUCCESS, { root, status }],
    ['of a failure', receiptRlp('0x'), { status: '0x0' }],
    ['of a blob transaction', typed('0x03'), { status, type: '0x3', blobGasUsed: '0x20000' }],
    ['of a set-code transaction', typed('0x04'), { status, type: '0x4' }],
    ['of a deposit before Canyon', typed('0x7e'), { status, type: '0x7e', depositNonce: '0x5' }],
    [
      'of a deposit with nonce 0',
      concat(['0x7e', receiptRlp('0x01', '0x', '0x01')]),
      { status, type: '0x7e', depositNonce: '0x0', depositReceiptVersion: '0x1' },
    ],
    ["of Arbitrum's own", typed('0x6a'), { status, type: '0x6a', gasUsedForL1: '0x9' }],
    ['of Arbitrum before Nitro', SUCCESS, { status, type: '0x78' }],
    ["of Polygon's state sync since PIP-74", typed('0x7f'), { status, type: '0x7f' }],
    ['of an unknown type in the usual form', typed('0x50'), { status, type: '0x50' }],
  ])('one %s is proved', async (_, encoded, fields) => {
    const { block, receipts } = await blockOf(encoded, fields);
    expect(provenLogs(block, receipts)).toMatchObject([LOG]);

    receipts[0].logs = [{ ...LOG, data: '0x02' }];
    expect(() => provenLogs(block, receipts)).toThrow(/receiptsRoot|cannot prove/);
  });

  test.each([
    ['0x7b', 'receipts of type 0x7b'],
    ['0x78', 'before Nitro'],
    ['0xff', 'receipts of type 0xff'],
  ])('type %s in another form is refused by name', async (type, words) => {
    const { block, receipts } = await blockOf(receiptRlp('0x01', '0x09'), { status, type });
    const error = errorOf(() => provenLogs(block, receipts));
    expect(error).toMatchObject({ ...UNPROVABLE, message: expect.stringContaining(words) });
  });

  test.each<[string, object]>([
    ['status or root', { status: undefined }],
    ['receipt.cumulativeGasUsed', { cumulativeGasUsed: '21000' }],
    ['receipt.logsBloom', { logsBloom: undefined }],
    ['receipt.logs', { logs: null }],
    ['log.data', { logs: [{ ...LOG, data: '0x1' }] }],
    ['log.data', { logs: [{ ...LOG, data: '\x01' }] }],
    ['log.topics', { logs: [{ ...LOG, topics: [LOG.topics] }] }],
  ])('a malformed %s is named', async (words, fields) => {
    const { block, receipts } = await blockOf(SUCCESS, { status, ...fields });
    const error = errorOf(() => provenLogs(block, receipts));
    expect(error).toMatchObject({ ...MISMATCH, message: expect.stringContaining(words) });
  });
});

describe('headers', () => {
  test("fields that the hash does not cover, Arbitrum's or a later fork's, do no harm", async () => {
    const { block, receipts } = await blockOf(SUCCESS, { status }, { baseFeePerGas: '0x07' });
    const extras = { l1BlockNumber: '0x1', sendRoot: root, blobGasUsed: '0x0', requestsHash: null };
    expect(provenLogs({ ...block, ...extras }, receipts)).toMatchObject([LOG]);
  });

  test.each([
    ['extDataHash', 'Avalanche'],
    ['l1BatchNumber', 'ZKsync'],
    ['step', 'Gnosis'],
  ])('one with %s that does not match is refused as that of %s', async (field, chain) => {
    const { block } = await blockOf(SUCCESS, { status });
    const error = errorOf(() => checkHeader({ ...block, [field]: '0x01', hash: root }));
    expect(error).toMatchObject({ ...UNPROVABLE, message: expect.stringContaining(chain) });
  });

  test('one that is missing, or lacks a field, says so', async () => {
    const { block } = await blockOf(SUCCESS, { status });
    expect(errorOf(() => checkHeader(null))).toMatchObject(MISMATCH);
    expect(() => checkHeader({ ...block, mixHash: undefined })).toThrow('block 64 lacks mixHash');
  });

  test.each<[string, object]>([
    ['receiptsRoot is zero', { receiptsRoot: filled('00', 32) }],
    ['blooms leave out logs', { logsBloom: filled('7f', 256) }],
  ])('a chain whose %s is refused', async (words, header) => {
    const { block, receipts } = await blockOf(SUCCESS, { status }, header);
    const error = errorOf(() => provenLogs(block, receipts));
    expect(error).toMatchObject({ ...UNPROVABLE, message: expect.stringContaining(words) });
  });
});

describe("Polygon's state sync before PIP-74", () => {
  const deposit = { ...LOG, address: filled('ee', 20) };

  async function syncedBlock(extraData = filled('00', 97)) {
    const { block, receipts } = await blockOf(SUCCESS, { status }, { extraData });
    const key = encodePacked(
      ['string', 'uint64', 'bytes32'],
      ['matic-bor-receipt-', 64n, block.hash],
    );
    const transactionHash = keccak256(key);
    block.transactions.push(transactionHash);
    receipts.push({ transactionHash, logs: [deposit] });
    return { block, receipts };
  }

  test('leaves the other logs proved, whether or not the block lists it', async () => {
    const { block, receipts } = await syncedBlock();
    const isWanted = (log: { address: string }) => log.address === LOG.address;
    expect(provenLogs(block, receipts, isWanted)).toMatchObject([LOG]);
    block.transactions.pop();
    expect(provenLogs(block, receipts, isWanted)).toMatchObject([LOG]);
  });

  test('is refused by name if one of its logs is wanted', async () => {
    const { block, receipts } = await syncedBlock();
    const refusal = { ...UNPROVABLE, message: expect.stringContaining("Polygon's state-sync") };
    const isWanted = (log: { address: string }) => log.address === deposit.address;
    expect(errorOf(() => provenLogs(block, receipts, isWanted))).toMatchObject(refusal);
    expect(errorOf(() => provenLogs(block, receipts))).toMatchObject(refusal);
  });

  test('must show its receipt if the block lists it', async () => {
    const { block, receipts } = await syncedBlock();
    expect(errorOf(() => provenLogs(block, receipts.slice(0, 1)))).toMatchObject(MISMATCH);
  });

  test("is a lie in a block that cannot be Polygon's", async () => {
    const { block, receipts } = await syncedBlock('0x');
    expect(errorOf(() => provenLogs(block, receipts, () => false))).toMatchObject(MISMATCH);
  });
});
