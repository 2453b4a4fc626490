import type { AnyCodec, GapPolicy, MillraceError } from '@millrace/core';
import type { Observable } from 'rxjs';

/** A value with its place in Kafka. */
export interface KafkaRecord<T> {
  readonly topic: string;
  readonly partition: number;
  readonly offset: number;
  /** In epoch ms. */
  readonly timestamp: number;
  /** Read as UTF-8, like the headers. Of a repeated header, the last is kept. */
  readonly key: string | null;
  readonly headers: Readonly<Record<string, string>>;
  readonly value: T;
}

/** A record that is committed only once it, and all before it in its partition, are acknowledged. */
export interface KafkaDelivery<T> extends KafkaRecord<T> {
  /** Says that the record has been handled. It needs no `this`, and a second call does nothing. */
  readonly ack: () => void;
}

/** A record that could not be read, with its bytes as they came. */
export interface DeadLetter extends KafkaRecord<Uint8Array | null> {
  /** Names the field and the reason. */
  readonly error: MillraceError;
}

export interface KafkaGroupOptions {
  /** The consumer group. Its members share the topic's partitions and its committed offsets. */
  readonly groupId: string;
  /** Where a group begins that has no offset yet. Default `'earliest'`. */
  readonly from?: 'earliest' | 'latest' | undefined;
  /**
   * Takes each record that cannot be read, which is committed once the result, if it is a promise
   * or an Observable, has finished. Default: such a record ends the stream, uncommitted.
   */
  readonly onDeadLetter?: ((letter: DeadLetter) => unknown) | undefined;
}

export interface KafkaStreamOptions<T = unknown> extends KafkaGroupOptions {
  /** Checks and types each value. Default: none. */
  readonly codec?: AnyCodec<T> | undefined;
  /** Turns bytes into a value. Default: exact JSON, or tagged JSON where a sink wrote that. */
  readonly parse?: ((bytes: Uint8Array) => unknown) | undefined;
  /** `true` stops delivery and `false` resumes it, with nothing lost. Default: never paused. */
  readonly paused$?: Observable<boolean> | undefined;
  /** Overrides the client's `onGap`. */
  readonly onGap?: GapPolicy | undefined;
}
