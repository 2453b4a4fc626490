import { boundedConcatBatch, MillraceError } from '@millrace/core';
import { requireAtLeast } from '@millrace/core/provider';
import { defer, finalize, isObservable, map, type Observable, takeUntil } from 'rxjs';
import type { Outgoing } from '../clients/driver.js';
import { type Context, requireFunctions, requireTopic } from '../context.js';
import { GAP_HEADER } from '../headers.js';
import type { Gap } from '../source/feed.js';
import { encode } from './encode.js';
import type { KafkaPublishOptions } from './options.js';
import { withSender } from './sender.js';

interface Entry<T> {
  readonly record: T;
  readonly message: Outgoing;
}

const MAX_GAPS = 20;

/** Checks the options, and returns the size of a request. */
export function checkOptions<T>(options: KafkaPublishOptions<T>): number {
  const { key, serialize, maxBatch, maxBatchBytes = 512 * 1024 } = options;
  requireFunctions({ key, serialize });
  requireAtLeast(1, { maxBatch, maxBatchBytes });
  return maxBatchBytes;
}

/** Encodes each record as it comes, and hands them to `write` in batches, one batch at a time. */
function inBatches<T>(
  { group }: Context,
  topic: string,
  source: Observable<T>,
  options: KafkaPublishOptions<T>,
  write: (entries: Entry<T>[]) => Observable<unknown>,
): Observable<T[]> {
  const { upstream, onDrop } = options;
  return defer(() => {
    const gaps: Gap[] = [];
    const note = (gap: Gap): void => {
      if (gaps.length < MAX_GAPS) gaps.push(gap);
      else gaps[MAX_GAPS - 1] = { message: 'more records were lost' };
    };
    const notices = upstream?.notices$.subscribe((notice) => {
      if (notice.type === 'gap')
        note({ ...notice, message: `${notice.stream}: ${notice.message}` });
    });

    function withGaps(message: Outgoing): Outgoing {
      if (!gaps.length) return message;
      const headers = { ...message.headers, [GAP_HEADER]: JSON.stringify(gaps.splice(0)) };
      return { ...message, headers };
    }

    let isDropping = false;
    function dropped({ record }: Entry<T>, count: number): void {
      if (!isDropping) note({ message: "the publisher's buffer overflowed" });
      isDropping = true;
      group.notify({ type: 'dropped', stream: topic, message: 'the buffer is full', count: 1 });
      onDrop?.(record, count);
    }

    return source.pipe(
      takeUntil(group.closed$),
      map((record): Entry<T> => ({ record, message: encode(topic, record, options) })),
      boundedConcatBatch(
        ([first, ...rest]) => {
          // On the first of a batch, which no overflow can drop. So a gap is told early, never late.
          const { record, message } = first as Entry<T>;
          const entries = [{ record, message: withGaps(message) }, ...rest];
          isDropping = false;
          return write(entries).pipe(map(() => entries.map((entry) => entry.record)));
        },
        { ...options, onDrop: dropped },
      ),
      finalize(() => notices?.unsubscribe()),
    );
  });
}

export function publish<T>(
  context: Context,
  name: string,
  source: Observable<T>,
  options: KafkaPublishOptions<T>,
): Observable<T[]> {
  const topic = requireTopic(name);
  if (!isObservable(source)) {
    throw new MillraceError('INVALID_ARGUMENT', 'publish takes a topic and an Observable');
  }
  return withSender(context, checkOptions(options), (send) =>
    inBatches(context, topic, source, options, (entries) =>
      send(
        topic,
        entries.map(({ message }) => message),
      ),
    ),
  );
}
