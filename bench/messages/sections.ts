// What one pushed message costs, beside a bare socket and other libraries.
import { join } from 'node:path';
import {
  bundle,
  median,
  print,
  ROUNDS,
  runProgram,
  type Sections,
  startOnce,
  startServer,
} from '../harness.js';
import { TXS_PER_BLOCK } from './frames.js';
import { encodePlan, type Plan } from './plan.js';
import { READERS, type ReaderName } from './readers.js';
import type { TrialName } from './trials.js';

const BARE = 'ws with JSON.parse';
const LOGS: Plan = { feed: 'logs', records: 400_000 };

const setUp = startOnce(async () => ({
  program: await bundle(join(import.meta.dirname, 'trial.ts'), 'trial'),
  origin: await startServer(join(import.meta.dirname, 'feed-server.ts')),
}));

async function run(trial: TrialName, plan: Plan, reader: ReaderName): Promise<number> {
  const { program, origin } = await setUp();
  return Number(await runProgram(program, [trial, origin + encodePlan(plan), reader]));
}

/** Runs the bare socket and a reader in turn, so that both meet the same state of the machine. */
async function pairs(
  trial: TrialName,
  plan: Plan,
  reader: ReaderName,
  rounds = ROUNDS,
): Promise<[number, number][]> {
  const results: [number, number][] = [];
  while (results.length < rounds) {
    results.push([await run(trial, plan, BARE), await run(trial, plan, reader)]);
  }
  return results;
}

async function ratio(
  label: string,
  trial: TrialName,
  plan: Plan,
  reader: ReaderName = 'Millrace',
  rounds?: number,
): Promise<void> {
  const results = await pairs(trial, plan, reader, rounds);
  const ratios = results.map(([bare, own]) => own / bare);
  const range = `${Math.min(...ratios).toFixed(2)} to ${Math.max(...ratios).toFixed(2)}`;
  const bare = median(results.map(([figure]) => figure));
  const base = trial === 'cpu' ? `${bare.toFixed(2)} µs` : `${Math.round(bare)} a second`;
  print(label, `${median(ratios).toFixed(2)}  (${range}; bare ${base})`);
}

export const MESSAGE_SECTIONS: Sections = {
  async logs() {
    await ratio('CPU against bare, 1 subscription', 'cpu', LOGS);
    await ratio('CPU against bare, 1,000 subscriptions', 'cpu', { ...LOGS, subscriptions: 1000 });
  },
  async peers() {
    const peers = (Object.keys(READERS) as ReaderName[]).filter(
      (name) => ![BARE, 'Millrace'].includes(name),
    );
    for (const peer of peers) {
      for (const subscriptions of [1, 1000]) {
        await ratio(
          `${peer}, ${subscriptions}`,
          'cpu',
          { ...LOGS, records: 120_000, subscriptions },
          peer,
          Math.min(ROUNDS, 3),
        );
      }
    }
  },
  allium: () =>
    ratio('Transactions, CPU against bare', 'cpu', { feed: 'allium', records: 400_000 }),
  blockdaemon: () =>
    ratio('Transactions, CPU against bare', 'cpu', {
      feed: 'blockdaemon',
      records: 1000 * TXS_PER_BLOCK,
    }),
  requests: () =>
    ratio('Allium, 1,000 in flight, rate against a Map of promises', 'requests', {
      feed: 'requests',
      records: 200_000,
      subscriptions: 1000,
    }),
  async latency() {
    const results = await pairs(
      'latency',
      { ...LOGS, records: 100_000, perSecond: 10_000 },
      'Millrace',
    );
    const added = median(results.map(([bare, own]) => own - bare));
    const bareMs = median(results.map(([bare]) => bare));
    print('p99 added at 10,000 a second', `${added.toFixed(3)} ms  (bare ${bareMs.toFixed(3)} ms)`);
  },
  async scale() {
    await ratio('Frames of 6,000 bytes, CPU against bare', 'cpu', {
      ...LOGS,
      records: 100_000,
      dataBytes: 5464,
    });
    await ratio('10,000 subscriptions, CPU against bare', 'cpu', {
      ...LOGS,
      subscriptions: 10_000,
    });
    for (const size of [10_000, 100_000]) {
      const costs: number[] = [];
      while (costs.length < ROUNDS) {
        costs.push(
          await run('backlog', { ...LOGS, records: 2e6, subscriptions: size }, 'Millrace'),
        );
      }
      print(
        `A backlog of ${size.toLocaleString('en')}, CPU for each value`,
        `${median(costs).toFixed(2)} µs`,
      );
    }
  },
  async heap() {
    const growth = await run(
      'heapGrowth',
      { ...LOGS, records: 10_000, thenHangUp: true },
      'Millrace',
    );
    print('Growth over 10 million messages and 1,000 reconnects', `${growth.toFixed(2)} MB`);
  },
};
