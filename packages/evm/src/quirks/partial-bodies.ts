// A node can give a block with transactions left out or listed twice.
import * as c from '@millrace/core/codecs';
import { blockByHashOn } from '../blocks/headers.js';
import type { Node } from '../endpoints/node.js';
import { nullIfRefused } from '../endpoints/server-error.js';
import { forEachConcurrently } from '../for-each-concurrently.js';
import type { MinedTransaction, RpcBlock } from '../records.js';

const COUNT_METHOD = 'eth_getBlockTransactionCountByHash';
/** The root of a trie with nothing in it, or a root that a chain does not fill in. */
const EMPTY_ROOT = /^0x(56e81f171bcc55a6ff8345e692c0f86e5b48e01b996cadc001622fb5e363b421|0*)$/;

/** Whether a block has no transactions although its header says that some ran. */
export function lacksBody({ transactions, transactionsRoot, gasUsed }: RpcBlock<unknown>): boolean {
  const hasRoot = typeof transactionsRoot === 'string' && !EMPTY_ROOT.test(transactionsRoot);
  return transactions.length === 0 && hasRoot && Boolean(gasUsed);
}

/** The node's own count of a block's transactions, if it gives one. Only this shows a list cut short. */
export async function countOn(node: Node, hash: string): Promise<number | null> {
  if (node.member.traits.lackedMethods.has(COUNT_METHOD)) return null;
  return node.call(COUNT_METHOD, [hash], { codec: c.nullable(c.integer) }).catch(nullIfRefused);
}

/**
 * A block's transactions, each once and in order. A list that looks short or out of order is held
 * against the block's list of hashes, and what it lacks is asked for singly.
 */
export async function wholeTransactionsOn(
  node: Node,
  block: RpcBlock<MinedTransaction>,
  count: number | null,
): Promise<MinedTransaction[] | null> {
  const byHash = new Map(block.transactions.map((tx) => [tx.hash, tx]));
  const listed = [...byHash.values()];
  const isInPlace = (tx: MinedTransaction, index: number): boolean =>
    tx.transactionIndex === index && tx.blockHash === block.hash;
  const looksWhole = listed.every(isInPlace) && listed.length >= (count ?? 0) && !lacksBody(block);
  if (looksWhole) return listed;

  const withHashes = await blockByHashOn(node, block.hash);
  if (!withHashes) return null;
  // That list may be short too, so the longer of the two is believed.
  const ownHashes = new Set(withHashes.transactions);
  const hashes = ownHashes.size >= byHash.size ? [...ownHashes] : [...byHash.keys()];
  const missing = hashes.filter((hash) => !byHash.has(hash));
  await forEachConcurrently(node.wait, missing, async (hash) => {
    const tx = await node.call<MinedTransaction>('eth_getTransactionByHash', [hash]);
    if (tx?.hash === hash) byHash.set(hash, tx);
  });
  if (!missing.every((hash) => byHash.has(hash))) return null;

  return hashes.map((hash, transactionIndex) => {
    const tx = byHash.get(hash) as MinedTransaction;
    // Polygon's system transaction can keep the place that it had in an orphan.
    if (tx.blockHash === block.hash) return tx;
    return { ...tx, blockHash: block.hash, blockNumber: block.number, transactionIndex };
  });
}
