import { decodeValue, type PacedStream } from '@millrace/core';
import { invalidArgument, requireCodec } from '@millrace/core/internal';
import { consumeDeliveries, pacedStream, requireOptions } from '@millrace/core/provider';
import { map, type Observable, type OperatorFunction } from 'rxjs';
import { requireFunctions } from './arguments.js';
import type { FetchedMessage } from './clients/driver.js';
import { createRuntime, type KafkaHandle, type KafkaOptions } from './runtime.js';
import type { KafkaPublishOptions } from './sink/options.js';
import { publish } from './sink/publish.js';
import { type KafkaChainOptions, type OpenChain, publishChain } from './sink/publish-chain.js';
import { asDeliveries, topicStream, withManualAcks } from './source/acknowledged.js';
import { recordOf, valueOf } from './source/message.js';
import type { KafkaDelivery, KafkaRecord, KafkaStreamOptions } from './source/options.js';
import type { ReadOptions } from './source/read.js';

export interface Kafka extends KafkaHandle {
  /**
   * Runs `handler` on one record at a time, for as long as the result is subscribed to. A record is
   * committed, and its value emitted, once the handler's promise or Observable has finished.
   */
  readonly consume: <T = unknown>(
    topic: string,
    handler: (value: T, record: KafkaRecord<T>) => unknown,
    options: KafkaStreamOptions<T>,
  ) => Observable<T>;
  /** A topic's records, each of which waits for its `ack()`. Any operator may come before that. */
  readonly deliveries: <T = unknown>(
    topic: string,
    options: KafkaStreamOptions<T>,
  ) => PacedStream<KafkaDelivery<T>>;
  /**
   * A topic's values, at least once. Read it with `for await`, or handle them in
   * `boundedConcatMap` or `boundedConcatBatch`: a record is committed when those are done with it.
   */
  readonly stream: <T = unknown>(topic: string, options: KafkaStreamOptions<T>) => PacedStream<T>;
  /** `stream`, with each value's key, headers and place. */
  readonly records: <T = unknown>(
    topic: string,
    options: KafkaStreamOptions<T>,
  ) => PacedStream<KafkaRecord<T>>;
  /** An operator that publishes its source. It emits each batch once Kafka has acknowledged it. */
  readonly publish: <T>(
    topic: string,
    options?: KafkaPublishOptions<T>,
  ) => OperatorFunction<T, T[]>;
  /**
   * `publish` for a chain stream, which it opens at the last checkpoint that Kafka acknowledged.
   * What a reorg orphaned in the meantime is published again with `reverted: true`.
   */
  readonly publishChain: <T extends { readonly reverted: boolean }>(
    topic: string,
    open: OpenChain<T>,
    options?: KafkaChainOptions<T>,
  ) => Observable<T[]>;
}

function decoderOf<T>(options: KafkaStreamOptions<T> | undefined): (message: FetchedMessage) => T {
  const { codec, parse } = options ?? {};
  requireFunctions({ parse });
  requireCodec(codec);
  return (message) => {
    const value = valueOf(message, parse);
    return codec ? decodeValue(codec, value) : (value as T);
  };
}

function asValues<T>(options: KafkaStreamOptions<T>): ReadOptions<T> {
  const decode = decoderOf(options);
  return { ...options, unpack: (message) => [decode(message)] };
}

function asRecords<T>(options: KafkaStreamOptions<T>): ReadOptions<KafkaRecord<T>> {
  const decode = decoderOf(options);
  return { ...options, unpack: (message, source) => [recordOf(message, source, decode(message))] };
}

/** Typed streams from and to Kafka. It does no I/O until something is subscribed to. */
export function createKafka(options: KafkaOptions): Kafka {
  requireOptions(options, 'client');
  const { handle, context, source } = createRuntime(options);
  const { readValues, readHeld } = source;

  const stream = <T>(topic: string, settings: ReadOptions<T>): PacedStream<T> =>
    topicStream(readValues(topic, settings), readHeld(topic, settings));

  return {
    ...handle,
    stream: (topic, settings) => stream(topic, asValues(settings)),
    records: (topic, settings) => stream(topic, asRecords(settings)),
    consume(topic, handler, settings) {
      if (typeof handler !== 'function') {
        throw invalidArgument('consume takes a topic, a handler and options');
      }
      const records = asDeliveries(readHeld(topic, asRecords(settings)));
      const handled$ = consumeDeliveries(records, (record) => handler(record.value, record));
      return handled$.pipe(map(({ value }) => value));
    },
    deliveries(topic, settings) {
      const records$ = withManualAcks(readHeld(topic, asRecords(settings)), context.maxInFlight);
      return pacedStream(() => records$);
    },
    publish:
      (topic, settings = {}) =>
      (records$) =>
        publish(context, topic, records$, settings),
    publishChain: (topic, open, settings = {}) =>
      publishChain(context, readValues, topic, open, settings),
  };
}
