import { createAllium } from '@millrace/allium';
import { iterate } from '@millrace/core';
import { createEvm } from '@millrace/evm';
import { firstValueFrom, range } from 'rxjs';
import WebSocket from 'ws';
import type { Plan } from './plan.js';
import { type ReaderName, READERS } from './readers.js';

/** The share of a run that warms the JIT and is not timed. */
const WARM_UP = 0.25;

function cpuMicros(): number {
  const { user, system } = process.cpuUsage();
  return user + system;
}

/** Client CPU time for each record in µs, on all threads, garbage collection included. */
function cpu(url: string, plan: Plan, reader: ReaderName): Promise<number> {
  const first = Math.floor(plan.records * WARM_UP);
  let count = 0;
  let startedAt = 0;
  return new Promise(
    (resolve) =>
      void READERS[reader](url, plan, () => {
        count++;
        if (count === first) startedAt = cpuMicros();
        else if (count === plan.records) resolve((cpuMicros() - startedAt) / (count - first));
      }),
  );
}

/** The 99th percentile from the server's sending to the subscriber, in ms. */
function latency(url: string, plan: Plan, reader: ReaderName): Promise<number> {
  const delays = new Float64Array(plan.records);
  let count = 0;
  return new Promise(
    (resolve) =>
      void READERS[reader](url, plan, (log) => {
        delays[count] =
          Number(process.hrtime.bigint() - BigInt((log as { data: string }).data)) / 1e6;
        count++;
        if (count < plan.records) return;
        const timed = delays.subarray(count * WARM_UP).sort();
        resolve(timed[Math.floor(timed.length * 0.99)] as number);
      }),
  );
}

const CALL = {
  method: 'GET',
  path: '/api/v1/developer/tokens',
  body: { chain: 'ethereum' },
} as const;

async function promiseMap(url: string): Promise<() => Promise<unknown>> {
  const socket = new WebSocket(url);
  const pending = new Map<string, (data: unknown) => void>();
  let lastId = 0;
  socket.on('message', (frame: Buffer) => {
    const { id, data } = JSON.parse(frame.toString()) as { id: string; data: unknown };
    pending.get(id)?.(data);
    pending.delete(id);
  });
  await new Promise((resolve) => socket.on('open', resolve));
  return () =>
    new Promise((resolve) => {
      lastId++;
      const id = String(lastId);
      pending.set(id, resolve);
      socket.send(JSON.stringify({ id, ...CALL }));
    });
}

/** Requests a second, with `subscriptions` callers that each await one after another. */
async function requests(
  url: string,
  { records, subscriptions = 1 }: Plan,
  reader: ReaderName,
): Promise<number> {
  const allium = createAllium({ apiKey: 'benchmark', baseUrl: url });
  const call =
    reader === 'Millrace' ? () => firstValueFrom(allium.request(CALL)) : await promiseMap(url);
  async function run(count: number): Promise<number> {
    const startedAt = performance.now();
    let left = count;
    const caller = async (): Promise<void> => {
      while (left > 0) {
        left--;
        await call();
      }
    };
    await Promise.all(Array.from({ length: subscriptions }, caller));
    return (count * 1000) / (performance.now() - startedAt);
  }
  await run(records * WARM_UP);
  return run(records);
}

/** CPU time for each value in µs, when `for await` finds `subscriptions` of them waiting. */
async function backlog(_: string, { records, subscriptions: size = 1 }: Plan): Promise<number> {
  const startedAt = cpuMicros();
  let count = 0;
  while (count < records) {
    for await (const value of iterate(range(1, size))) {
      if (value) count++;
    }
  }
  return (cpuMicros() - startedAt) / count;
}

/** The heap's growth in MB, from the first tenth of 1,000 connections to the end. */
function heapGrowth(url: string, plan: Plan): Promise<number> {
  const total = plan.records * 1000;
  const heapMb = (): number => {
    gc?.();
    return process.memoryUsage().heapUsed / 1e6;
  };
  let count = 0;
  let early = 0;
  // The default backoff would take hours over 1,000 short connections.
  const eth = createEvm({ url, retry: { maxDelayMs: 1 } });
  return new Promise((resolve) =>
    eth.subscribe('logs').subscribe(() => {
      count++;
      if (count === total / 10) early = heapMb();
      else if (count === total) resolve(heapMb() - early);
    }),
  );
}

export const TRIALS = { cpu, latency, requests, backlog, heapGrowth };
export type TrialName = keyof typeof TRIALS;
