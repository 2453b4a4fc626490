import {
  type Admin,
  type Connectable,
  type Consumer,
  type Driver,
  type DriverSettings,
  type KafkaClient,
  keyOf,
  type MemberEvents,
  type Partition,
  type Producer,
} from './driver.js';
import { rootOf } from './failures.js';

interface Payloads {
  'consumer.start_batch_process': Partition & { batchSize: number; lastOffset: string };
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

interface Cluster extends Connectable {
  readonly brokerPool: {
    readonly seedBroker: { readonly findGroupCoordinator: (query: object) => Promise<unknown> };
  };
}

const ALL_REPLICAS = -1;
const GROUP_DENIED = 30;

/**
 * kafkajs discards a broker's reason for not naming a group's coordinator, so a denied group looks
 * like an outage. This asks again through its private cluster, and gives the refusal if it is one.
 */
async function explainCrash(
  client: KafkaClient,
  groupId: string,
  error: unknown,
): Promise<unknown> {
  if (rootOf(error).name !== 'KafkaJSGroupCoordinatorNotFound') return error;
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
    return rootOf(reason).code === GROUP_DENIED ? reason : error;
  } finally {
    await cluster.disconnect();
  }
}

function watchPartitions(consumer: KafkaJsConsumer, events: MemberEvents): void {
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
    if (batchSize) readUpTo.set(keyOf(payload), end);
    else events.onHole({ topic, partition, from: readUpTo.get(keyOf(payload)), end });
  });
}

export function kafkaJsDriver(client: KafkaClient, settings: DriverSettings): Driver {
  return {
    admin: () => client.admin() as Admin,
    member(groupId, events) {
      const admin = client.admin() as KafkaJsAdmin;
      const consumer = client.consumer({
        // Its own 5 s would delay every rebalance, resume and shutdown by as much.
        maxWaitTimeInMs: 500,
        ...settings.consumer,
        groupId,
        // Millrace restarts it, so that `status$` and `retry` apply.
        retry: {
          ...(settings.consumer.retry as object | undefined),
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
        async committed(wanted: Partition[]) {
          const topics = [...new Set(wanted.map(({ topic }) => topic))];
          const found = await admin.fetchOffsets({ groupId, topics });
          return found.flatMap(({ topic, partitions }) => partitions.map((p) => ({ topic, ...p })));
        },
      };
    },
    producer() {
      // kafkajs takes `compression` with each send, and Confluent's client with the producer.
      const { compression, ...config } = settings.producer;
      const producer = client.producer(config as never) as Producer;
      const options = { compression, acks: ALL_REPLICAS };
      return { ...producer, send: (record) => producer.send({ ...record, ...options }) };
    },
  };
}
