import { requireText } from '@millrace/core/provider';
import type { EvmLog } from '@millrace/evm';
import { createKafka, type Kafka } from '@millrace/kafka';
import { Kafka as KafkaJs, logLevel, Partitioners } from 'kafkajs';
import { MOCK_CONSUMER } from './mock-cluster.js';

export const LOGS = 'logs';
export const TRANSFERS = 'transfers';

export interface Transfer {
  /** Names the log and its block, so that applying a transfer twice changes nothing. */
  readonly id: string;
  readonly token: string;
  readonly from: string;
  readonly to: string;
  readonly value: bigint;
  readonly reverted: boolean;
}

const addressIn = (topic = ''): string => `0x${topic.slice(-40)}`;

/** ERC-721 has the same signature, with a fourth topic and no data. */
export const isErc20 = (log: EvmLog): boolean => log.topics.length === 3 && log.data.length === 66;

export const recipientOf = (log: EvmLog): string => addressIn(log.topics[2]);

export function toTransfer(log: EvmLog): Transfer {
  return {
    id: `${log.blockHash}:${log.logIndex}`,
    token: log.address,
    from: addressIn(log.topics[1]),
    to: recipientOf(log),
    value: BigInt(log.data),
    reverted: log.reverted,
  };
}

export const setting = (name: string): string => requireText(name, process.env[name]);

/** A client for the cluster at `KAFKA_BROKERS`. */
export function connect(): Kafka {
  return createKafka({
    client: new KafkaJs({
      brokers: setting('KAFKA_BROKERS').split(/\s*,\s*/),
      logLevel: logLevel.NOTHING,
    }),
    consumer: process.env.KAFKA_IS_MOCK ? MOCK_CONSUMER : {},
    producer: { createPartitioner: Partitioners.DefaultPartitioner },
  });
}

/** Logs notices and outages, and on SIGINT or SIGTERM finishes the work in hand. */
export function supervise(role: string, kafka: Kafka, closeOthers?: () => unknown): void {
  kafka.notices$.subscribe(({ message }) => console.error(`${role}: ${message}`));
  kafka.status$.subscribe((status) => {
    if (status.state === 'reconnecting') console.error(`${role}: ${status.error.message}`);
  });
  for (const signal of ['SIGINT', 'SIGTERM']) {
    process.once(signal, () => void kafka.close().then(closeOthers));
  }
}
