import { execFile } from 'node:child_process';
import { randomUUID } from 'node:crypto';
import { promisify } from 'node:util';
import { type MockCluster, startMockCluster } from '@millrace/example-kafka/mock-cluster';
import { createKafka, type KafkaOptions } from '@millrace/kafka';
import { findProgram, lacks } from '@millrace/support';
import { Kafka, logLevel } from 'kafkajs';
import { afterAll, beforeAll, type TestContext, vi } from 'vitest';
import { clientFor, confluent, quick } from './client.fixture.js';
import { startScriptedCluster } from './scripted-cluster.fixture.js';

export const noKcat = lacks('kcat', findProgram('kcat'));

export async function runKcat(brokers: string[], flags: string[], input?: string | Uint8Array) {
  const run = promisify(execFile)('kcat', ['-b', brokers.join(), ...flags], { maxBuffer: 1e8 });
  // Even an empty write would fail if kcat, with nothing to read, had already exited.
  if (input === undefined) run.child.stdin!.destroy();
  else run.child.stdin!.end(input);
  return (await run).stdout;
}

/** What a test needs to work on a topic and a group of its own. */
export function workbench(brokers: string[], { onTestFinished }: TestContext) {
  const [topic, groupId] = [`topic-${randomUUID()}`, `group-${randomUUID()}`];

  function own<T extends { close: () => unknown }>(resource: T): T {
    onTestFinished(async () => {
      await resource.close();
    });
    return resource;
  }
  const settings = () => ({ client: clientFor(brokers), consumer: quick });
  const connect = (options: Partial<KafkaOptions> = {}) =>
    own(createKafka({ ...settings(), ...options }));

  const kcat = (flags: string[], input?: string | Uint8Array) => runKcat(brokers, flags, input);
  /** Writes lines to partition 0, with kcat. */
  const write = (lines: unknown[], to = topic, ...flags: string[]) =>
    kcat(['-P', '-t', to, '-p', '0', ...flags], `${lines.join('\n')}\n`);
  /** Confluent's client, unlike kafkajs, creates no topic by asking about it. */
  const createTopic = (name: string) => kcat(['-L', '-t', name]);
  async function dump(from = topic) {
    const lines = (await kcat(['-C', '-t', from, '-e', '-q', '-J'])).split('\n').filter(Boolean);
    return lines.map((line) => JSON.parse(line));
  }

  /** The group's offset on partition 0, as the broker has it. */
  async function committed(of = topic) {
    const admin = new Kafka({
      brokers,
      connectionTimeout: 10_000,
      logLevel: logLevel.NOTHING,
    }).admin();
    await admin.connect();
    const [found] = await admin.fetchOffsets({ groupId, topics: [of] });
    await admin.disconnect();
    return Number(found!.partitions.find(({ partition }) => partition === 0)!.offset);
  }

  return {
    brokers,
    topic,
    groupId,
    own,
    settings,
    connect,
    kcat,
    write,
    createTopic,
    dump,
    committed,
  };
}

/** One cluster for a file. Its tests run at once, as most of their time goes on joining groups. */
export function useBrokers() {
  vi.setConfig({ maxConcurrency: 20 });
  let cluster: MockCluster;
  // Confluent's admin client waits for a controller, and kcat's mock has none.
  const start = confluent ? () => startScriptedCluster(3) : startMockCluster;
  beforeAll(async () => void (cluster = await start()));
  afterAll(() => cluster.close());
  return () => cluster.brokers;
}

export function useCluster() {
  const brokers = useBrokers();
  return (test: TestContext) => workbench(brokers(), test);
}

export const range = (length: number, first = 0) => Array.from({ length }, (_, i) => first + i);

export function gate() {
  let open!: () => void;
  const opened = new Promise<void>((resolve) => (open = resolve));
  return { open, opened };
}
