// Some nodes cut every `eth_getLogs` reply at a fixed number of logs, with no error. A reply that
// is smaller than an earlier one cannot have been cut, so only the largest yet need checking.
import { roundDown } from '../endpoints/adaptive-limit.js';
import type { Node } from '../endpoints/node.js';
import type { Traits } from '../endpoints/traits.js';

/**
 * Smaller replies are never checked. The bound is higher for one block, whose check costs its
 * receipts.
 */
const SMALLEST_RANGE_CAP = 10;
const SMALLEST_BLOCK_CAP = 50;

/** Caps are round numbers or powers of two. */
export const isLikelyCap = (size: number): boolean =>
  size === roundDown(size) || Number.isInteger(Math.log2(size));

/** Notes the size of a reply, and tells whether it must be checked for having been cut. */
export function mayBeCut(traits: Traits, size: number, scope: 'block' | 'range'): boolean {
  const isLargest = size >= traits.largestReply;
  traits.largestReply = Math.max(traits.largestReply, size);
  if (size === traits.replyCap) return true;
  if (scope === 'range') return isLargest && size >= SMALLEST_RANGE_CAP;
  if (!isLargest || size < SMALLEST_BLOCK_CAP) return false;
  // A contract may emit the same number of logs in every block, which is no reason to check each.
  return isLikelyCap(size) || size !== traits.wholeBlockReply;
}

/**
 * Whether a range's reply of this size would have to be checked, while one a little smaller would
 * not.
 */
export const wouldEqualLargestReply = ({ largestReply }: Traits, size: number): boolean =>
  size === largestReply && size >= SMALLEST_RANGE_CAP;

/** Remembers that a node cuts its replies at this size, and says so once. */
export function noteCap({ pool, member }: Node, size: number): void {
  if (member.traits.replyCap === size) return;
  member.traits.replyCap = size;
  pool.inform(`${member.host()} cuts its replies at ${size} logs, so the rest are fetched apart`);
}
