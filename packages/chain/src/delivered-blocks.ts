import {
  ancestorsFor,
  type BlockCheckpoints,
  type BlockWithAncestors,
  createBlockCheckpoints,
} from './block-checkpoints.js';
import { type Change, toChange, toRollback } from './changes.js';
import { ANY_HASH, type BlockRef, type Checkpoint, isOfOtherStream } from './checkpoint.js';
import type { OpenBlock, RecallableBlock } from './source.js';

/** A block that the subscriber has been given. Blocks without records are often left out. */
export interface DeliveredBlock<T> extends BlockWithAncestors {
  /** Its records, or a function that gives them again. Absent for a block known only from a checkpoint. */
  kept?: readonly T[] | (() => readonly T[]);
  /** Whether more of its records may follow. */
  isOpen?: boolean;
}

/** A block's records, in any of the forms in which a source may give them. */
export type Contents<T> = readonly T[] | OpenBlock<T> | RecallableBlock<T>;

/**
 * The blocks that a subscriber holds, as far back as the reorg window. Reverts are made from this
 * memory, since a node may forget orphaned blocks. The caller must emit the changes that it is given.
 * A block is added at once, but an undone one is removed only as its reverts are iterated.
 */
export interface DeliveredBlocks<T> {
  /** Oldest first, and never empty: a stream begins with the block below its first. */
  readonly blocks: readonly DeliveredBlock<T>[];
  /** The newest block. */
  readonly top: () => DeliveredBlock<T>;
  /** Adds a block, of which the subscriber may already have the first `skip` records. */
  readonly append: (ref: BlockRef, contents: Contents<T>, skip?: number) => Iterable<Change<T>>;
  /** Moves on to a block that has no records, unless the top is already that high. */
  readonly passUpTo: (ref: BlockRef) => void;
  /** Goes on with the open top block. If its records have changed, the block is undone. */
  readonly extend: (parentHash: string, contents: Contents<T>) => Iterable<Change<T>>;
  /** Reverts every block above `ancestor`, newest first. */
  readonly undoTo: (ancestor: DeliveredBlock<T>) => Iterable<Change<T>>;
  /** The place after the whole of this block. */
  readonly checkpointAfter: (block: DeliveredBlock<T>) => Checkpoint;
}

export interface DeliveredOptions<T> {
  readonly reorgWindow: number;
  readonly idOf: ((record: T) => string) | undefined;
  /** The digest by which checkpoints know their stream. */
  readonly streamDigest: number | undefined;
}

const NO_RECORDS: readonly never[] = [];

/** Whether the block is known only from the checkpoint at which the stream started. */
function isFromCheckpoint<T>({ kept }: DeliveredBlock<T>): boolean {
  return kept === undefined;
}

/** Whether the block's records came as a plain list, which is both whole and kept as it is. */
export function isRecordList<T>(contents: Contents<T>): contents is readonly T[] {
  return 'length' in contents;
}

function recall<T>({ kept }: DeliveredBlock<T>): readonly T[] | undefined {
  return typeof kept === 'function' ? kept() : kept;
}

function recordsIn<T>(contents: Contents<T>): readonly T[] {
  if ('soFar' in contents) return contents.soFar;
  return 'recall' in contents ? contents.records : contents;
}

/** The audited blocks that a checkpoint names, oldest first. Their records are unknown. */
function deliveredBlocksIn<T>(start: Checkpoint): DeliveredBlock<T>[] {
  const ownBlock: BlockRef = [start.number, start.hash];
  const refs = start.unaudited ? start.ancestors : [ownBlock, ...start.ancestors];
  return refs
    .map(([number, hash], index) => ({ number, hash, ancestors: refs.slice(index + 1) }))
    .reverse();
}

function* changesOf<T>(
  block: DeliveredBlock<T>,
  records: readonly T[],
  skip: number,
  checkpoints: BlockCheckpoints<T>,
): Iterable<Change<T>> {
  const { isOpen } = block;
  for (let index = skip; index < records.length; index++) {
    const record = records[index] as T;
    const endsBlock = !isOpen && index === records.length - 1;
    const checkpoint = (): Checkpoint =>
      endsBlock ? checkpoints.after(block) : checkpoints.inside(block, index + 1, record);
    yield toChange(record, false, checkpoint);
  }
}

/** Newest first. A revert's checkpoint is the place just before its record. */
function* revertsOf<T>(
  block: DeliveredBlock<T>,
  records: readonly T[],
  parent: DeliveredBlock<T>,
  checkpoints: BlockCheckpoints<T>,
): Iterable<Change<T>> {
  for (let index = records.length - 1; index >= 0; index--) {
    const checkpoint = (): Checkpoint => {
      const previous = records[index - 1];
      return previous ? checkpoints.inside(block, index, previous) : checkpoints.after(parent);
    };
    yield toChange(records[index] as T, true, checkpoint);
  }
}

