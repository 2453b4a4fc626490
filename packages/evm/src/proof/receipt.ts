// Reads a node's receipts, and encodes them as the receipts trie holds them.
import { type Input, RLP } from '@ethereumjs/rlp';
import { concatBytes } from '@noble/hashes/utils.js';
import type { LogContents } from '../verifier.js';
import { unprovable } from './errors.js';
import { type Fields, readBytes, readHex, readList, readObject, readQuantity } from './fields.js';

const LEGACY = 0;
const ARBITRUM_CLASSIC = 0x78;
const OP_DEPOSIT = 0x7e;
/** A larger first byte would start a legacy receipt's RLP (EIP-2718). */
const LAST_TYPE = 0x7f;

/** Types whose encoding was checked. Any other is tried in the usual form. */
const KNOWN_TYPES = new Set([
  // Ethereum: legacy, access list, dynamic fee, blob and set-code.
  0x00, 0x01, 0x02, 0x03, 0x04,
  // Arbitrum: deposit, unsigned, contract, retry, submit-retryable and internal.
  0x64, 0x65, 0x66, 0x68, 0x69, 0x6a,
  // OP Stack's deposit, and Polygon's state sync since it joined the trie.
  0x7e, 0x7f,
]);

export interface ReceiptLog extends LogContents {
  /** Whether the node sent a `blockTimestamp` with it. */
  readonly hasTimestamp: boolean;
}

export interface Receipt {
  readonly transactionHash: string;
  readonly type: number;
  readonly logs: readonly ReceiptLog[];
  /** The rest, which is read only if the receipt belongs in the trie. */
  readonly fields: Fields;
}

/** The field that a receipt starts with: the state root before Byzantium, and the status since. */
export type Outcome = 'root' | 'status';

function readLog(raw: unknown): ReceiptLog {
  const log = readObject(raw, 'log');
  return {
    address: readHex(log.address, 'log.address'),
    topics: readList(log.topics, 'log.topics').map((topic) => readHex(topic, 'log.topics')),
    data: readHex(log.data, 'log.data'),
    hasTimestamp: log.blockTimestamp != null,
  };
}

export function readReceipt(raw: unknown): Receipt {
  const fields = readObject(raw, 'receipt');
  const type = readQuantity(fields.type ?? LEGACY, 'receipt.type');
  return {
    transactionHash: readHex(fields.transactionHash, 'receipt.transactionHash'),
    type: Number(type),
    logs: readList(fields.logs, 'receipt.logs').map(readLog),
    fields,
  };
}

/** Names a receipt's form for an error, if it is one whose encoding we cannot be sure of. */
export function describeUnknownForm({ type }: Receipt): string | undefined {
  if (KNOWN_TYPES.has(type)) return undefined;
  if (type === ARBITRUM_CLASSIC) return "Arbitrum's receipts from before Nitro";
  return `receipts of type 0x${type.toString(16)}`;
}

/**
 * OP Stack deposits have had a nonce since the Regolith fork, but it is hashed only since Canyon,
 * which added the version.
 */
function depositFields({ type, fields }: Receipt): Input[] {
  if (type !== OP_DEPOSIT || fields.depositReceiptVersion == null) return [];
  return [
    readQuantity(fields.depositNonce, 'receipt.depositNonce'),
    readQuantity(fields.depositReceiptVersion, 'receipt.depositReceiptVersion'),
  ];
}

function logFields({ address, topics, data }: LogContents): Input {
  return [
    readBytes(address, 'log.address'),
    topics.map((topic) => readBytes(topic, 'log.topics')),
    readBytes(data, 'log.data'),
  ];
}

/** The receipt as the trie holds it. */
export function encodeReceipt(receipt: Receipt, outcome: Outcome): Uint8Array {
  const { type, fields, logs } = receipt;
  if (type > LAST_TYPE) throw unprovable(describeUnknownForm(receipt) as string);
  const readOutcome = outcome === 'root' ? readBytes : readQuantity;
  const body = RLP.encode([
    readOutcome(fields[outcome], `receipt.${outcome}`),
    readQuantity(fields.cumulativeGasUsed, 'receipt.cumulativeGasUsed'),
    readBytes(fields.logsBloom, 'receipt.logsBloom'),
    logs.map(logFields),
    ...depositFields(receipt),
  ]);
  const isUntyped = type === LEGACY || type === ARBITRUM_CLASSIC;
  return isUntyped ? body : concatBytes(Uint8Array.of(type), body);
}
