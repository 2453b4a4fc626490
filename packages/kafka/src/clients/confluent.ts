import { AsyncResource } from 'node:async_hooks';
import type {
  Admin,
  ClientSettings,
  Consumer,
  Driver,
  DriverSettings,
  KafkaClient,
  Partition,
  Producer,
} from './driver.js';

interface ConfluentConsumer extends Consumer {
  readonly committed: (
    partitions: Partition[],
    timeoutMs: number,
  ) => Promise<(Partition & { offset: string | null })[]>;
}

const ASSIGN_PARTITIONS = -175;
const QUERY_TIMEOUT_MS = 30_000;

/** librdkafka's own properties have dots in their names, and stand outside the `kafkaJS` block. */
function configOf(settings: ClientSettings): never {
  const kafkaJS: Record<string, unknown> = {};
  const native: Record<string, unknown> = {};
  for (const [name, value] of Object.entries(settings)) {
    if (name === 'kafkaJS') Object.assign(kafkaJS, value);
    else (/[._]/.test(name) ? native : kafkaJS)[name] = value;
  }
  return { ...native, kafkaJS } as never;
}

export function confluentDriver(client: KafkaClient, settings: DriverSettings): Driver {
  return {
    admin: () => client.admin() as Admin,
    member(groupId, { onAssign }) {
      const consumer = client.consumer(
        configOf({
          'js.consumer.max.batch.size': settings.maxInFlight,
          ...settings.consumer,
          // In librdkafka's spelling, which wins over any other.
          'group.id': groupId,
          'enable.auto.commit': false,
          'auto.offset.reset': 'earliest',
          rebalance_cb({ code }: { code: number }, partitions: Partition[]): void {
            if (code === ASSIGN_PARTITIONS) onAssign(partitions);
          },
        }),
      ) as ConfluentConsumer;
      return {
        admin: client.admin() as Admin,
        consumer,
        // Its lock is reentrant by async context. From a handler's, `disconnect` would overtake a
        // pending pause or seek, which then fails as an unhandled rejection.
        disconnect: AsyncResource.bind(() => consumer.disconnect()),
        async start(topics, eachBatch) {
          await consumer.subscribe({ topics });
          await consumer.run({ eachBatch, eachBatchAutoResolve: false });
        },
        async committed(partitions) {
          const found = await consumer.committed(partitions, QUERY_TIMEOUT_MS);
          return found.map((position) => ({ ...position, offset: position.offset ?? '-1' }));
        },
      };
    },
    // It splits a batch into several requests, which only idempotence keeps in order.
    producer: () =>
      client.producer(configOf({ ...settings.producer, idempotent: true, acks: -1 })) as Producer,
  };
}
