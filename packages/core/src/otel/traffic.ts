import type { Meter } from '@opentelemetry/api';
import type { Subscription } from 'rxjs';
import type { Probes } from '../probes.js';
import { type Reading, reportTotals, type Totals } from './totals.js';

const bothWays = (host: string, received: number, sent: number): Reading[] => [
  [{ host, direction: 'in' }, received],
  [{ host, direction: 'out' }, sent],
];

/** A form or a stream does not tell its size, and so counts as nothing. */
function sizeOf(body: unknown): number {
  if (typeof body === 'string') return body.length;
  return (body as Partial<Uint8Array> | undefined)?.byteLength ?? 0;
}

/** Makes the probes that count bytes, frames and connections, by host. */
export function measureTraffic(
  meter: Meter,
  lifetime: Subscription,
): Pick<Probes, 'watchConnection' | 'countBodies'> {
  const totals = (name: string, description: string): Totals =>
    reportTotals(meter.createObservableCounter(name, { description }), lifetime);
  const bytes = totals('millrace.bytes', 'Size of frames and HTTP bodies, uncompressed');
  const frames = totals('millrace.frames', 'Frames on sockets');
  const connections = totals('millrace.connections', 'Connections opened');

  return {
    watchConnection(read) {
      const { host } = read();
      connections.add([{ host }, 1]);
      const endBytes = bytes.watch(() => bothWays(host, read().sizeIn, read().sizeOut));
      const endFrames = frames.watch(() => bothWays(host, read().framesIn, read().framesOut));
      return () => {
        endBytes();
        endFrames();
      };
    },
    countBodies: (host, sent, received) =>
      bothWays(host, received.length, sizeOf(sent)).forEach(bytes.add),
  };
}
