import { type Checkpoint, type Mark, withCheckpoint } from './checkpoint.js';
import type { ChainRecord, Rollback } from './options.js';
import type { OpenBlock, RecallableBlock } from './source.js';

/** A block that the consumer has been given. */
export interface Entry<T> {
  readonly number: number;
  readonly hash: string;
  readonly ancestors: readonly Mark[];
  /** Unknown for a block that a checkpoint named. */
  recall?: () => readonly T[];
  /** Whether more of its records may follow. */
  isOpen?: boolean;
}

export type Change<T> = ChainRecord<T> | Rollback;
export type Contents<T> = readonly T[] | OpenBlock<T> | RecallableBlock<T>;

/** What the consumer holds. Each method yields the changes that bring the consumer along. */
export interface Ledger<T> {
  /** Newest first, and never empty. */
  readonly entries: readonly Entry<T>[];
  readonly top: () => Entry<T>;
  readonly append: (number: number, hash: string, contents: Contents<T>) => Iterable<Change<T>>;
  /** Goes on with the open top block. */
  readonly extend: (contents: Contents<T>) => Iterable<Change<T>>;
  readonly undoTo: (fork: Entry<T>) => Iterable<Change<T>>;
}

export const matches = (entry: Entry<unknown>, hash: string): boolean =>
  !entry.hash || entry.hash === hash;

const recordsIn = <T>(contents: Contents<T>): readonly T[] =>
  'soFar' in contents ? contents.soFar : 'recall' in contents ? contents.records : contents;

const NOTHING = {};

/** V8 takes ten times as long to add a field to a copy that began with the record's own spread. */
const flagged = <T>(record: T, reverted: boolean): ChainRecord<T> => ({
  ...NOTHING,
  ...record,
  reverted,
});

/** Keeps the oldest mark for each doubling of distance, down to the first beyond the window. */
function thin(marks: readonly Mark[], height: number, window: number): Mark[] {
  const octave = (mark: Mark | undefined): number => Math.clz32(mark ? height - mark[0] : 0);
  const kept = marks.filter((mark, index) => octave(mark) !== octave(marks[index + 1]));
  return kept.filter((_, index) => height - (kept[index - 1]?.[0] ?? height) < window);
}

export function createLedger<T extends object>(
  start: Checkpoint,
  window: number,
  idOf?: (record: T) => string,
): Ledger<T> {
  const marks: Mark[] = [[start.number, start.hash], ...start.ancestors];
  const entries = marks.map(([number, hash], index): Entry<T> => ({
    number,
    hash,
    ancestors: marks.slice(index + 1),
    isOpen: !index && !!start.delivered,
  }));
  const top = (): Entry<T> => entries[0] as Entry<T>;

  /** The place after `delivered` of a block's records, or after the whole block. */
  function checkpoint(entry: Entry<T>, delivered?: number, last?: T): Checkpoint {
    const { number, hash, ancestors } = entry;
    const inside = last && { delivered, ...(idOf && { lastId: idOf(last) }) };
    return { version: 1, number, hash, ...inside, ancestors };
  }

  function* fill(entry: Entry<T>, contents: Contents<T>, skip: number): Iterable<Change<T>> {
    const isOpen = (entry.isOpen = 'soFar' in contents);
    // An open block is copied, as its source may go on adding to it.
    const records = isOpen ? [...contents.soFar] : recordsIn(contents);
    entry.recall = 'recall' in contents ? contents.recall : () => records;
    for (let index = skip; index < records.length; index++) {
      const record = records[index] as T;
      const last = isOpen || index + 1 < records.length ? record : undefined;
      yield withCheckpoint(flagged(record, false), () => checkpoint(entry, index + 1, last));
    }
  }

  function append(number: number, hash: string, contents: Contents<T>): Iterable<Change<T>> {
    const parent = top();
    const ancestors = thin([[parent.number, parent.hash], ...parent.ancestors], number, window);
    entries.unshift({ number, hash, ancestors });
    while (number - (entries.at(-2) as Entry<T>).number >= window) entries.pop();
    return fill(top(), contents, 0);
  }

  function* undoTo(fork: Entry<T>): Iterable<Change<T>> {
    while (top() !== fork) {
      // In this order, so that a recall which throws leaves the block to be undone on the retry.
      const records = top().recall?.();
      const entry = entries.shift() as Entry<T>;
      const parent = top();
      if (!records) {
        entries.splice(0, entries.indexOf(fork));
        const rollback: Rollback = { rollback: true, from: fork.number + 1, to: entry.number };
        yield withCheckpoint(rollback, () => checkpoint(fork));
        return;
      }
      for (let index = records.length - 1; index >= 0; index--) {
        yield withCheckpoint(flagged(records[index] as T, true), () =>
          checkpoint(index ? entry : parent, index, records[index - 1]),
        );
      }
    }
  }

  function extend(contents: Contents<T>): Iterable<Change<T>> {
    const records = top().recall?.();
    const delivered = records?.length ?? start.delivered ?? 0;
    const idAt = (list: readonly T[]): unknown => {
      const last = list[delivered - 1];
      return last ? idOf?.(last) : null;
    };
    const known = recordsIn(contents);
    if ('soFar' in contents && known.length < delivered) return [];
    // Under another filter or order the count means nothing, so the block starts again.
    return idAt(known) === (records ? idAt(records) : start.lastId)
      ? fill(top(), contents, delivered)
      : undoTo(entries[1] as Entry<T>);
  }

  return { entries, top, append, extend, undoTo };
}
