// Fetches all the receipts of a block from one node, by whichever method that node has.
import * as c from '@millrace/core/codecs';
import type { Node } from '../endpoints/node.js';
import { nullIfRefused } from '../endpoints/server-error.js';
import { forEachConcurrently } from '../for-each-concurrently.js';
import type { EvmHeader, Hex, RpcBlock, RpcTransaction } from '../records.js';
import { blockByHashOn, isAnnounced } from './headers.js';

const ZERO_ADDRESS = `0x${'0'.repeat(40)}`;

/** A receipt as the node spelled it. */
export interface RawReceipt {
  readonly transactionHash: string;
  readonly blockHash?: unknown;
  readonly from?: unknown;
  readonly logs?: unknown;
}

const rawReceipt = c.nullable(
  c.object<RawReceipt>('Receipt', { transactionHash: c.string } as never),
);
const rawReceipts = c.nullable(c.array(rawReceipt));

const hashOf = (transaction: Hex | RpcTransaction): Hex =>
  typeof transaction === 'string' ? transaction : transaction.hash;

/** What `eth_getBlockReceipts` gives. That is nothing if the node lacks or refuses the method. */
async function blockReceiptsOn(node: Node, hash: string): Promise<(RawReceipt | null)[]> {
  if (node.member.traits.lackedMethods.has('eth_getBlockReceipts')) return [];
  const reply = node.call('eth_getBlockReceipts', [hash], { codec: rawReceipts });
  return (await reply.catch(nullIfRefused)) ?? [];
}

/**
 * One receipt for each transaction of a block, in order, or `null` if the node lacks any. Those
 * that `eth_getBlockReceipts` does not give are asked for singly.
 */
export async function receiptsOn(node: Node, header: EvmHeader): Promise<RawReceipt[] | null> {
  const block = isAnnounced(header) ? await blockByHashOn(node, header.hash) : (header as RpcBlock);
  if (!block) return null;
  const hashes = [...new Set(block.transactions.map(hashOf))];
  const found = new Map<string, RawReceipt>();

  /** Keeps a receipt only if it is of this block, and not of an orphan that had its transaction. */
  function keep(receipt: RawReceipt | null): void {
    // The system transaction that ends a Polygon block can name an orphan as its block.
    const isSystem = receipt?.from === ZERO_ADDRESS && receipt.transactionHash === hashes.at(-1);
    if (receipt && (receipt.blockHash === header.hash || isSystem)) {
      found.set(receipt.transactionHash, receipt);
    }
  }

  async function askFor(hash: string): Promise<void> {
    keep(await node.call('eth_getTransactionReceipt', [hash], { codec: rawReceipt }));
  }

  if (hashes.length) {
    for (const receipt of await blockReceiptsOn(node, header.hash)) keep(receipt);
  }
  const [first, ...others] = hashes.filter((hash) => !found.has(hash));
  if (first) {
    // A node that lacks one receipt usually lacks them all, so one call is enough to find out.
    await askFor(first);
    if (found.has(first)) await forEachConcurrently(node.wait, others, askFor);
  }
  const receipts = hashes.map((hash) => found.get(hash));
  return receipts.every((receipt) => receipt !== undefined) ? receipts : null;
}
