import {
  type Admin,
  type Connectable,
  type Consumer,
  type Driver,
  type DriverSettings,
  type KafkaClient,
  partitionKey,
  type ClientSettings,
  type Member,
  type MemberEvents,
  type Partition,
  type Producer,
} from './driver.js';
import { ERROR_CODE, rootCause } from './errors.js';

/** The instrumentation events that are listened to. */
interface Payloads {
  'consumer.start_batch_process': Partition & { batchSize: number; lastOffset: string };
  'consumer.commit_offsets': {
    topics: { topic: string; partitions: { partition: number; offset: unknown }[] }[];
  };
  'consumer.crash': { error: unknown };
  'consumer.group_join': { memberAssignment: Record<string, number[]> };
}

interface KafkaJsConsumer extends Consumer {
  readonly on: <Name extends keyof Payloads>(
    name: Name,
    listener: (event: { payload: Payloads[Name] }) => void,
  ) => void;
}

interface KafkaJsAdmin extends Admin {
  readonly fetchOffsets: (query: {
    groupId: string;
    topics: string[];
  }) => Promise<{ topic: string; partitions: { partition: number; offset: string }[] }[]>;
}

/** kafkajs's private connection to a cluster. */
interface Cluster extends Connectable {
  readonly brokerPool: {
    readonly seedBroker: { readonly findGroupCoordinator: (query: object) => Promise<unknown> };
  };
}

const ALL_REPLICAS = -1;

/**
 * kafkajs discards a broker's reason for not naming a group's coordinator, so a denied group looks
 * like an outage. This asks again through its private cluster, and gives the refusal if it is one.
 */
async function explainCrash(
  client: KafkaClient,
  groupId: string,
  error: unknown,
): Promise<unknown> {
  if (rootCause(error).name !== 'KafkaJSGroupCoordinatorNotFound') return error;
  const factory = Object.getOwnPropertySymbols(client).find(
    ({ description }) => description === 'private:Kafka:createCluster',
  );
  if (!factory) return error;
  const cluster = (Reflect.get(client, factory) as (options: object) => Cluster)({});
  try {
    await cluster.connect();
    await cluster.brokerPool.seedBroker.findGroupCoordinator({ groupId, coordinatorType: 0 });
    return error;
  } catch (reason) {
    return rootCause(reason).code === ERROR_CODE.groupDenied ? reason : error;
  } finally {
    await cluster.disconnect();
  }
}

/** Tells of assignments, and of batches that hold no record. Each join replaces the whole assignment. */
function watchPartitions(consumer: KafkaJsConsumer, events: MemberEvents): void {
  /** For each partition, the offset after the last batch that held records. */
  const readUpTo = new Map<string, number>();
  let owned: Partition[] = [];

  consumer.on('consumer.group_join', ({ payload }) => {
    events.onRevoke(owned);
    readUpTo.clear();
    owned = Object.entries(payload.memberAssignment).flatMap(([topic, partitions]) =>
      partitions.map((partition) => ({ topic, partition })),
    );
    events.onAssign(owned);
  });
  consumer.on('consumer.start_batch_process', ({ payload }) => {
    const { topic, partition, batchSize, lastOffset } = payload;
    const end = Number(lastOffset) + 1;
    if (batchSize > 0) readUpTo.set(partitionKey(payload), end);
    else events.onHole({ topic, partition, from: readUpTo.get(partitionKey(payload)), end });
  });
}

/**
 * Once its consumer has begun to stop, as it does in an outage, kafkajs resolves a commit that failed
 * or was never sent. Only its event shows that the broker has the offsets.
 */
function createConfirmedCommit(consumer: KafkaJsConsumer): Member['commit'] {
  const confirmed = new Map<string, string>();
  consumer.on('consumer.commit_offsets', ({ payload }) => {
    for (const { topic, partitions } of payload.topics) {
      for (const { partition, offset } of partitions) {
        confirmed.set(partitionKey({ topic, partition }), String(offset));
      }
    }
  });

  return async (offsets) => {
    await consumer.commitOffsets(offsets);
    const areStored = offsets.every((sent) => confirmed.get(partitionKey(sent)) === sent.offset);
    if (!areStored) throw new Error('the consumer stopped before the broker had answered');
  };
}

function createMember(
  client: KafkaClient,
  settings: ClientSettings,
  groupId: string,
  events: MemberEvents,
): Member {
  const admin = client.admin() as KafkaJsAdmin;
  const consumer = client.consumer({
    // The library's own 5 s would delay every rebalance, resume and shutdown by as much.
    maxWaitTimeInMs: 500,
    ...settings,
    groupId,
    // Millrace restarts the consumer itself, so that `status$` and `retry` apply.
    retry: {
      ...(settings.retry as object | undefined),
      restartOnFailure: () => Promise.resolve(false),
    },
  } as never) as KafkaJsConsumer;
  consumer.on('consumer.crash', ({ payload: { error } }) => {
    explainCrash(client, groupId, error).then(events.onCrash, () => events.onCrash(error));
  });
  watchPartitions(consumer, events);

  return {
    admin,
    consumer,
    disconnect: () => consumer.disconnect(),
    async start(topics, eachBatch) {
      await consumer.connect();
      await consumer.subscribe({ topics, fromBeginning: true });
      await consumer.run({ eachBatch, autoCommit: false, eachBatchAutoResolve: false });
    },
    commit: createConfirmedCommit(consumer),
    async committed(wanted) {
      const topics = [...new Set(wanted.map(({ topic }) => topic))];
      const found = await admin.fetchOffsets({ groupId, topics });
      return found.flatMap(({ topic, partitions }) =>
        partitions.map(({ partition, offset }) => ({ topic, partition, offset })),
      );
    },
  };
}

function createProducer(client: KafkaClient, settings: ClientSettings): Producer {
  // kafkajs takes `compression` with each send, and Confluent's client with the producer.
  const { compression, ...config } = settings;
  const producer = client.producer(config as never) as Producer;
  const sendOptions = { compression, acks: ALL_REPLICAS };
  return { ...producer, send: (record) => producer.send({ ...record, ...sendOptions }) };
}

/** The driver for `kafkajs`. */
export function kafkaJsDriver(client: KafkaClient, settings: DriverSettings): Driver {
  return {
    admin: () => client.admin() as Admin,
    member: (groupId, events) => createMember(client, settings.consumer, groupId, events),
    producer: () => createProducer(client, settings.producer),
  };
}
