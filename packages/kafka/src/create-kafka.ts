import { decodeValue, MillraceError } from '@millrace/core';
import { requireOptions } from '@millrace/core/provider';
import type { Observable, OperatorFunction } from 'rxjs';
import type { Fetched } from './clients/driver.js';
import { requireFunctions } from './context.js';
import { createRuntime, type KafkaHandle, type KafkaOptions } from './runtime.js';
import type { KafkaPublishOptions } from './sink/options.js';
import { publish } from './sink/publish.js';
import { type KafkaChainOptions, type OpenChain, publishChain } from './sink/publish-chain.js';
import { recordOf, valueOf } from './source/message.js';
import type { KafkaRecord, KafkaStreamOptions } from './source/options.js';

export interface Kafka extends KafkaHandle {
  /**
   * A topic's values, at least once. Handle them in `subscribe`, `boundedConcatMap`,
   * `boundedConcatBatch` or `iterate`: an offset is committed when those have finished with it.
   */
  readonly stream: <T = unknown>(topic: string, options: KafkaStreamOptions<T>) => Observable<T>;
  /** `stream`, with each value's key, headers and place. */
  readonly records: <T = unknown>(
    topic: string,
    options: KafkaStreamOptions<T>,
  ) => Observable<KafkaRecord<T>>;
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

function decoderOf<T>(options: KafkaStreamOptions<T> | undefined): (message: Fetched) => T {
  const { codec, parse } = options ?? {};
  requireFunctions({ parse });
  if (codec && typeof codec.decode !== 'function') {
    throw new MillraceError('INVALID_ARGUMENT', 'codec must be an io-ts codec');
  }
  return (message) => {
    const value = valueOf(message, parse);
    return codec ? decodeValue(codec, value) : (value as T);
  };
}

/** Typed streams from and to Kafka. It does no I/O until something is subscribed to. */
export function createKafka(options: KafkaOptions): Kafka {
  requireOptions(options, 'client');
  const { handle, context, read } = createRuntime(options);
  return {
    ...handle,
    stream(topic, settings) {
      const decode = decoderOf(settings);
      return read(topic, { ...settings, unpack: (message) => [decode(message)] });
    },
    records(topic, settings) {
      const decode = decoderOf(settings);
      return read(topic, {
        ...settings,
        unpack: (message, source) => [recordOf(message, source, decode(message))],
      });
    },
    publish:
      (topic, settings = {}) =>
      (source) =>
        publish(context, topic, source, settings),
    publishChain: (topic, open, settings = {}) =>
      publishChain(context, read, topic, open, settings),
  };
}
