import type { LogContents, LogVerifier } from '../verifier.js';
import { mayHaveLog } from './bloom.js';
import { mismatch, unprovable } from './errors.js';
import { readBytes, readHex, readList, readObject, toQuantity } from './fields.js';
import { proveHeader, type ProvenHeader } from './header.js';
import {
  describeUnknownForm,
  encodeReceipt,
  type Outcome,
  readReceipt,
  type Receipt,
} from './receipt.js';
import { stateSyncHash } from './state-sync.js';
import { orderedTrieRoot } from './trie.js';

const OUTCOMES: readonly Outcome[] = ['status', 'root'];
const ZERO = /^0x0*$/;

/**
 * The trie does not hold transaction hashes, so they can only be checked against the block's own
 * list.
 */
function checkTransactions(
  { number }: ProvenHeader,
  hashes: readonly string[],
  receipts: readonly Receipt[],
): void {
  if (receipts.length !== hashes.length) {
    const counts = `${hashes.length} transactions, but the node gave ${receipts.length} receipts`;
    throw mismatch(`Block ${number} has ${counts}`);
  }
  const index = receipts.findIndex(({ transactionHash }, at) => transactionHash !== hashes[at]);
  if (index >= 0) {
    throw mismatch(`Receipt ${index} of block ${number} is not that of its transaction ${index}`);
  }
}

function checkRoot({ number, receiptsRoot }: ProvenHeader, receipts: readonly Receipt[]): void {
  // Some nodes give both a status and a root, whichever of them the block's fork hashes.
  const outcomes = OUTCOMES.filter((name) => receipts.every(({ fields }) => fields[name] != null));
  const rootWith = (outcome: Outcome): string =>
    orderedTrieRoot(receipts.map((receipt) => encodeReceipt(receipt, outcome)));
  if (outcomes.some((outcome) => rootWith(outcome) === receiptsRoot)) return;

  if (ZERO.test(receiptsRoot)) throw unprovable(`block ${number}, whose receiptsRoot is zero`);
  const form = receipts.map(describeUnknownForm).find(Boolean);
  if (form) throw unprovable(`${form}, as in block ${number}`);
  if (!outcomes.length) throw mismatch(`A receipt of block ${number} lacks its status or root`);
  throw mismatch(
    `The receipts of block ${number} do not hash to its receiptsRoot ${receiptsRoot}`,
    'The node left out, added or changed something.',
  );
}

/**
 * A block is skipped if its bloom rules the filter out. That is sound only on a chain whose block
 * blooms have every bit of their receipts' blooms.
 */
function checkBloom({ number, logsBloom }: ProvenHeader, receipts: readonly Receipt[]): void {
  for (const { fields } of receipts) {
    const bloom = readBytes(fields.logsBloom, 'receipt.logsBloom');
    const isCovered = bloom.every((bits, index) => (bits & ~(logsBloom[index] ?? 0)) === 0);
    if (!isCovered) throw unprovable(`a chain whose blooms leave out logs, as in block ${number}`);
  }
}

/**
 * Builds each log afresh. What the node said of a log's place is not in the trie, and neither is a
 * `removed` flag or a field of its own, so none of that is passed on.
 */
function placeLogs(header: ProvenHeader, receipts: readonly Receipt[]): object[] {
  const blockNumber = toQuantity(header.number);
  const blockTimestamp = toQuantity(header.timestamp);
  const placed: object[] = [];
  for (const [transactionIndex, { transactionHash, logs }] of receipts.entries()) {
    for (const { address, topics, data, hasTimestamp } of logs) {
      const log = {
        address,
        topics,
        data,
        blockHash: header.hash,
        blockNumber,
        transactionHash,
        transactionIndex: toQuantity(transactionIndex),
        logIndex: toQuantity(placed.length),
        removed: false,
      };
      placed.push(hasTimestamp ? { ...log, blockTimestamp } : log);
    }
  }
  return placed;
}

function readTransactionHashes(block: unknown): string[] {
  const path = 'block.transactions';
  return readList(readObject(block, 'block').transactions, path).map((transaction) => {
    const hash = typeof transaction === 'string' ? transaction : readObject(transaction, path).hash;
    return readHex(hash, path);
  });
}

function provenLogs(
  block: unknown,
  rawReceipts: readonly unknown[],
  isWanted: (log: LogContents) => boolean = () => true,
): unknown[] {
  const header = proveHeader(block);
  const hashes = readTransactionHashes(block);
  const receipts = readList(rawReceipts, 'list of receipts').map(readReceipt);

  // Nodes differ on whether a block lists its state sync, but one that does must show the receipt.
  const syncHash = stateSyncHash(header);
  const endsWithSync = syncHash !== undefined && receipts.at(-1)?.transactionHash === syncHash;
  const stateSync = endsWithSync ? receipts.pop() : undefined;
  if (stateSync && hashes.at(-1) === syncHash) hashes.pop();

  checkTransactions(header, hashes, receipts);
  checkRoot(header, receipts);
  checkBloom(header, receipts);
  if (stateSync?.logs.some((log) => isWanted(log))) {
    const where = `block ${header.number} has one that matches, outside its receipts trie`;
    throw unprovable(`Polygon's state-sync logs from before PIP-74: ${where}`);
  }
  return placeLogs(header, receipts);
}

/**
 * For `logs({ verify: receiptProof })`. Holds each header against its hash, and a block's receipts
 * against the header's `receiptsRoot`, so that a log which is hidden, changed or invented shows.
 */
export const receiptProof: LogVerifier = {
  name: 'receiptProof',
  checkHeader(header) {
    proveHeader(header);
  },
  mayHaveLog,
  provenLogs,
};
