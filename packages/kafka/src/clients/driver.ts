// The part of kafkajs and of Confluent's client that Millrace uses. A driver adapts each to it.

/** A `Kafka` of `kafkajs`, or a `KafkaJS.Kafka` of `@confluentinc/kafka-javascript`. */
export interface KafkaClient {
  readonly consumer: (config: never) => unknown;
  readonly producer: (config: never) => unknown;
  readonly admin: () => unknown;
}

/** Options in the client library's own spelling. */
export type ClientSettings = Readonly<Record<string, unknown>>;

export interface Partition {
  readonly topic: string;
  readonly partition: number;
}

export const partitionKey = ({ topic, partition }: Partition): string => `${topic} ${partition}`;

/** Offsets in which the client found no record, such as those of transaction markers. */
export interface Hole extends Partition {
  /** The offset after the last record that the client read, if it has read any in this assignment. */
  readonly from: number | undefined;
  /** The offset after the hole. */
  readonly end: number;
}

export interface PartitionOffset extends Partition {
  readonly offset: string;
}

type HeaderValue = Uint8Array | string | null;

export interface FetchedMessage {
  readonly offset: string;
  readonly timestamp: string;
  readonly key: Uint8Array | null;
  readonly value: Uint8Array | null;
  readonly headers?: Readonly<Record<string, HeaderValue | HeaderValue[] | undefined>>;
}

export interface OutgoingMessage {
  readonly key: string;
  readonly value: Uint8Array;
  readonly headers: Readonly<Record<string, string>>;
  readonly partition?: number;
}

/** What the client passes to `eachBatch`. */
export interface BatchPayload {
  readonly batch: Partition & {
    readonly messages: readonly FetchedMessage[];
    readonly lastOffset: () => string;
  };
  /** Whatever is left unresolved is fetched again. */
  readonly resolveOffset: (offset: string) => void;
  /** In kafkajs, this throws once the group has begun to rebalance. */
  readonly heartbeat: () => Promise<void>;
  /** Pauses the partition, and returns the function that resumes it. */
  readonly pause: () => () => void;
  /** Whether a seek or a rebalance has overtaken this batch. */
  readonly isStale: () => boolean;
}

export interface Connectable {
  readonly connect: () => Promise<void>;
  readonly disconnect: () => Promise<void>;
}

export interface Admin extends Connectable {
  readonly fetchTopicOffsets: (
    topic: string,
  ) => Promise<{ partition: number; low: string; high: string }[]>;
}

export interface Consumer extends Connectable {
  readonly subscribe: (subscription: object) => Promise<void>;
  readonly run: (config: object) => Promise<void>;
  readonly commitOffsets: (positions: PartitionOffset[]) => Promise<void>;
  readonly seek: (position: PartitionOffset) => void;
}

export interface Producer extends Connectable {
  readonly send: (record: { topic: string; messages: OutgoingMessage[] }) => Promise<unknown>;
}

export interface MemberEvents {
  readonly onAssign: (partitions: Partition[]) => void;
  readonly onRevoke: (partitions: Partition[]) => void;
  readonly onHole: (hole: Hole) => void;
  readonly onCrash: (error: unknown) => void;
}

/** A member of a consumer group. It commits nothing unasked, and reads from the oldest record. */
export interface Member {
  readonly admin: Admin;
  readonly consumer: Consumer;
  /** Ends the consumer. Unlike `consumer.disconnect`, it may be called from a handler. */
  readonly disconnect: () => Promise<void>;
  /** Connects, and joins the group. */
  readonly start: (
    topics: string[],
    each: (payload: BatchPayload) => Promise<void>,
  ) => Promise<void>;
  /** Resolves only if the broker has stored the offsets, unlike `consumer.commitOffsets`. */
  readonly commit: (offsets: PartitionOffset[]) => Promise<void>;
  /** A negative offset means that the group has none. */
  readonly committed: (partitions: Partition[]) => Promise<PartitionOffset[]>;
}

/** What the two libraries spell differently. */
export interface Driver {
  readonly member: (groupId: string, events: MemberEvents) => Member;
  /** Its `send` resolves once every in-sync replica has the records. */
  readonly producer: () => Producer;
  readonly admin: () => Admin;
}

export interface DriverSettings {
  readonly consumer: ClientSettings;
  readonly producer: ClientSettings;
  readonly maxInFlight: number;
}
