import type { Checkpoint } from '@millrace/chain';
import { MillraceError } from '@millrace/core';
import { isObject } from '@millrace/core/codecs';
import {
  concatMap,
  defer,
  filter,
  finalize,
  type Observable,
  of,
  reduce,
  takeWhile,
  throwIfEmpty,
} from 'rxjs';
import type { Fetched, Outgoing } from '../clients/driver.js';
import { kafkaFailure } from '../clients/failures.js';
import { type Context, createLink, disconnect } from '../context.js';
import { valueOf } from '../source/message.js';
import type { Read } from '../source/read.js';
import { encode } from './encode.js';

/*
 * A checkpoint saved after each batch is not enough: a publisher that dies between the two leaves
 * records that nothing would revert. So a batch goes first to a journal, on one partition:
 * its rows, then a mark that makes them count. A second mark follows once the topic has them.
 */

export interface Row<T> {
  /** Counts from 1. Retries and restarts may write a number again, and the last one counts. */
  readonly sequence: number;
  readonly height: number;
  readonly record: T;
}

export interface Mark {
  /** The rows up to this one count, and those up to `published` are in the topic. */
  readonly written: number;
  readonly published: number;
  readonly checkpoint: Checkpoint;
}

/** The end of a journal. */
export interface Tail<T> {
  mark: Mark | undefined;
  readonly rows: Map<number, Row<T>>;
}

const FIRST_WINDOW = 2048;

export function journalEntry(journal: string, entry: Row<unknown> | Mark): Outgoing {
  return { ...encode(journal, entry, {}), partition: 0 };
}

/** The rows that may not have reached the topic, or `undefined` if the tail is too short to tell. */
export function unpublished<T>({ mark, rows }: Tail<T>): Row<T>[] | undefined {
  if (!mark) return undefined;
  const { written, published } = mark;
  const found = Array.from({ length: written - published }, (_, i) => rows.get(published + 1 + i));
  return found.every((row) => !!row) ? found : undefined;
}

/** The rows from `height` up that no revert has undone, newest first. */
export function standing<T extends { reverted: boolean }>(
  { mark, rows }: Tail<T>,
  height: number,
): Row<T>[] | undefined {
  const found: Row<T>[] = [];
  // A chain stream is a stack: each revert undoes the newest record that still stands.
  let reverts = 0;
  for (let sequence = mark?.written ?? 0; sequence > 0; sequence--) {
    const row = rows.get(sequence);
    if (!row) return undefined;
    if (row.record.reverted) reverts++;
    else if (reverts) reverts--;
    else if (row.height < height) break;
    else found.push(row);
  }
  return found;
}

function bounds$(context: Context, journal: string): Observable<{ low: number; high: number }> {
  async function ask(): Promise<{ low: number; high: number }> {
    const admin = context.driver.admin();
    try {
      await admin.connect();
      const first = (await admin.fetchTopicOffsets(journal)).find(({ partition }) => !partition);
      return { low: Number(first?.low), high: Number(first?.high) };
    } catch (error) {
      throw kafkaFailure(error, `Cannot read the journal ${journal}`, false);
    } finally {
      await disconnect(admin);
    }
  }
  return defer(() => {
    const link = createLink(context);
    link.set({ state: 'connecting', attempt: 1 });
    return defer(ask).pipe(link.healing(), finalize(link.close));
  });
}

function enter<T>(tail: Tail<T>, message: Fetched, journal: string): Tail<T> {
  const entry = valueOf(message);
  if (isObject(entry) && 'written' in entry) tail.mark = entry as unknown as Mark;
  else if (isObject(entry) && 'sequence' in entry) {
    tail.rows.set(entry.sequence as number, entry as unknown as Row<T>);
  } else
    throw new MillraceError('DECODE_FAILED', `${journal} holds something other than a journal`);
  return tail;
}

/** Reads ever more of the journal's end, until `find` has its answer. */
export function search$<T, Found>(
  context: Context,
  read: Read,
  journal: string,
  find: (tail: Tail<T>, isWhole: boolean) => Found | undefined,
): Observable<Found> {
  function tail$(first: number, high: number): Observable<Tail<T>> {
    const empty: Tail<T> = { mark: undefined, rows: new Map() };
    if (first >= high) return of(empty);
    const isLast = ({ offset }: Fetched): boolean => Number(offset) >= high - 1;
    let finished = false;
    return read(journal, {
      // The interface offers no way to read without a group.
      groupId: `${journal}-${crypto.randomUUID()}`,
      start: (marks) => Math.min(first, marks.high),
      unpack: (message, { partition }) => (partition ? [] : [message]),
    }).pipe(
      takeWhile((message) => !(finished = isLast(message)), true),
      reduce((tail, message) => enter(tail, message, journal), empty),
      filter(() => finished),
      throwIfEmpty(() => new MillraceError('CLOSED', `Closed while reading ${journal}`)),
    );
  }

  function widen$(low: number, high: number, window: number): Observable<Found> {
    const first = Math.max(low, high - window);
    return tail$(first, high).pipe(
      concatMap((tail) => {
        const found = find(tail, first === 0);
        if (found !== undefined) return of(found);
        if (first > low) return widen$(low, high, window * 8);
        throw new MillraceError('GAP', `${journal} has lost entries that the publisher needs`, {
          hint: 'Raise its retention. To start afresh, name another `journal`.',
        });
      }),
    );
  }

  return bounds$(context, journal).pipe(
    concatMap(({ low, high }) => widen$(low, high, FIRST_WINDOW)),
  );
}
