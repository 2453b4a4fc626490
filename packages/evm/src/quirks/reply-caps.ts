// Some nodes cut every `eth_getLogs` reply at a fixed number of logs, with no error. A reply that
// is smaller than an earlier one cannot have been cut, so only the largest yet need checking.
import { roundDown } from '../endpoints/adaptive-limit.js';
import type { Node } from '../endpoints/ask.js';
import type { Traits } from '../endpoints/traits.js';

/** No node is thought to cut below these, and checking one block costs its receipts. */
const SMALLEST_RANGE_CAP = 10;
const SMALLEST_BLOCK_CAP = 50;

export const isLikelyCap = (size: number): boolean =>
  size === roundDown(size) || Number.isInteger(Math.log2(size));

export function mayBeCut(traits: Traits, size: number, isOneBlock: boolean): boolean {
  const isLargest = size >= traits.largestReply;
  traits.largestReply = Math.max(traits.largestReply, size);
  if (size === traits.replyCap) return true;
  if (!isOneBlock) return isLargest && size >= SMALLEST_RANGE_CAP;
  // A contract may emit the same number of logs in every block, which is no reason to check each.
  return (
    isLargest &&
    size >= SMALLEST_BLOCK_CAP &&
    (isLikelyCap(size) || size !== traits.wholeBlockReply)
  );
}

/** Whether a reply of this size for a range would have to be checked, while one a little smaller would not. */
export const wouldTie = ({ largestReply }: Traits, size: number): boolean =>
  size === largestReply && size >= SMALLEST_RANGE_CAP;

export function noteCap({ pool, member }: Node, size: number): void {
  if (member.traits.replyCap === size) return;
  member.traits.replyCap = size;
  pool.inform(`${member.host()} cuts its replies at ${size} logs, so the rest are fetched apart`);
}
