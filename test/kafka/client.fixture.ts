import { execFileSync } from 'node:child_process';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { MOCK_CONSUMER, MOCK_TIMING } from '@millrace/example-kafka/mock-cluster';
import type { KafkaClient } from '@millrace/kafka';
import { Kafka, logLevel } from 'kafkajs';

/** Whether Confluent's client is being tested, in place of kafkajs. */
export const confluent = !!process.env.MILLRACE_CONFLUENT;
process.env.KAFKAJS_NO_PARTITIONER_WARNING = '1';

export const quick = confluent ? MOCK_TIMING : MOCK_CONSUMER;

const script = join(import.meta.dirname, '../../scripts/build-confluent.sh');
let folder: string | undefined;

/** A file that `pnpm confluent` has built. */
export function built(path: string) {
  folder ??= execFileSync('bash', [script, '--where'], { encoding: 'utf8' }).trim();
  return join(folder, path);
}

export function clientFor(brokers: string[], settings: object = {}): KafkaClient {
  // The mock takes few connections at a time, and the tests make many.
  const config = { brokers, connectionTimeout: 10_000, ...settings };
  if (!confluent) return new Kafka({ ...config, logLevel: logLevel.NOTHING });
  const load = createRequire(import.meta.url);
  const { KafkaJS } = load(built('node_modules/@confluentinc/kafka-javascript'));
  const kafkaJS = { ...config, logLevel: KafkaJS.logLevel.NOTHING };
  return new KafkaJS.Kafka({ kafkaJS });
}
