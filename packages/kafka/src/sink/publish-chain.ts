import { type Checkpoint, checkpointOf, isRollback, type Rollback } from '@millrace/chain';
import { boundedConcatBatch, MillraceError } from '@millrace/core';
import {
  concat,
  concatMap,
  defer,
  EMPTY,
  filter,
  from,
  ignoreElements,
  type Observable,
  of,
  takeUntil,
} from 'rxjs';
import { type Context, requireTopic } from '../context.js';
import type { Read } from '../source/read.js';
import { encode } from './encode.js';
import {
  journalEntry,
  type Mark,
  type Row,
  search$,
  standing,
  type Tail,
  unpublished,
} from './journal.js';
import type { KafkaPublishOptions } from './options.js';
import { checkOptions } from './publish.js';
import { type Send, withSender } from './sender.js';

export interface KafkaChainOptions<T = unknown> extends Omit<
  KafkaPublishOptions<T>,
  'overflow' | 'onDrop' | 'upstream'
> {
  /** The topic in which the publisher keeps its place. Default: `${topic}.journal`. */
  readonly journal?: string | undefined;
}

/** Opens a chain stream at a checkpoint, which is `undefined` the first time. */
export type OpenChain<T> = (from: Checkpoint | undefined) => Observable<T | Rollback>;

interface Revertible {
  readonly reverted: boolean;
}

/** Runs of records, with each rollback apart. */
function segmentsOf<T extends object>(changes: (T | Rollback)[]): (T[] | Rollback)[] {
  const segments: (T[] | Rollback)[] = [];
  for (const change of changes) {
    const open = segments.at(-1);
    if (isRollback(change)) segments.push(change);
    else if (Array.isArray(open)) open.push(change);
    else segments.push([change]);
  }
  return segments;
}

export function publishChain<T extends Revertible>(
  context: Context,
  read: Read,
  name: string,
  open: OpenChain<T>,
  options: KafkaChainOptions<T>,
): Observable<T[]> {
  const topic = requireTopic(name);
  const journal = requireTopic(options.journal ?? `${topic}.journal`);
  if (journal === topic) {
    throw new MillraceError('INVALID_ARGUMENT', 'journal must be a topic of its own');
  }
  if (typeof open !== 'function') {
    const summary = 'publishChain takes a function, such as (from) => eth.blocks({ from })';
    throw new MillraceError('INVALID_ARGUMENT', summary);
  }
  const { closed$ } = context.group;

  function run$(send: Send): Observable<T[]> {
    let written = 0;
    const note$ = (entries: (Row<T> | Mark)[]): Observable<never> =>
      send(
        journal,
        entries.map((entry) => journalEntry(journal, entry)),
      ).pipe(ignoreElements());

    /** Encodes at once, so that a record which cannot be written never enters the journal. */
    function deliver$(rows: Row<T>[], mark: Mark): Observable<T[]> {
      const records = rows.map(({ record }) => record);
      const messages = records.map((record) => encode(topic, record, options));
      return concat(
        send(topic, messages).pipe(ignoreElements()),
        note$([{ ...mark, published: mark.written }]),
        of(records),
      );
    }

    function write$(changes: Omit<Row<T>, 'sequence'>[], checkpoint: Checkpoint): Observable<T[]> {
      const published = written;
      const rows = changes.map((change) => ({ ...change, sequence: ++written }));
      const mark = { written, published, checkpoint };
      return concat(note$([...rows, mark]), deliver$(rows, mark));
    }

    function records$(records: T[]): Observable<T[]> {
      const changes = records.map((record) => ({ record, height: checkpointOf(record).number }));
      return write$(changes, checkpointOf(records.at(-1) as T));
    }

    /** A rollback has no key, and no place among the partitions. Reverts have both. */
    function rollback$(rollback: Rollback): Observable<T[]> {
      const find = (tail: Tail<T>): Row<T>[] | undefined => standing(tail, rollback.from);
      return search$(context, read, journal, find).pipe(
        concatMap((rows) => {
          const reverts = rows.map((row) => ({
            ...row,
            record: { ...row.record, reverted: true },
          }));
          return write$(reverts, checkpointOf(rollback));
        }),
      );
    }

    const follow$ = (checkpoint: Checkpoint | undefined): Observable<T[]> =>
      defer(() => open(checkpoint)).pipe(
        takeUntil(closed$),
        boundedConcatBatch(
          (changes) =>
            from(segmentsOf(changes)).pipe(
              concatMap((part) => (Array.isArray(part) ? records$(part) : rollback$(part))),
            ),
          {
            maxBatch: options.maxBatch,
            maxBuffered: options.maxBuffered,
            pauseAt: options.pauseAt,
          },
        ),
      );

    function recover(tail: Tail<T>, isWhole: boolean): Observable<T[]> | undefined {
      const { mark } = tail;
      if (!mark) return isWhole ? follow$(undefined) : undefined;
      const rows = unpublished(tail);
      written = mark.written;
      return rows && concat(rows.length ? deliver$(rows, mark) : EMPTY, follow$(mark.checkpoint));
    }

    return search$(context, read, journal, recover).pipe(
      takeUntil(closed$),
      concatMap((resumed$) => resumed$),
      filter((records) => records.length > 0),
    );
  }

  return withSender(context, checkOptions(options), run$);
}
