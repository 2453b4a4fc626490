import type { MillraceError } from '@millrace/core';
import * as c from '@millrace/core/codecs';
import { from, mergeMap, toArray } from 'rxjs';
import type { Node } from '../endpoints/ask.js';
import { isOutage, isRefusal } from '../endpoints/server-error.js';
import type { EvmHeader, Hex, RpcBlock, RpcTransaction } from '../records.js';
import { blockByHashOn, isAnnounced } from './headers.js';

const SINGLES_AT_ONCE = 16;
const LASTING_REFUSAL =
  /not (supported|allowed|enabled|implemented|found)|unsupported|disabled|forbidden|specify|required|too (many|large|big)|exceed|more than|index/i;
const NOBODY = `0x${'0'.repeat(40)}`;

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

/** Whether a node turned down this way of asking, so that another may work. */
export const isDeadEnd = (error: unknown): boolean =>
  ['SERVER_ERROR', 'DECODE_FAILED', 'LIMIT_EXCEEDED'].includes((error as MillraceError).code);

export function nullIfDeadEnd(error: unknown): null {
  if (isDeadEnd(error)) return null;
  throw error;
}

/** Gives `undefined` for a node that will never answer this way. An outage is thrown, to be outlasted. */
export function undefinedIfNeverServed(cause: unknown): undefined {
  const error = cause as MillraceError;
  const isLasting = !isRefusal(error) || !isOutage(error) || LASTING_REFUSAL.test(error.message);
  if (!isDeadEnd(error) || !isLasting) throw error;
}

const hashOf = (transaction: Hex | RpcTransaction): Hex =>
  typeof transaction === 'string' ? transaction : transaction.hash;

/** Calls `lookUp` for each item, a few at a time. */
export function forEachOf<T>(
  { wait }: Pick<Node, 'wait'>,
  items: Iterable<T>,
  lookUp: (item: T) => Promise<unknown>,
): Promise<unknown> {
  return wait(from(items).pipe(mergeMap(lookUp, SINGLES_AT_ONCE), toArray()));
}

async function inOneCall(node: Node, hash: string): Promise<(RawReceipt | null)[]> {
  if (node.member.traits.lackedMethods.has('eth_getBlockReceipts')) return [];
  const reply = node.call('eth_getBlockReceipts', [hash], { codec: rawReceipts });
  return (await reply.catch(nullIfDeadEnd)) ?? [];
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

  function keep(receipt: RawReceipt | null): void {
    // The system transaction that ends a Polygon block can name an orphan as its block.
    const isSystem = receipt?.from === NOBODY && receipt.transactionHash === hashes.at(-1);
    if (receipt && (receipt.blockHash === header.hash || isSystem)) {
      found.set(receipt.transactionHash, receipt);
    }
  }

  async function askFor(hash: string): Promise<void> {
    keep(await node.call('eth_getTransactionReceipt', [hash], { codec: rawReceipt }));
  }

  if (hashes.length) (await inOneCall(node, header.hash)).forEach(keep);
  const [first, ...others] = hashes.filter((hash) => !found.has(hash));
  if (first) {
    // A node that lacks one receipt usually lacks them all, so one call is enough to find out.
    await askFor(first);
    if (found.has(first)) await forEachOf(node, others, askFor);
  }
  const receipts = hashes.map((hash) => found.get(hash));
  return receipts.every((receipt) => receipt !== undefined) ? receipts : null;
}
