import type {
  Admin,
  Consumer,
  Driver,
  DriverSettings,
  KafkaClient,
  Partition,
  Producer,
} from './driver.js';

interface Payloads {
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

const ALL_REPLICAS = -1;

export function kafkaJsDriver(client: KafkaClient, settings: DriverSettings): Driver {
  return {
    admin: () => client.admin() as Admin,
    member(groupId, { onAssign, onCrash }) {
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
      consumer.on('consumer.crash', ({ payload }) => onCrash(payload.error));
      consumer.on('consumer.group_join', ({ payload }) => {
        const assigned = Object.entries(payload.memberAssignment);
        onAssign(assigned.flatMap(([topic, ids]) => ids.map((id) => ({ topic, partition: id }))));
      });
      return {
        admin,
        consumer,
        disconnect: () => consumer.disconnect(),
        async start(topics, eachBatch) {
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
