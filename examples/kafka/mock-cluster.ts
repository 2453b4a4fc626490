import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { createInterface } from 'node:readline';
import { setTimeout as sleep } from 'node:timers/promises';
import { type ConsumerConfig, type PartitionAssigner, PartitionAssigners } from 'kafkajs';

export interface MockCluster {
  readonly brokers: string[];
  readonly close: () => Promise<void>;
}

/**
 * Starts librdkafka's mock cluster inside `kcat`: three brokers on loopback that speak Kafka's
 * protocol. A topic appears on first use, with four partitions that each keep their last 5 MB.
 */
export async function startMockCluster(): Promise<MockCluster> {
  // kcat insists on `-b`, which the mock replaces. It lives for as long as its input is open.
  const flags = ['-b', '127.0.0.1:1', '-X', 'test.mock.num.brokers=3', '-P', '-t', 'keepalive'];
  const child = spawn('kcat', flags, { stdio: ['pipe', 'ignore', 'pipe'] });
  await once(child, 'spawn').catch((cause: unknown) => {
    throw new Error('The mock cluster needs kcat: `apt install kcat` or `brew install kcat`', {
      cause,
    });
  });
  const exited = once(child, 'exit');

  let list: string | undefined;
  for await (const line of createInterface(child.stderr)) {
    list = /replaced with (\S+)/.exec(line)?.[1];
    if (list) break;
  }
  if (!list) throw new Error('kcat exited before its mock cluster listened');
  child.stderr.resume();
  return {
    brokers: list.split(','),
    async close() {
      child.kill('SIGKILL');
      await exited;
    },
  };
}

/** The mock draws every rebalance out to the session timeout, and every empty fetch to its wait. */
export const MOCK_TIMING = { sessionTimeout: 6000, heartbeatInterval: 300, maxWaitTimeInMs: 50 };

/** The mock turns away a member that syncs after the leader, so the leader waits. */
const unhurried: PartitionAssigner = (context) => {
  const assigner = PartitionAssigners.roundRobin(context);
  return {
    ...assigner,
    async assign(group) {
      if (group.members.length > 1) await sleep(500);
      return assigner.assign(group);
    },
  };
};

/** For kafkajs. */
export const MOCK_CONSUMER: Partial<ConsumerConfig> = {
  ...MOCK_TIMING,
  partitionAssigners: [unhurried],
};
