// Usage: node --expose-gc --import tsx load.ts [clients] [records] [bytes a record]
// One client never reads. Prints a report as JSON, and exits with 1 unless the others had it all.
import { fork } from 'node:child_process';
import { once } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
import { Subject } from 'rxjs';
import { WebSocket } from 'ws';
import { startRelay } from '@millrace/relay';
import { SUBPROTOCOL } from '../../packages/relay/src/protocol.js';
import type { Progress } from './readers.js';

const [clients = 1000, records = 10_000, recordBytes = 600] = process.argv.slice(2).map(Number);
/** The source runs this far ahead of the slowest reader: they all share one machine. */
const AHEAD_BYTES = 300_000;
const limits = { maxBufferedBytes: 2 ** 20, maxReplayBytes: 2 ** 20, pingIntervalMs: Infinity };

if (!globalThis.gc) throw new Error('Run this with --expose-gc');

const source = new Subject<object>();
const relay = await startRelay({ streams: { records: source }, ...limits });

const stalled = new WebSocket(relay.url, SUBPROTOCOL).on('error', () => undefined);
await once(stalled, 'open');
stalled.pause();
stalled.send(JSON.stringify({ type: 'subscribe', id: 1, name: 'records' }));

let progress: Progress = { least: 0, faults: 0 };
const readers = fork(new URL('readers.ts', import.meta.url), [relay.url, `${clients - 1}`]);
readers.on('message', (report: Progress) => {
  progress = report;
});
readers.on('exit', () => {
  progress = { ...progress, faults: Infinity };
});
while (relay.stats().subscriptions < clients && !progress.faults) await sleep(20);

const megabytes = (bytes: number): number => Math.round(bytes / 1e5) / 10;
function retainedMb(): number {
  // The first collection frees the objects, and the second the buffers that they held.
  gc?.();
  gc?.();
  const { heapUsed, external } = process.memoryUsage();
  return megabytes(heapUsed + external);
}

const retained = [retainedMb()];
const startedAt = performance.now();
const cpuAtStart = process.cpuUsage();
const padding = 'x'.repeat(recordBytes - 60);
let index = 0;
while (progress.least < records && !progress.faults) {
  const end = Math.min(records, progress.least + AHEAD_BYTES / recordBytes);
  while (index < end) {
    source.next({ index, value: BigInt(index) << 70n, padding });
    index++;
    if (index % Math.ceil(records / 10) === 0) retained.push(retainedMb());
  }
  await sleep(10);
}

const { user, system } = process.cpuUsage(cpuAtStart);
const report = {
  clients,
  records,
  leastReceived: progress.least,
  faults: progress.faults,
  droppedClients: relay.stats().droppedClients,
  sentMb: megabytes(clients * records * recordBytes),
  retainedMbAtEachTenth: retained,
  peakRssMb: megabytes(process.resourceUsage().maxRSS * 1024),
  seconds: Math.round(performance.now() - startedAt) / 1000,
  relayCpuSeconds: (user + system) / 1e6,
};
process.stdout.write(`${JSON.stringify(report)}\n`);
process.exitCode = progress.faults ? 1 : 0;
readers.kill();
stalled.terminate();
await relay.close();
