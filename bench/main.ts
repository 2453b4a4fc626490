// Usage: pnpm bench [section…]. ROUNDS sets how many runs each median is taken over.
import { execFile } from 'node:child_process';
import { cpus } from 'node:os';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { repositoryRoot } from '@millrace/support';
import { EVM_BLOCKS, measure } from '../test/install/sizes.js';
import { timeCatchUps } from './catch-up.js';
import { CHAIN_SECTIONS } from './chain/sections.js';
import { measureDecoding } from './decode-events.js';
import { TXS_PER_BLOCK } from './frames.js';
import { median, print, ROUNDS, startHarness } from './harness.js';
import type { Plan } from './plan.js';
import { measureProof } from './proof.js';
import { READERS, type ReaderName } from './readers.js';
import { measureSql } from './sql.js';
import type { TrialName } from './trials.js';

const BARE = 'ws with JSON.parse';
const LOGS: Plan = { feed: 'logs', records: 400_000 };
const run = await startHarness();

/** Runs the bare socket and a reader in turn, so that both meet the same state of the machine. */
async function pairs(
  trial: TrialName,
  plan: Plan,
  reader: ReaderName,
  rounds = ROUNDS,
): Promise<[number, number][]> {
  const results: [number, number][] = [];
  while (results.length < rounds)
    results.push([await run(trial, plan, BARE), await run(trial, plan, reader)]);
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
  const [middle, low, high] = [median(ratios), Math.min(...ratios), Math.max(...ratios)].map(
    (value) => value.toFixed(2),
  );
  const bare = median(results.map(([figure]) => figure));
  const base = trial === 'cpu' ? `${bare.toFixed(2)} µs` : `${Math.round(bare)} a second`;
  print(label, `${String(middle)}  (${String(low)} to ${String(high)}; bare ${base})`);
}

const SECTIONS: Record<string, () => Promise<void>> = {
  ...CHAIN_SECTIONS,
  proof() {
    console.table(measureProof());
    return Promise.resolve();
  },
  async decoding() {
    console.table(await measureDecoding());
  },
  async sql() {
    console.log(await measureSql());
  },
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
    const [added, bare] = [results.map(([a, b]) => b - a), results.map(([a]) => a)].map((values) =>
      median(values).toFixed(3),
    );
    print('p99 added at 10,000 a second', `${String(added)} ms  (bare ${String(bare)} ms)`);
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
      while (costs.length < ROUNDS)
        costs.push(
          await run('backlog', { ...LOGS, records: 2e6, subscriptions: size }, 'Millrace'),
        );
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
  async relay() {
    const script = join(repositoryRoot, 'bench/relay/rate.ts');
    const { stdout } = await promisify(execFile)(process.execPath, [
      '--import',
      'tsx',
      script,
      '1000',
      '200',
      String(ROUNDS),
    ]);
    for (const line of stdout.trim().split('\n')) {
      const { recordsPerTurn, rateRatio, plainPerSecond } = JSON.parse(line) as Record<
        string,
        number
      >;
      print(
        `1,000 clients, bursts of ${String(recordsPerTurn)}, rate against a ws loop`,
        `${String(rateRatio)}  (bare ${String(plainPerSecond)} a second)`,
      );
    }
  },
  async size() {
    const { gzippedKb } = await measure(EVM_BLOCKS);
    print(`${EVM_BLOCKS}, minified and gzipped`, `${gzippedKb.toFixed(1)} kB`);
  },
  async 'catch-up'() {
    const runs: { millrace: number; viem: number }[] = [];
    while (runs.length < ROUNDS) runs.push(await timeCatchUps());
    const [ours, theirs] = [
      median(runs.map(({ millrace }) => millrace)),
      median(runs.map(({ viem }) => viem)),
    ];
    print(
      '2,000 blocks at 20 ms a round trip, speed against viem',
      `${(theirs / ours).toFixed(1)}  (${ours.toFixed(2)} s, viem ${theirs.toFixed(1)} s)`,
    );
  },
};

const names = process.argv.length > 2 ? process.argv.slice(2) : Object.keys(SECTIONS);
console.log(
  `Node ${process.version}, ${cpus().length} × ${cpus()[0]?.model ?? ''}, medians of ${ROUNDS}`,
);
for (const name of names) {
  const section = SECTIONS[name];
  if (!section)
    throw new Error(`No section ${name}. Choose from: ${Object.keys(SECTIONS).join(', ')}`);
  console.log(name);
  await section();
}
// The peers keep sockets and timers that nothing closes.
process.exit();
