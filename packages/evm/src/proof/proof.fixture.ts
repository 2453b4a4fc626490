import { readFileSync } from 'node:fs';
import { gunzipSync } from 'node:zlib';
import { createMPT } from '@ethereumjs/mpt';
import { capturePath } from '@millrace/support';
import { bytesToHex, type Hex, hexToBytes, keccak256, numberToHex, toRlp } from 'viem';

export const MISMATCH = { code: 'SERVER_ERROR', retryable: true };
export const UNPROVABLE = { code: 'UNSUPPORTED', retryable: false };

export const readCapture = (...path: string[]) =>
  JSON.parse(gunzipSync(readFileSync(capturePath('evm', ...path))).toString());

export function errorOf(action: () => unknown): any {
  try {
    action();
  } catch (error) {
    return error;
  }
  return 'nothing was thrown';
}

/** A number as RLP holds it: in whole bytes, with no leading zero. */
export const minimal = (value: number): Hex =>
  `0x${value
    .toString(16)
    .padStart(16, '0')
    .replace(/^(00)+/, '')}`;

/** The root by EthereumJS's trie and viem's RLP, which share no code with ours. */
export async function independentRoot(values: Uint8Array[]): Promise<Hex> {
  const trie = await createMPT();
  for (const [index, value] of values.entries()) {
    await trie.put(hexToBytes(toRlp(minimal(index))), value);
  }
  return bytesToHex(trie.root());
}

export const filled = (byte: string, count: number): Hex => `0x${byte.repeat(count)}`;

export const LOG = { address: filled('aa', 20), topics: [filled('bb', 32)], data: '0x01' as Hex };
const FULL_BLOOM = filled('ff', 256);

/** The RLP of a successful receipt with one log, which starts and ends as given. */
export const receiptRlp = (first: Hex, ...last: Hex[]): Hex =>
  toRlp([first, '0x5208', FULL_BLOOM, [[LOG.address, LOG.topics, LOG.data]], ...last]);

/** A block of one transaction, whose trie holds `encoded` and whose receipt has these fields. */
export async function blockOf(encoded: Hex, fields: object, headerFields: object = {}) {
  const header = {
    parentHash: filled('01', 32),
    sha3Uncles: filled('02', 32),
    miner: filled('00', 20),
    stateRoot: filled('03', 32),
    transactionsRoot: filled('04', 32),
    receiptsRoot: await independentRoot([hexToBytes(encoded)]),
    logsBloom: FULL_BLOOM,
    difficulty: numberToHex(0x10),
    number: numberToHex(0x40),
    gasLimit: numberToHex(0x8000),
    gasUsed: numberToHex(0x5208),
    timestamp: numberToHex(0x60000000),
    extraData: '0x' as Hex,
    mixHash: filled('00', 32),
    nonce: filled('00', 8),
    ...headerFields,
  };
  const transactionHash = filled('cc', 32);
  const hash = keccak256(toRlp(Object.values(header)));
  const receipt = { transactionHash, cumulativeGasUsed: '0x5208', logsBloom: FULL_BLOOM };
  return {
    block: { ...header, hash, transactions: [transactionHash] } as any,
    receipts: [{ ...receipt, logs: [LOG], ...fields }] as any[],
  };
}
