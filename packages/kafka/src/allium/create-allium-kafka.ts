import {
  type AlliumRecord,
  type AlliumStreamOptions,
  type AlliumStreams,
  compileFilter,
} from '@millrace/allium';
import { alliumControls, alliumStreams, alliumTopic } from '@millrace/allium/carrier';
import { type Codec, decodeValue, type PacedStream } from '@millrace/core';
import { requireOptions } from '@millrace/core/provider';
import { combineLatest, defer, map, startWith, tap } from 'rxjs';
import { createRuntime, type KafkaHandle, type KafkaOptions } from '../runtime.js';
import { topicStream } from '../source/acknowledged.js';
import { valueOf } from '../source/message.js';
import type { KafkaGroupOptions } from '../source/options.js';
import type { ReadOptions } from '../source/read.js';

export interface AlliumKafkaOptions<Chain extends string = string>
  extends Omit<KafkaOptions, 'producer'>, KafkaGroupOptions {
  /** The chain of `blocks$`, `txs$` and `logs$`. Default `'ethereum'`. */
  readonly chain?: Chain | undefined;
  /** Where a group begins that has no offset yet. Default `'latest'`, as on the socket. */
  readonly from?: 'earliest' | 'latest' | undefined;
}

export interface AlliumKafka<Chain extends string = 'ethereum'>
  extends KafkaHandle, AlliumStreams<Chain> {
  readonly blocks$: PacedStream<AlliumRecord<`${Chain}.blocks`>>;
  readonly txs$: PacedStream<AlliumRecord<`${Chain}.transactions`>>;
  readonly logs$: PacedStream<AlliumRecord<`${Chain}.logs`>>;
  /** As on the socket. A `for await` loop has handled a record when it asks for the next. */
  readonly stream: <Topic extends string, T = AlliumRecord<Topic>>(
    topic: Topic,
    options?: AlliumStreamOptions<T>,
  ) => PacedStream<NoInfer<T>>;
}

type RecordTest = (record: unknown) => boolean;

/** The streams of `createAllium`, from Allium's Kafka cluster. Filters run in this process. */
export function createAlliumKafka<Chain extends string = 'ethereum'>(
  options: AlliumKafkaOptions<Chain>,
): AlliumKafka<Chain> {
  requireOptions(options, 'client, groupId');
  const { groupId, from = 'latest', onDeadLetter } = options;
  const { handle, source } = createRuntime(options);

  function stream<T>(name: string, settings: AlliumStreamOptions<T> = {}): PacedStream<T> {
    const topic = alliumTopic(name);
    const { codec = topic.codec as Codec<T>, onGap } = settings;
    const { filter$, paused$ } = alliumControls(settings);
    // A Hyperliquid fill may come as a pair, whose fields a filter could not reach.
    const fieldsOf = (record: unknown): unknown =>
      Array.isArray(record) ? decodeValue(topic.codec, record) : record;

    /** Each subscription needs its own options, since they hold its current filter. */
    function createReadOptions(): ReadOptions<T> {
      let matches: RecordTest | undefined;
      // The topic is paused until the first filter has come.
      const lacksFilter$ = filter$.pipe(
        tap((filter) => {
          matches = filter ? compileFilter(filter) : undefined;
        }),
        map(() => false),
        startWith(true),
      );
      const pauseReasons$ = combineLatest([lacksFilter$, paused$.pipe(startWith(false))]);
      return {
        groupId,
        from,
        onDeadLetter,
        onGap,
        paused$: pauseReasons$.pipe(map((reasons) => reasons.includes(true))),
        unpack: (message) =>
          topic
            .split(valueOf(message))
            .filter((record) => !matches || matches(fieldsOf(record)))
            .map((record) => decodeValue(codec, record)),
      };
    }

    // This stream is never subscribed to. Making it throws for malformed options, as the socket does.
    source.readValues(topic.name, createReadOptions());
    return topicStream(
      defer(() => source.readValues(topic.name, createReadOptions())),
      (loopPaused$) => source.readHeld(topic.name, createReadOptions())(loopPaused$),
    );
  }

  return { ...handle, ...alliumStreams(stream, options.chain) } as AlliumKafka<Chain>;
}
