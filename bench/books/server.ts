import { readRecording } from '@millrace/testing';
import type { AddressInfo } from 'node:net';
import { WebSocketServer } from 'ws';
import { LAPS, recordings } from './recordings.js';

/** A server's text frame, with its header. */
function framed(text: string): Buffer {
  const body = Buffer.from(text);
  const size = body.length;
  const header = Buffer.alloc(size < 126 ? 2 : size < 65_536 ? 4 : 10, 0);
  header[0] = 0x81;
  header[1] = size < 126 ? size : size < 65_536 ? 126 : 127;
  if (size >= 65_536) header.writeUInt32BE(size, 6);
  else if (size >= 126) header.writeUInt16BE(size, 2);
  return Buffer.concat([header, body]);
}

/** Repeats the frames without Bitfinex's events, and carries its sequence numbers on. */
function laps(texts: string[]): string[] {
  const data = texts.filter((text) => !text.startsWith('{"event"'));
  const all = [...texts, ...Array.from({ length: LAPS - 1 }, () => data).flat()];
  let sequence = 0;
  return all.map((text) => text.replace(/(?<=["\]],)\d+(?=\]$)/, () => String(++sequence)));
}

const bursts = await Promise.all(
  recordings().map(async ({ path, end }) => {
    const entries = await readRecording(path);
    const texts = entries.flatMap((entry) => (entry.dir === 'in' ? [String(entry.data)] : []));
    return Buffer.concat([...laps(texts), end].map(framed));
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
