import { createRequire } from 'node:module';
import { MOCK_CONSUMER, MOCK_TIMING } from '@millrace/example-kafka/mock-cluster';
import type { KafkaClient } from '@millrace/kafka';
import { Kafka, logLevel } from 'kafkajs';

/** The folder of an installed `@confluentinc/kafka-javascript`, to test it in place of kafkajs. */
export const confluent = process.env.MILLRACE_CONFLUENT;
process.env.KAFKAJS_NO_PARTITIONER_WARNING = '1';

export const quick = confluent ? MOCK_TIMING : MOCK_CONSUMER;

export function clientFor(brokers: string[]): KafkaClient {
  const kafkaJs = new Kafka({ brokers, logLevel: logLevel.NOTHING });
  if (!confluent) return kafkaJs;
  const { KafkaJS } = createRequire(import.meta.url)(confluent);
  const client = new KafkaJS.Kafka({ kafkaJS: { brokers, logLevel: KafkaJS.logLevel.NOTHING } });
  return {
    consumer: (config) => client.consumer(config),
    producer: (config) => client.producer(config),
    // Confluent's admin waits for a controller, and the mock cluster has none.
    admin() {
      const members = Object.entries(kafkaJs.admin());
      return Object.fromEntries(members.filter(([name]) => name !== 'events'));
    },
  };
}
