import { type Change, toChange, toRollback } from './changes.js';
import type { Checkpoint, Mark } from './checkpoint.js';
import type { OpenBlock, RecallableBlock } from './source.js';

/** A block that the subscriber has been given. Blocks without records are often left out. */
export interface DeliveredBlock<T> {
  readonly number: number;
  readonly hash: string;
  readonly ancestors: readonly Mark[];
  /** Its records, or a function that gives them again. Absent for a block known only from a checkpoint. */
  kept?: readonly T[] | (() => readonly T[]);
  /** Whether more of its records may follow. */
  isOpen?: boolean;
}

export type Contents<T> = readonly T[] | OpenBlock<T> | RecallableBlock<T>;

/** The blocks that a subscriber holds. Each method yields the changes that bring it along. */
export interface DeliveredBlocks<T> {
  /** Oldest first, and never empty. */
  readonly blocks: readonly DeliveredBlock<T>[];
  readonly top: () => DeliveredBlock<T>;
  /** Adds a block, of which the subscriber may already have the first `skip` records. */
  readonly append: (place: Mark, contents: Contents<T>, skip?: number) => Iterable<Change<T>>;
  /** Adds a block that has no records. */
  readonly pass: (place: Mark) => void;
  /** Goes on with the open top block. */
  readonly extend: (parentHash: string, contents: Contents<T>) => Iterable<Change<T>>;
  readonly undoTo: (fork: DeliveredBlock<T>) => Iterable<Change<T>>;
  /** The place after the whole of this block. */
  readonly checkpointAfter: (block: DeliveredBlock<T>) => Checkpoint;
}

export interface DeliveredOptions<T> {
  readonly reorgWindow: number;
  readonly idOf: ((record: T) => string) | undefined;
  /** The digest by which checkpoints know their stream. */
  readonly stream: number | undefined;
}

export const hasHash = (block: { readonly hash: string }, hash: string): boolean =>
  !block.hash || block.hash === hash;

const NO_RECORDS: readonly never[] = [];

function recall<T>({ kept }: DeliveredBlock<T>): readonly T[] | undefined {
  return typeof kept === 'function' ? kept() : kept;
}

function recordsIn<T>(contents: Contents<T>): readonly T[] {
  if ('soFar' in contents) return contents.soFar;
  return 'recall' in contents ? contents.records : contents;
}

/** Keeps the oldest mark for each doubling of distance, down to the first beyond the window. */
function thin(marks: readonly Mark[], height: number, reorgWindow: number): Mark[] {
  const kept: Mark[] = [];
  for (let index = 0; index < marks.length; index++) {
    const mark = marks[index] as Mark;
    const older = marks[index + 1];
    const distance = height - mark[0];
    if (older && Math.clz32(height - older[0]) === Math.clz32(distance)) continue;
    kept.push(mark);
    if (distance >= reorgWindow) break;
  }
  return kept;
}

