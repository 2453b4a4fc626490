// Builds the checkpoints of delivered blocks. Users store these, so their format must not change.
import type { BlockRef, Checkpoint } from './checkpoint.js';

/** What a checkpoint says about its block. */
export interface BlockWithAncestors {
  readonly number: number;
  readonly hash: string;
  /** Ever sparser earlier blocks, newest first. */
  readonly ancestors: readonly BlockRef[];
}

export interface BlockCheckpoints<T> {
  /** The place after the whole of this block. */
  readonly after: (block: BlockWithAncestors) => Checkpoint;
  /** The place after the first `count` records of this block, which end with `last`. */
  readonly inside: (block: BlockWithAncestors, count: number, last: T) => Checkpoint;
}

export function createBlockCheckpoints<T>(
  idOf: ((record: T) => string) | undefined,
  streamDigest: number | undefined,
): BlockCheckpoints<T> {
  // A field that does not apply is left out, so that a checkpoint equals its own JSON.
  const streamField = streamDigest === undefined ? undefined : { stream: streamDigest };
  return {
    after({ number, hash, ancestors }) {
      return { version: 1, number, hash, ancestors, ...streamField };
    },
    inside({ number, hash, ancestors }, delivered, last) {
      const idField = idOf ? { lastId: idOf(last) } : undefined;
      return { version: 1, number, hash, delivered, ...idField, ancestors, ...streamField };
    },
  };
}

/** The base-2 logarithm, rounded down: 0 for 1, 1 for 2 and 3, 2 for 4 to 7, and so on. */
const floorLog2 = (distance: number): number => 31 - Math.clz32(distance);

/**
 * Chooses the ancestors for a new block at `height`: the oldest for each doubling of distance, down
 * to the first that no reorg can reach. So a checkpoint stays small, yet can find any fork.
 */
export function ancestorsFor(
  height: number,
  parent: BlockWithAncestors,
  reorgWindow: number,
): BlockRef[] {
  const candidates: BlockRef[] = [[parent.number, parent.hash], ...parent.ancestors];
  const ancestors: BlockRef[] = [];
  for (let index = 0; index < candidates.length; index++) {
    const candidate = candidates[index] as BlockRef;
    const distance = height - candidate[0];
    const older = candidates[index + 1];
    if (older && floorLog2(height - older[0]) === floorLog2(distance)) continue;
    ancestors.push(candidate);
    if (distance >= reorgWindow) break;
  }
  return ancestors;
}
