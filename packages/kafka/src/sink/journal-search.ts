import { MillraceError } from '@millrace/core';
import {
  concatMap,
  defer,
  filter,
  finalize,
  map,
  type Observable,
  of,
  take,
  tap,
  throwIfEmpty,
} from 'rxjs';
import { disconnect } from '../clients/disconnect.js';
import type { Driver, FetchedMessage } from '../clients/driver.js';
import { asKafkaError } from '../clients/errors.js';
import type { KafkaContext } from '../context.js';
import type { ReadValues } from '../source/read.js';
import type { Watermarks } from '../source/shared-topic.js';
import { createStatusReporter } from '../status.js';
import { addToTail, type JournalTail } from './journal.js';

/**
 * Reads ever more of a journal's end, until `find` returns an answer, and emits that. `isWhole` says
 * that the tail reaches back to the journal's first entry.
 */
export type SearchJournal<T> = <Found>(
  find: (tail: JournalTail<T>, isWhole: boolean) => Found | undefined,
) => Observable<Found>;

/** How many entries are read at first, and how many times more at each further try. */
const FIRST_WINDOW = 2048;
const WINDOW_GROWTH = 8;

async function fetchWatermarks(driver: Driver, journal: string): Promise<Watermarks> {
  const admin = driver.admin();
  try {
    await admin.connect();
    const partitions = await admin.fetchTopicOffsets(journal);
    const first = partitions.find(({ partition }) => partition === 0);
    return { low: Number(first?.low), high: Number(first?.high) };
  } catch (error) {
    throw asKafkaError(error, `Cannot read the journal ${journal}`, false);
  } finally {
    await disconnect(admin);
  }
}

function watermarksOf(context: KafkaContext, journal: string): Observable<Watermarks> {
  return defer(() => {
    const status = createStatusReporter(context);
    status.connecting();
    return defer(() => fetchWatermarks(context.driver, journal)).pipe(
      status.retrying(),
      finalize(status.close),
    );
  });
}

/** Reads the journal's entries from the offset `first` to just before `end`. */
function readTail<T>(
  readValues: ReadValues,
  journal: string,
  first: number,
  end: number,
): Observable<JournalTail<T>> {
  const tail: JournalTail<T> = { mark: undefined, rows: new Map() };
  if (first >= end) return of(tail);
  const isLast = ({ offset }: FetchedMessage): boolean => Number(offset) >= end - 1;
  return readValues(journal, {
    // What the two libraries have in common offers no way to read without a group.
    groupId: `${journal}-${crypto.randomUUID()}`,
    start: ({ high }) => Math.min(first, high),
    unpack: (message, { partition }) => (partition === 0 ? [message] : []),
  }).pipe(
    tap((message) => addToTail(tail, message, journal)),
    filter(isLast),
    take(1),
    map(() => tail),
    throwIfEmpty(() => new MillraceError('CLOSED', `Closed while reading ${journal}`)),
  );
}

export function createJournalSearch<T>(
  context: KafkaContext,
  readValues: ReadValues,
  journal: string,
): SearchJournal<T> {
  return <Found>(find: (tail: JournalTail<T>, isWhole: boolean) => Found | undefined) => {
    function searchLast(count: number, { low, high }: Watermarks): Observable<Found> {
      const first = Math.max(low, high - count);
      return readTail<T>(readValues, journal, first, high).pipe(
        concatMap((tail) => {
          const found = find(tail, first === 0);
          if (found !== undefined) return of(found);
          if (first > low) return searchLast(count * WINDOW_GROWTH, { low, high });
          throw new MillraceError('GAP', `${journal} has lost entries that the publisher needs`, {
            hint: 'Raise its retention. To start afresh, name another `journal`.',
          });
        }),
      );
    }

    return watermarksOf(context, journal).pipe(
      concatMap((watermarks) => searchLast(FIRST_WINDOW, watermarks)),
    );
  };
}
