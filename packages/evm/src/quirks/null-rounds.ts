// Filecoin and others have heights without a block. Nodes answer for one with `null` or an error.
import type { EvmHeader } from '../records.js';

/** How many heights in a row may be empty, on a node that has named a null round, and on any other. */
const LONGEST_NAMED_RUN = 1000;
const LONGEST_RUN = 3;

export type HeaderLookup = (height: number) => Promise<EvmHeader | null>;

/** The first block among the `count` heights above (1) or below (-1) `from`. */
async function nearest(
  lookUp: HeaderLookup,
  from: number,
  direction: 1 | -1,
  count: number,
): Promise<EvmHeader | null> {
  for (let step = 1; step <= count; step++) {
    const header = await lookUp(from + direction * step);
    if (header) return header;
  }
  return null;
}

/**
 * If the chain skipped this height, gives the block just below it. A skipped height is told from
 * one that the node merely lacks by the block above it, whose parent is then the block below.
 */
export async function blockBelowSkipped(
  lookUp: HeaderLookup,
  height: number,
  headHeight: number,
  namesNullRounds: boolean,
): Promise<EvmHeader | null> {
  const longest = namesNullRounds ? LONGEST_NAMED_RUN : LONGEST_RUN;
  const above = await nearest(lookUp, height, 1, Math.min(longest, headHeight - height));
  if (!above) return null;
  const below = await nearest(lookUp, height, -1, Math.min(longest, height));
  return below?.hash === above.parentHash ? below : null;
}
