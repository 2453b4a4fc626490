import { createRequire } from 'node:module';
import type { KafkaClient } from '@millrace/kafka';
import { Kafka, logLevel } from 'kafkajs';

/** The folder of an installed `@confluentinc/kafka-javascript`, to test it in place of kafkajs. */
export const confluent = process.env.MILLRACE_CONFLUENT;
process.env.KAFKAJS_NO_PARTITIONER_WARNING = '1';

/** The mock makes every rebalance last for nearly the session timeout. */
export const quick = { sessionTimeout: 6000, heartbeatInterval: 300, maxWaitTimeInMs: 50 };

export function clientFor(brokers: string[], retry = {}): KafkaClient {
  if (!confluent) return new Kafka({ brokers, retry, logLevel: logLevel.NOTHING });
  const { KafkaJS } = createRequire(import.meta.url)(confluent);
  return new KafkaJS.Kafka({ kafkaJS: { brokers, retry, logLevel: KafkaJS.logLevel.NOTHING } });
}