export function createDeliveredBlocks<T extends object>(
  start: Checkpoint,
  { reorgWindow, idOf, stream }: DeliveredOptions<T>,
): DeliveredBlocks<T> {
  // Unaudited blocks are kept elsewhere until they pass.
  const marks = start.unaudited
    ? start.ancestors
    : [[start.number, start.hash] as const, ...start.ancestors];
  const blocks: DeliveredBlock<T>[] = marks
    .map(([number, hash], index) => ({ number, hash, ancestors: marks.slice(index + 1) }))
    .reverse();
  const top = (): DeliveredBlock<T> => blocks.at(-1) as DeliveredBlock<T>;

  const isOfOtherStream = start.stream !== undefined && start.stream !== stream;
  // Under another filter, the checkpoint's block may have records after the last one delivered.
  const mustRedoTop = isOfOtherStream && !!start.hash && blocks.length > 1;
  top().isOpen = !start.unaudited && (mustRedoTop || !!start.delivered);

  /** The place after `delivered` of a block's records, or without `last` after the whole block. */
  function checkpoint(block: DeliveredBlock<T>, delivered?: number, last?: T): Checkpoint {
    const { number, hash, ancestors } = block;
    const inside = last && { delivered, ...(idOf && { lastId: idOf(last) }) };
    const known = stream !== undefined && { stream };
    return { version: 1, number, hash, ...inside, ancestors, ...known };
  }

  function push([number, hash]: Mark): DeliveredBlock<T> {
    // An empty stretch of final history ends without a hash, and is of no use once it is passed.
    if (!top().hash && top().kept) blocks.pop();
    const parent = top();
    const older: Mark[] = [[parent.number, parent.hash], ...parent.ancestors];
    blocks.push({
      number,
      hash,
      ancestors: thin(older, number, reorgWindow),
      kept: NO_RECORDS,
      isOpen: false,
    });
    while (number - (blocks[1] as DeliveredBlock<T>).number >= reorgWindow) blocks.shift();
    return top();
  }

  function* changesOf(
    block: DeliveredBlock<T>,
    records: readonly T[],
    skip: number,
  ): Iterable<Change<T>> {
    const { isOpen } = block;
    for (let index = skip; index < records.length; index++) {
      const record = records[index] as T;
      const last = isOpen || index + 1 < records.length ? record : undefined;
      yield toChange(record, false, () => checkpoint(block, index + 1, last));
    }
  }

  function fill(
    block: DeliveredBlock<T>,
    contents: Contents<T>,
    skip: number,
  ): Iterable<Change<T>> {
    // An open block is copied, as its source may go on adding to it.
    const records = 'soFar' in contents ? [...contents.soFar] : recordsIn(contents);
    block.isOpen = 'soFar' in contents;
    block.kept = 'recall' in contents ? contents.recall : records;
    return skip < records.length ? changesOf(block, records, skip) : NO_RECORDS;
  }

  function* undoTo(fork: DeliveredBlock<T>): Iterable<Change<T>> {
    while (top() !== fork) {
      const block = top();
      // In this order, so that a recall which throws leaves the block to be undone on the retry.
      const records = recall(block);
      if (!records) {
        blocks.length = blocks.indexOf(fork) + 1;
        yield toRollback(fork.number + 1, block.number, () => checkpoint(fork));
        return;
      }
      blocks.pop();
      const parent = top();
      for (let index = records.length - 1; index >= 0; index--) {
        const before = (): Checkpoint =>
          index ? checkpoint(block, index, records[index - 1]) : checkpoint(parent);
        yield toChange(records[index] as T, true, before);
      }
    }
  }

  /** Undoes the top block alone, so that it is delivered again from its first record. */
  function restartTop(parentHash: string): Iterable<Change<T>> {
    const number = top().number - 1;
    const below = blocks.at(-2) as DeliveredBlock<T>;
    if (below.number < number && !top().kept) {
      blocks.splice(-1, 0, { number, hash: parentHash, ancestors: top().ancestors });
    }
    return undoTo(blocks.at(-2) as DeliveredBlock<T>);
  }

  function extend(parentHash: string, contents: Contents<T>): Iterable<Change<T>> {
    const given = recall(top());
    if (!given && mustRedoTop) return restartTop(parentHash);
    const count = given?.length ?? start.delivered ?? 0;
    const records = recordsIn(contents);
    if ('soFar' in contents && records.length < count) return [];

    const lastIdIn = (list: readonly T[]): string | null | undefined => {
      const last = list[count - 1];
      return last ? idOf?.(last) : null;
    };
    const expectedId = given ? lastIdIn(given) : start.lastId;
    // In another order the count means nothing.
    if (lastIdIn(records) !== expectedId) return restartTop(parentHash);
    return fill(top(), contents, count);
  }

  return {
    blocks,
    top,
    append: (place, contents, skip = 0) => fill(push(place), contents, skip),
    pass: (place) => void push(place),
    extend,
    undoTo,
    checkpointAfter: (block) => checkpoint(block),
  };
}
