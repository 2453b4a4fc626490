import { type Change, toChange, toRollback } from './changes.js';
import type { BlockRef, Checkpoint } from './checkpoint.js';
import type { DeliveredBlocks } from './delivered-blocks.js';
import type { Additions, SpanBlock } from './engine-source.js';
import type { Fingerprints } from './fingerprints.js';

/** The first `count` records of a block, which were delivered before the block's audit. */
export interface UnauditedBlock<T> {
  readonly number: number;
  readonly hash: string;
  readonly count: number;
  /** Absent for a block that is known only from a checkpoint. */
  readonly records?: readonly T[];
  /** For such a block, the checkpoint's digest of its records. */
  readonly digest?: number;
}

/**
 * The records that a subscriber holds above its delivered blocks, which an audit may yet correct.
 * A block moves to the delivered blocks when it passes. The methods that give changes do their work
 * as those are iterated, so that each change has the checkpoint of its own moment.
 */
export interface UnauditedBlocks<T> {
  /** Only blocks with records, oldest first. */
  readonly blocks: () => readonly UnauditedBlock<T>[];
  /** Delivers records that only follow what the subscriber holds. */
  readonly add: (additions: Additions<T>) => Iterable<Change<T>>;
  /** Delivers all but the first `skip` records of a block, and holds it at `index`. */
  readonly deliverUnaudited: (
    block: SpanBlock<T>,
    index: number,
    skip: number,
  ) => Iterable<Change<T>>;
  /** The same for an audited block, which replaces the oldest block here and counts as delivered. */
  readonly deliverAudited: (block: SpanBlock<T>, skip: number) => Iterable<Change<T>>;
  /** Gives a block that came from a checkpoint its records again, so that they can be reverted. */
  readonly restoreRecords: (index: number, block: SpanBlock<T>) => void;
  /** Reverts the blocks from `index` on, newest first, except the first `keep` records at `index`. */
  readonly undoFrom: (index: number, keep?: number) => Iterable<Change<T>>;
  /** The place after everything that the subscriber holds. */
  readonly checkpoint: () => Checkpoint;
}

function toUnaudited<T>({ number, hash, records }: SpanBlock<T>, count: number): UnauditedBlock<T> {
  return { number, hash, count, records };
}

function unauditedBlocksIn<T>({ unaudited = [] }: Checkpoint): UnauditedBlock<T>[] {
  return unaudited.map(([number, hash, count, digest]) => ({ number, hash, count, digest }));
}

/** Extends the checkpoint of the newest audited block, which becomes the first ancestor. */
function withUnaudited<T>(
  audited: Checkpoint,
  blocks: readonly UnauditedBlock<T>[],
  { digestOfBlock }: Fingerprints<T>,
): Checkpoint {
  const newest = blocks.at(-1);
  if (!newest) return audited;
  return {
    ...audited,
    number: newest.number,
    hash: newest.hash,
    delivered: newest.count,
    ancestors: [[audited.number, audited.hash], ...audited.ancestors],
    unaudited: blocks.map((block) => [block.number, block.hash, block.count, digestOfBlock(block)]),
  };
}

export function createUnauditedBlocks<T extends object>(
  start: Checkpoint,
  delivered: DeliveredBlocks<T>,
  fingerprints: Fingerprints<T>,
): UnauditedBlocks<T> {
  /** This list is replaced and never changed, since checkpoints that are built later refer to it. */
  let held: readonly UnauditedBlock<T>[] = unauditedBlocksIn(start);

  /** Notes the subscriber's place as it is now. The result builds its checkpoint on demand. */
  function snapshot(): () => Checkpoint {
    const base = delivered.top();
    const blocks = held;
    return () => withUnaudited(delivered.checkpointAfter(base), blocks, fingerprints);
  }

  /** Records from before a restart cannot be emitted again, so one rollback stands for them. */
  function* rollBackUnknown(index: number): Iterable<Change<T>> {
    const firstUnknown = held.findIndex(({ records }) => !records);
    if (firstUnknown < 0) return;
    // Blocks get their records back oldest first, so all from `firstUnknown` on lack them.
    const keptCount = Math.max(index, firstUnknown);
    const oldest = held[keptCount];
    const newest = held.at(-1);
    if (!oldest || !newest) return;
    held = held.slice(0, keptCount);
    yield toRollback(oldest.number, newest.number, snapshot());
  }

  function* undoFrom(index: number, keep = 0): Iterable<Change<T>> {
    yield* rollBackUnknown(index);
    while (held.length > index) {
      const block = held.at(-1) as UnauditedBlock<T>;
      if (held.length === index + 1 && block.count === keep) return;
      const count = block.count - 1;
      held = count > 0 ? held.with(-1, { ...block, count }) : held.slice(0, -1);
      yield toChange(block.records?.[count] as T, true, snapshot());
    }
  }

  function* deliverUnaudited(
    block: SpanBlock<T>,
    index: number,
    skip: number,
  ): Iterable<Change<T>> {
    const below = held.slice(0, index);
    for (let count = skip + 1; count <= block.records.length; count++) {
      held = [...below, toUnaudited(block, count)];
      yield toChange(block.records[count - 1] as T, false, snapshot());
    }
  }

  function deliverAudited(block: SpanBlock<T>, skip: number): Iterable<Change<T>> {
    if (held.length > 0) held = held.slice(1);
    return delivered.append([block.number, block.hash], block.records, skip);
  }

  /** Moves the blocks that have passed their audit unchanged, which emits nothing. */
  function markAuditedUpTo(audited: BlockRef): void {
    const [auditedHeight] = audited;
    let auditedCount = 0;
    for (const { number, hash, records = [], count } of held) {
      if (number > auditedHeight) break;
      delivered.append([number, hash], records, count);
      auditedCount++;
    }
    held = held.slice(auditedCount);
    delivered.passUpTo(audited);
  }

  function* add({ blocks, audited }: Additions<T>): Iterable<Change<T>> {
    if (audited) markAuditedUpTo(audited);
    for (const block of blocks) {
      const newest = held.at(-1);
      if (newest?.hash === block.hash) {
        yield* deliverUnaudited(block, held.length - 1, newest.count);
      } else {
        yield* deliverUnaudited(block, held.length, 0);
      }
    }
  }

  function restoreRecords(index: number, block: SpanBlock<T>): void {
    const { count } = held[index] as UnauditedBlock<T>;
    held = held.with(index, toUnaudited(block, count));
  }

  function checkpoint(): Checkpoint {
    return withUnaudited(delivered.checkpointAfter(delivered.top()), held, fingerprints);
  }

  return {
    blocks: () => held,
    add,
    deliverUnaudited,
    deliverAudited,
    restoreRecords,
    undoFrom,
    checkpoint,
  };
}
