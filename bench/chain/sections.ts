// The guaranteed chain streams beside viem's unguarded ones.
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
import { type ChainPlan, MAINNET } from './plan.js';
import type { ClientName, Figures, Work } from './trial.js';

const FORMATS: Record<keyof Figures, (value: number) => string> = {
  cpuMs: (value) => `${value.toFixed(2)} ms CPU`,
  bytes: (value) => `${(value / 1000).toFixed(1)} kB`,
  calls: (value) => `${value.toFixed(1)} calls`,
  delayMs: (value) => `${value.toFixed(1)} ms delay`,
  heapMb: (value) => `${value.toFixed(1)} MB heap`,
  seconds: (value) => `${value.toFixed(2)} s`,
};
const BOTH: ClientName[] = ['Millrace', 'viem'];
const HISTORY: ChainPlan = { ...MAINNET, contracts: 0, roundTripMs: 100 };
const SPARSE: ChainPlan = { ...HISTORY, history: 100_000, logsPerBlock: 1 };
const MANY_FILTERS: ChainPlan = { ...MAINNET, contracts: 300, filters: 300, liveBlocks: 100 };

const setUp = startOnce(async () => ({
  program: await bundle(join(import.meta.dirname, 'trial.ts'), 'chain-trial'),
  origin: await startServer(await bundle(join(import.meta.dirname, 'node.ts'), 'chain-node')),
}));

async function run(work: Work, client: ClientName, plan: ChainPlan, env: object): Promise<Figures> {
  const { program, origin } = await setUp();
  // The node makes a fresh chain for each new path.
  const url = `${origin}/${crypto.randomUUID()}/${encodeURIComponent(JSON.stringify(plan))}`;
  return JSON.parse(await runProgram(program, [work, client, url], env)) as Figures;
}

/** Runs the clients in turn, so that all meet the same state of the machine, and prints the medians. */
async function compare(
  label: string,
  work: Work,
  plan: ChainPlan,
  shown: (keyof Figures)[],
  clients = BOTH,
): Promise<void> {
  const env = work === 'history' && shown.includes('heapMb') ? { SAMPLE_HEAP: '1' } : {};
  const results = clients.map((): Figures[] => []);
  for (let round = 0; round < Math.min(ROUNDS, 3); round++) {
    for (const [index, client] of clients.entries()) {
      results[index]?.push(await run(work, client, plan, env));
    }
  }
  for (const [index, client] of clients.entries()) {
    const figures = shown.map((name) =>
      FORMATS[name](median(results[index]?.map((all) => all[name]) ?? [])),
    );
    print(index ? '' : label, `${client.padEnd(10)}${figures.join(', ')}`);
  }
}

const LIVE: (keyof Figures)[] = ['cpuMs', 'delayMs', 'heapMb'];
const OURS: ClientName[] = ['Millrace'];

export const CHAIN_SECTIONS: Sections = {
  async 'live-logs'() {
    const far = { ...MAINNET, roundTripMs: 60 };
    await compare('One log a block, 60 ms round trip', 'logs', far, [
      'bytes',
      'calls',
      'delayMs',
      'cpuMs',
    ]);
    await compare(
      "The same with verify: 'block'",
      'checked logs',
      far,
      ['bytes', 'calls', 'delayMs', 'cpuMs'],
      OURS,
    );
    await compare('300 such filters, each block', 'logs', MANY_FILTERS, LIVE);
  },
  async history() {
    await compare('100,000 blocks of one log', 'history', SPARSE, ['seconds']);
    await compare(
      '1,000 blocks of 300 logs',
      'history',
      { ...HISTORY, history: 1000, logsPerBlock: 300 },
      ['seconds'],
    );
  },
  async 'live-blocks'() {
    const plan = { ...MAINNET, roundTripMs: 60, liveBlocks: 150, blockMs: 50 };
    await compare('blocks$, each block', 'blocks', plan, LIVE);
    await compare('txs$, each block', 'txs', plan, LIVE);
  },
  race: () =>
    compare(
      'Two endpoints, 200 ms late by turns',
      'race',
      { ...MAINNET, roundTripMs: 60, liveBlocks: 20, blockMs: 400 },
      ['delayMs'],
    ),
  async 'chain-scale'() {
    const large = { txsPerBlock: 2000, logsPerBlock: 6000, liveBlocks: 40, blockMs: 300 };
    await compare(
      '3,000 filters that match',
      'logs',
      { ...MAINNET, ...large, contracts: 3000, filters: 3000 },
      LIVE,
      OURS,
    );
    await compare(
      '1 filter that matches, 10,000 that do not',
      'logs',
      { ...MAINNET, idleFilters: 10_000 },
      [...LIVE, 'calls'],
      OURS,
    );
    await compare(
      'One log in blocks of ten times the size',
      'logs',
      { ...MAINNET, ...large },
      ['bytes', 'cpuMs'],
      OURS,
    );
    await compare(
      'txs$ in blocks of ten times the size',
      'txs',
      { ...MAINNET, ...large },
      ['cpuMs'],
      OURS,
    );
    await compare(
      '1,000,000 blocks of one log',
      'history',
      { ...SPARSE, history: 1e6 },
      ['seconds'],
      OURS,
    );
    await compare('Most heap in 100,000 blocks', 'history', SPARSE, ['heapMb'], OURS);
    await compare(
      'Most heap in 1,000,000 blocks',
      'history',
      { ...SPARSE, history: 1e6 },
      ['heapMb'],
      OURS,
    );
  },
};