export function createDeliveredBlocks<T extends object>(
  start: Checkpoint,
  { reorgWindow, idOf, streamDigest }: DeliveredOptions<T>,
): DeliveredBlocks<T> {
  const checkpoints = createBlockCheckpoints(idOf, streamDigest);
  const blocks = deliveredBlocksIn<T>(start);
  const top = (): DeliveredBlock<T> => blocks.at(-1) as DeliveredBlock<T>;

  // Under another filter the checkpoint's block may have other records, so it is delivered anew.
  // That takes a hash by which to look the block up, and an ancestor to roll back to.
  const mustRedoStart =
    isOfOtherStream(start, streamDigest) && start.hash !== ANY_HASH && blocks.length > 1;
  const startsInsideBlock = start.delivered !== undefined;
  // With unaudited blocks, the checkpoint's own block is among those, and `top` is a whole ancestor.
  top().isOpen = !start.unaudited && (mustRedoStart || startsInsideBlock);

  function push([number, hash]: BlockRef): DeliveredBlock<T> {
    // A block that was passed without a hash cannot help to find a fork, so its successor replaces it.
    // The block below the stream's start stays, since a reorg may go back to it.
    if (top().hash === ANY_HASH && !isFromCheckpoint(top())) blocks.pop();
    const ancestors = ancestorsFor(number, top(), reorgWindow);
    blocks.push({ number, hash, ancestors, kept: NO_RECORDS, isOpen: false });
    // One block below the window stays, as the common ancestor of the deepest reorg.
    while (number - (blocks[1] as DeliveredBlock<T>).number >= reorgWindow) blocks.shift();
    return top();
  }

  function passUpTo(ref: BlockRef): void {
    const [number] = ref;
    if (number > top().number) push(ref);
  }

  function fill(
    block: DeliveredBlock<T>,
    contents: Contents<T>,
    skip: number,
  ): Iterable<Change<T>> {
    // The records of an open block are copied, as its source may go on adding to them.
    const records = 'soFar' in contents ? [...contents.soFar] : recordsIn(contents);
    block.isOpen = 'soFar' in contents;
    block.kept = 'recall' in contents ? contents.recall : records;
    return skip < records.length ? changesOf(block, records, skip, checkpoints) : NO_RECORDS;
  }

  function* undoTo(ancestor: DeliveredBlock<T>): Iterable<Change<T>> {
    while (top() !== ancestor) {
      const block = top();
      // A recall may throw. The block is removed only after it, so that a retry still finds it.
      const records = recall(block);
      if (!records) {
        // This block and those below it are from before a restart, so one rollback stands for them.
        blocks.length = blocks.indexOf(ancestor) + 1;
        yield toRollback(ancestor.number + 1, block.number, () => checkpoints.after(ancestor));
        return;
      }
      blocks.pop();
      yield* revertsOf(block, records, top(), checkpoints);
    }
  }

  /** Undoes the top block alone, so that it is delivered again from its first record. */
  function undoTop(parentHash: string): Iterable<Change<T>> {
    const { number, ancestors } = top();
    const below = blocks.at(-2) as DeliveredBlock<T>;
    if (!isFromCheckpoint(top()) || below.number === number - 1) return undoTo(below);
    // A checkpoint need not name its block's parent. Without it, the rollback would reach further.
    const parent = { number: number - 1, hash: parentHash, ancestors };
    blocks.splice(-1, 0, parent);
    return undoTo(parent);
  }

  /**
   * The id of the last of the first `count` records. It is `null` if there is no such record, and
   * `undefined` if the source has no ids, so that a list which is too short differs even then.
   */
  function lastIdOf(records: readonly T[], count: number): string | null | undefined {
    const last = records[count - 1];
    return last ? idOf?.(last) : null;
  }

  function extend(parentHash: string, contents: Contents<T>): Iterable<Change<T>> {
    // Without `held`, the block is from the checkpoint, which says how much of it was delivered.
    const held = recall(top());
    if (!held && mustRedoStart) return undoTop(parentHash);
    const count = held?.length ?? start.delivered ?? 0;
    const records = recordsIn(contents);
    // After a restart or a reconnect, the source may not yet have got as far as the subscriber.
    if ('soFar' in contents && records.length < count) return NO_RECORDS;

    // If the records now come in another order, skipping `count` of them would skip the wrong ones.
    const expectedId = held ? lastIdOf(held, count) : start.lastId;
    if (lastIdOf(records, count) !== expectedId) return undoTop(parentHash);
    return fill(top(), contents, count);
  }

  return {
    blocks,
    top,
    append: (ref, contents, skip = 0) => fill(push(ref), contents, skip),
    passUpTo,
    extend,
    undoTo,
    checkpointAfter: checkpoints.after,
  };
}
