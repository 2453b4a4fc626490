import { boundedConcatBatch, type Notice } from '@millrace/core';
import { invalidArgument } from '@millrace/core/internal';
import { defer, finalize, isObservable, map, type Observable, takeUntil } from 'rxjs';
import { requireTopic } from '../arguments.js';
import type { OutgoingMessage } from '../clients/driver.js';
import type { KafkaContext } from '../context.js';
import { encode } from './encode.js';
import { checkPublishOptions, type KafkaPublishOptions } from './options.js';
import { createPendingGaps } from './pending-gaps.js';
import { type Send, withSender } from './sender.js';

interface Encoded<T> {
  readonly record: T;
  readonly message: OutgoingMessage;
}

/** Encodes each record as it comes, and sends them in batches, one batch at a time. */
function sendInBatches<T>(
  { clientGroup }: KafkaContext,
  topic: string,
  source: Observable<T>,
  options: KafkaPublishOptions<T>,
  send: Send,
): Observable<T[]> {
  const gaps = createPendingGaps();

  function onUpstreamNotice(notice: Notice): void {
    if (notice.type !== 'gap') return;
    gaps.add({ ...notice, message: `${notice.stream}: ${notice.message}` });
  }

  function onDrop({ record }: Encoded<T>, count: number): void {
    gaps.addDrop();
    clientGroup.notify({ type: 'dropped', stream: topic, message: 'the buffer is full', count: 1 });
    options.onDrop?.(record, count);
  }

  function sendBatch(batch: Encoded<T>[]): Observable<T[]> {
    const messages = batch.map(({ message }) => message);
    // The gaps go on the first record of a batch, which no overflow can drop any more. So readers
    // may hear of a gap early, but never late.
    messages[0] = gaps.attachTo(messages[0] as OutgoingMessage);
    return send(topic, messages).pipe(map(() => batch.map(({ record }) => record)));
  }

  const upstreamNotices = options.upstream?.notices$.subscribe(onUpstreamNotice);
  return source.pipe(
    takeUntil(clientGroup.closed$),
    map((record): Encoded<T> => ({ record, message: encode(topic, record, options) })),
    boundedConcatBatch(sendBatch, { ...options, onDrop }),
    finalize(() => upstreamNotices?.unsubscribe()),
  );
}

/** Publishes a stream, and emits each batch of records once Kafka has acknowledged it. */
export function publish<T>(
  context: KafkaContext,
  name: string,
  source: Observable<T>,
  options: KafkaPublishOptions<T>,
): Observable<T[]> {
  const topic = requireTopic(name);
  if (!isObservable(source)) throw invalidArgument('publish takes a topic and an Observable');
  const { maxBatchBytes } = checkPublishOptions(options);
  return withSender(context, maxBatchBytes, (send) =>
    defer(() => sendInBatches(context, topic, source, options, send)),
  );
}
