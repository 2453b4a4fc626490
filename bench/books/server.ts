import { readRecording } from '@millrace/testing';
import type { AddressInfo } from 'node:net';
import { WebSocketServer } from 'ws';
import { textFrames } from '../text-frame.js';
import { LAPS, recordings } from './recordings.js';

/** Repeats the frames without Bitfinex's events, and carries its sequence numbers on. */
function laps(texts: string[]): string[] {
  const data = texts.filter((text) => !text.startsWith('{"event"'));
  const all = [...texts, ...Array.from({ length: LAPS - 1 }, () => data).flat()];
  let sequence = 0;
  function nextSequence(): string {
    sequence++;
    return String(sequence);
  }
  // The sequence number is the last member of a frame's array.
  return all.map((text) => text.replace(/(?<=["\]],)\d+(?=\]$)/, nextSequence));
}

const bursts = await Promise.all(
  recordings().map(async ({ path, end }) => {
    const entries = await readRecording(path);
    const texts = entries.flatMap((entry) => (entry.dir === 'in' ? [String(entry.data)] : []));
    return textFrames([...laps(texts), end]);
  }),
);

// One write for a whole recording leaves the client no system calls to hide its own cost behind.
const server = new WebSocketServer({ host: '127.0.0.1', port: 0 });
server.on('listening', () => process.send?.((server.address() as AddressInfo).port));
server.on('connection', (socket, request) => {
  socket.on('error', () => undefined);
  socket.once('message', () => request.socket.write(bursts[Number(request.url?.slice(1))] ?? ''));
});
process.on('disconnect', () => process.exit());
