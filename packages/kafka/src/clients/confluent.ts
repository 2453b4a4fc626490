import { AsyncResource } from 'node:async_hooks';
import { MillraceError } from '@millrace/core';
import {
  type CallbackClient,
  callbackClientOf,
  type ConfluentConnectable,
  connectProducer,
  onConsumeError,
  onLoginRefused,
} from './confluent-internals.js';
import {
  type Admin,
  type ClientSettings,
  type Consumer,
  type Driver,
  type DriverSettings,
  type KafkaClient,
  partitionKey,
  type Member,
  type MemberEvents,
  type Partition,
  type Producer,
} from './driver.js';
import { ERROR_CODE, isFinal } from './errors.js';

interface ConfluentConsumer extends Consumer, ConfluentConnectable {
  readonly committed: (
    partitions: Partition[],
    timeoutMs: number,
  ) => Promise<(Partition & { offset: string | null })[]>;
}

/** librdkafka's code for a rebalance that assigns partitions. Any other revokes them. */
const ASSIGN_PARTITIONS = -175;
const QUERY_TIMEOUT_MS = 30_000;
const LOGIN_CHECK_MS = 3000;

/**
 * librdkafka's own properties have dots or underscores, and stand outside the `kafkaJS` block. The
 * result is typed `never` only because `KafkaClient` takes that, to fit both libraries.
 */
function configOf(settings: ClientSettings): never {
  const kafkaJS: Record<string, unknown> = {};
  const native: Record<string, unknown> = {};
  for (const [name, value] of Object.entries(settings)) {
    if (name === 'kafkaJS') Object.assign(kafkaJS, value);
    else if (/[._]/.test(name)) native[name] = value;
    else kafkaJS[name] = value;
  }
  return { ...native, kafkaJS } as never;
}

/** This error is retried, since only a fresh login tells a wrong password from a broker's bad moment. */
function lostLogin(): MillraceError {
  const summary = 'A broker refused to let the client log in again';
  return new MillraceError('DISCONNECTED', summary, { retryable: true });
}

/** Throws if the login is refused. The admin client never tells, so a producer is asked. */
async function checkLogin(client: KafkaClient): Promise<void> {
  const settings = { 'socket.connection.setup.timeout.ms': LOGIN_CHECK_MS, retry: { retries: 0 } };
  const probe = client.producer(configOf(settings)) as ConfluentConnectable;
  try {
    await connectProducer(probe);
  } catch (error) {
    if (isFinal(error)) throw error;
  } finally {
    disconnectUnwaited(probe);
  }
}

/** Does not wait, since a client that is still connecting stops only when its attempt times out. */
function disconnectUnwaited(client: ConfluentConnectable): void {
  client.disconnect().catch(() => undefined);
}

function createAdmin(client: KafkaClient): Admin {
  const admin = client.admin() as Admin;
  return {
    connect: () => admin.connect(),
    disconnect: () => admin.disconnect(),
    async fetchTopicOffsets(topic) {
      try {
        return await admin.fetchTopicOffsets(topic);
      } catch (error) {
        if (!isFinal(error)) await checkLogin(client);
        throw error;
      }
    },
  };
}

/** librdkafka refuses a record above its own limit with the broker's code, and never sends it. */
function explainSend(error: unknown): Error {
  const { code, origin } = error as { code?: unknown; origin?: unknown };
  if (code !== ERROR_CODE.messageTooLarge || origin !== 'local') return error as Error;
  return new MillraceError('LIMIT_EXCEEDED', "A record is larger than Confluent's client sends", {
    cause: error,
    hint: "Raise its limit, by default 1,000,000 bytes, with `producer: { 'message.max.bytes': … }`.",
  });
}

function createProducer(client: KafkaClient, settings: ClientSettings): Producer {
  // The library splits a batch into several requests, which only idempotence keeps in order.
  const config = configOf({ ...settings, idempotent: true, acks: -1 });
  const producer = client.producer(config) as Producer & ConfluentConnectable;
  /** Rejects the send that is under way. The library would retry a refused login for ever. */
  let failSend: ((error: unknown) => void) | undefined;
  let isConnected = false;
  return {
    async connect() {
      await connectProducer(producer);
      isConnected = true;
      onLoginRefused(callbackClientOf(producer), () => failSend?.(lostLogin()));
    },
    async disconnect() {
      if (isConnected) await producer.disconnect();
      else disconnectUnwaited(producer);
    },
    send: (record) =>
      new Promise((resolve, reject) => {
        failSend = reject;
        producer.send(record).then(resolve, (error: unknown) => reject(explainSend(error)));
      }),
  };
}

/** Tells of the offsets between a partition's last record and its end. */
function watchHoles(
  client: CallbackClient | undefined,
  readUpTo: Map<string, number>,
  onHole: MemberEvents['onHole'],
): void {
  type Place = Partition & { offset: number };
  client?.on('data', (message: Place) => readUpTo.set(partitionKey(message), message.offset + 1));
  client?.on('partition.eof', ({ topic, partition, offset: end }: Place) => {
    const from = readUpTo.get(partitionKey({ topic, partition }));
    if (from !== end) onHole({ topic, partition, from, end });
  });
}

function createMember(
  client: KafkaClient,
  settings: DriverSettings,
  groupId: string,
  { onAssign, onRevoke, onHole, onCrash }: MemberEvents,
): Member {
  /** For each partition, the offset after the last record that the library has read. */
  const readUpTo = new Map<string, number>();
  const consumer = client.consumer(
    configOf({
      'js.consumer.max.batch.size': settings.maxInFlight,
      ...settings.consumer,
      // These are in librdkafka's spelling, which wins over whatever the user has set.
      'group.id': groupId,
      'enable.auto.commit': false,
      'enable.partition.eof': true,
      'auto.offset.reset': 'earliest',
      rebalance_cb({ code }: { code: number }, partitions: Partition[]): void {
        for (const partition of partitions) readUpTo.delete(partitionKey(partition));
        if (code === ASSIGN_PARTITIONS) onAssign(partitions);
        else onRevoke(partitions);
      },
    }),
  ) as ConfluentConsumer;

  return {
    admin: createAdmin(client),
    consumer,
    // The library's lock is reentrant within an async context. Called in a handler's context,
    // `disconnect` would overtake a pending pause or seek, which then fails as an unhandled rejection.
    disconnect: AsyncResource.bind(() => consumer.disconnect()),
    async start(topics, eachBatch) {
      await consumer.connect();
      const inner = callbackClientOf(consumer);
      watchHoles(inner, readUpTo, onHole);
      onLoginRefused(inner, () => onCrash(lostLogin()));
      onConsumeError(inner, (error) => {
        if (isFinal(error)) onCrash(error);
      });
      await consumer.subscribe({ topics });
      await consumer.run({ eachBatch, eachBatchAutoResolve: false });
    },
    commit: (offsets) => consumer.commitOffsets(offsets),
    async committed(partitions) {
      const found = await consumer.committed(partitions, QUERY_TIMEOUT_MS);
      return found.map((position) => ({ ...position, offset: position.offset ?? '-1' }));
    },
  };
}

/** The driver for `@confluentinc/kafka-javascript`. */
export function confluentDriver(client: KafkaClient, settings: DriverSettings): Driver {
  return {
    admin: () => createAdmin(client),
    member: (groupId, events) => createMember(client, settings, groupId, events),
    producer: () => createProducer(client, settings.producer),
  };
}
