import { type Checkpoint, isRollback, type Rollback } from '@millrace/chain';
import { boundedConcatBatch } from '@millrace/core';
import { invalidArgument } from '@millrace/core/internal';
import { concat, concatMap, defer, EMPTY, filter, from, type Observable, takeUntil } from 'rxjs';
import { requireTopic } from '../arguments.js';
import type { KafkaContext } from '../context.js';
import type { ReadValues } from '../source/read.js';
import {
  type JournalMark,
  type JournalRow,
  type JournalTail,
  unpublishedRows,
  unrevertedRows,
} from './journal.js';
import { createJournalSearch } from './journal-search.js';
import { createJournalWriter, type JournalWriter } from './journal-writer.js';
import { checkPublishOptions, type KafkaPublishOptions } from './options.js';
import { withSender } from './sender.js';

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

/** Where the last publisher stopped. A new journal has no mark. */
interface LastRun<T> {
  readonly mark: JournalMark | undefined;
  readonly unpublished: JournalRow<T>[];
}

/** Returns `undefined` if the tail is too short to tell. */
function findLastRun<T>(tail: JournalTail<T>, isWhole: boolean): LastRun<T> | undefined {
  const { mark } = tail;
  if (!mark) return isWhole ? { mark, unpublished: [] } : undefined;
  const unpublished = unpublishedRows(tail);
  return unpublished ? { mark, unpublished } : undefined;
}

/** Splits a batch into runs of records, with each rollback apart. */
function splitAtRollbacks<T extends object>(changes: (T | Rollback)[]): (T[] | Rollback)[] {
  const parts: (T[] | Rollback)[] = [];
  for (const change of changes) {
    const lastPart = parts.at(-1);
    if (isRollback(change)) parts.push(change);
    else if (Array.isArray(lastPart)) lastPart.push(change);
    else parts.push([change]);
  }
  return parts;
}

/** Finishes what the last publisher left undone, and then follows the chain from its checkpoint. */
export function publishChain<T extends Revertible>(
  context: KafkaContext,
  readValues: ReadValues,
  name: string,
  open: OpenChain<T>,
  options: KafkaChainOptions<T>,
): Observable<T[]> {
  const topic = requireTopic(name);
  const journal = requireTopic(options.journal ?? `${topic}.journal`);
  if (journal === topic) throw invalidArgument('journal must be a topic of its own');
  if (typeof open !== 'function') {
    throw invalidArgument('publishChain takes a function, such as (from) => eth.blocks({ from })');
  }
  const { maxBatchBytes } = checkPublishOptions(options);
  const { maxBatch, maxBuffered, pauseAt } = options;
  const { closed$ } = context.clientGroup;
  const searchJournal = createJournalSearch<T>(context, readValues, journal);

  function publishPart(writer: JournalWriter<T>, part: T[] | Rollback): Observable<T[]> {
    if (Array.isArray(part)) return writer.publishRecords(part);
    // A rollback has no key, and so no place among the partitions. It becomes reverts, which have.
    return searchJournal((tail) => unrevertedRows(tail, part.from)).pipe(
      concatMap((rows) => writer.publishReverts(rows, part)),
    );
  }

  function follow(writer: JournalWriter<T>, checkpoint: Checkpoint | undefined): Observable<T[]> {
    const publishBatch = (changes: (T | Rollback)[]): Observable<T[]> =>
      from(splitAtRollbacks(changes)).pipe(concatMap((part) => publishPart(writer, part)));
    return defer(() => open(checkpoint)).pipe(
      takeUntil(closed$),
      boundedConcatBatch(publishBatch, { maxBatch, maxBuffered, pauseAt }),
    );
  }

  return withSender(context, maxBatchBytes, (send) =>
    searchJournal(findLastRun).pipe(
      takeUntil(closed$),
      concatMap(({ mark, unpublished }) => {
        const writer = createJournalWriter({ topic, journal, options, send }, mark?.written ?? 0);
        const leftOver$ = mark && unpublished.length > 0 ? writer.finish(unpublished, mark) : EMPTY;
        return concat(leftOver$, follow(writer, mark?.checkpoint));
      }),
      filter((records) => records.length > 0),
    ),
  );
}
