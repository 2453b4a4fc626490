// Runs one client against the scripted node in a fresh process, and prints what it measured.
import { once } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
import { createEvm } from '@millrace/evm';
import WebSocket from 'ws';
import {
  addressOf,
  type ChainPlan,
  MAX_RANGE_BLOCKS,
  MAX_RANGE_LOGS,
  type NodeReport,
  now,
} from './plan.js';

export type Work = 'logs' | 'checked logs' | 'blocks' | 'txs' | 'race' | 'history';
export type ClientName = 'Millrace' | 'viem';

export interface Figures {
  /** For each live block. */
  readonly cpuMs: number;
  readonly bytes: number;
  readonly calls: number;
  /** From mined to the block's last record delivered, as a mean over the live blocks. */
  readonly delayMs: number;
  /** What the client retains at the end, and for history the most that it retained on the way. */
  readonly heapMb: number;
  /** For history: from the first call to the last log. */
  readonly seconds: number;
}

/** Long enough for the last block's audit. */
const TAIL_MS = 2500;

const [work, client, url] = process.argv.slice(2) as [Work, ClientName, string];
const plan = JSON.parse(decodeURIComponent(new URL(url).pathname.split('/')[2] ?? '')) as ChainPlan;
const viem = client === 'viem' ? await import('viem') : undefined;
const addresses = [
  ...Array.from({ length: plan.filters }, (_, contract) => addressOf(contract)),
  ...Array.from({ length: plan.idleFilters }, (_, contract) => addressOf(1e6 + contract)),
];

type OnRecord = (height: number | bigint | null) => void;

function heapMb(): number {
  gc?.();
  return process.memoryUsage().heapUsed / 1e6;
}

function followWithMillrace(onRecord: OnRecord): void {
  const eth = createEvm(
    work === 'race' ? { url: [`${url}?lateOn=0`, `${url}?lateOn=1`], race: true } : { url },
  );
  const verify = work === 'checked logs' ? 'block' : 'audit';
  if (work === 'blocks') eth.blocks$.subscribe(({ number }) => onRecord(number));
  else if (work === 'txs') eth.txs$.subscribe(({ blockNumber }) => onRecord(blockNumber));
  else {
    for (const address of addresses) {
      eth.logs({ address, verify }).subscribe((log) => onRecord(log.blockNumber));
    }
  }
}

function followWithViem(
  { createPublicClient, webSocket }: NonNullable<typeof viem>,
  onRecord: OnRecord,
): void {
  const eth = createPublicClient({
    transport: webSocket(work === 'race' ? `${url}?lateOn=0` : url),
  });
  if (work === 'blocks') eth.watchBlocks({ onBlock: ({ number }) => onRecord(number) });
  else if (work === 'txs') {
    eth.watchBlocks({
      includeTransactions: true,
      onBlock: ({ transactions }) =>
        transactions.forEach(({ blockNumber }) => onRecord(blockNumber)),
    });
  } else {
    const onLogs = (logs: { blockNumber: bigint | null }[]): void =>
      logs.forEach((log) => onRecord(log.blockNumber));
    for (const address of addresses) eth.watchEvent({ address, onLogs });
  }
}

async function live(): Promise<Partial<Figures>> {
  const control = new WebSocket(url);
  await once(control, 'open');
  async function tell(method: string): Promise<NodeReport> {
    control.send(JSON.stringify({ id: 1, method }));
    const [data] = (await once(control, 'message')) as [Buffer];
    return (JSON.parse(data.toString()) as { result: NodeReport }).result;
  }

  const perBlock = { blocks: 1, txs: plan.txsPerBlock }[work as string] ?? plan.filters;
  const counts = new Map<number, number>();
  const deliveredAt = new Map<number, number>();
  const onRecord: OnRecord = (given) => {
    const height = Number(given);
    const count = (counts.get(height) ?? 0) + 1;
    counts.set(height, count);
    if (count === perBlock) deliveredAt.set(height, now());
  };

  const heapBefore = heapMb();
  if (viem) followWithViem(viem, onRecord);
  else followWithMillrace(onRecord);
  await sleep(TAIL_MS + addresses.length / 3);
  heapMb();
  await tell('bench_start');
  const cpuBefore = process.cpuUsage();
  await sleep(plan.liveBlocks * plan.blockMs);
  while (!deliveredAt.has(plan.history + plan.liveBlocks)) await sleep(plan.blockMs);
  await sleep(TAIL_MS);
  const { user, system } = process.cpuUsage(cpuBefore);
  const { bytes, calls, minedAt } = await tell('bench_report');

  const delays = Object.entries(minedAt).map(([height, at]) => {
    if (counts.get(Number(height)) !== perBlock) {
      throw new Error(`${client} got block ${height} wrong`);
    }
    return (deliveredAt.get(Number(height)) as number) - at;
  });
  return {
    cpuMs: (user + system) / 1000 / plan.liveBlocks,
    bytes: bytes / plan.liveBlocks,
    calls: calls / plan.liveBlocks,
    delayMs: delays.reduce((sum, delay) => sum + delay) / delays.length,
    heapMb: heapMb() - heapBefore,
  };
}

/** What a careful user of viem would write, knowing the node's limits: eight calls at once, in order. */
async function loopWithViem(
  { createPublicClient, webSocket }: NonNullable<typeof viem>,
  onRecord: OnRecord,
): Promise<void> {
  const eth = createPublicClient({ transport: webSocket(url) });
  const size = Math.min(MAX_RANGE_BLOCKS, Math.floor(MAX_RANGE_LOGS / plan.logsPerBlock));
  const inFlight: Promise<{ blockNumber: bigint }[]>[] = [];
  let from = 1;
  while (from <= plan.history || inFlight.length) {
    for (; inFlight.length < 8 && from <= plan.history; from += size) {
      const toBlock = BigInt(Math.min(plan.history, from + size - 1));
      inFlight.push(eth.getLogs({ address: addressOf(0), fromBlock: BigInt(from), toBlock }));
    }
    for (const log of (await inFlight.shift()) ?? []) onRecord(log.blockNumber);
  }
}

async function history(): Promise<Partial<Figures>> {
  const total = plan.history * plan.logsPerBlock;
  const heapBefore = heapMb();
  const startedAt = now();
  let peakMb = 0;
  let count = 0;
  await new Promise<void>((resolve, reject) => {
    const onRecord: OnRecord = (height) => {
      if (Number(height) !== 1 + Math.floor(count / plan.logsPerBlock)) {
        reject(new Error('Out of order'));
      }
      // A forced collection would spoil the time, so the heap is sampled in runs of its own.
      if (process.env.SAMPLE_HEAP && count % 20_000 === 0) {
        peakMb = Math.max(peakMb, heapMb() - heapBefore);
      }
      count++;
      if (count === total) resolve();
    };
    if (viem) loopWithViem(viem, onRecord).catch(reject);
    else {
      const logs$ = createEvm({ url }).logs({ address: addressOf(0), from: 1 });
      logs$.subscribe({ next: ({ blockNumber }) => onRecord(blockNumber), error: reject });
    }
  });
  return { seconds: (now() - startedAt) / 1000, heapMb: peakMb };
}

console.log(JSON.stringify(await (work === 'history' ? history() : live())));
process.exit();
