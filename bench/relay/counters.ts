// The readers of the rate run: bare `ws` with `JSON.parse`, so that only the servers differ.
// Tells its parent when all are ready, and again when all have had every record.
import { once } from 'node:events';
import { WebSocket } from 'ws';
import { type Push, SUBPROTOCOL } from '../../packages/relay/src/protocol.js';

const [kind, url, clients, records] = process.argv.slice(2) as [string, string, string, string];
let awaited = Number(clients) * Number(records);

async function connect(): Promise<void> {
  const socket = new WebSocket(url, kind === 'relay' ? [SUBPROTOCOL] : []);
  const started = new Promise((resolve) => {
    socket.on('message', (data: Buffer) => {
      const frame = JSON.parse(data.toString()) as Push;
      if (frame.start) resolve(undefined);
      const count = kind === 'relay' ? frame.records?.length : 1;
      if (!count) return;
      awaited -= count;
      if (awaited === 0) process.send?.('done');
    });
  });
  await once(socket, 'open');
  if (kind !== 'relay') return;
  socket.send(JSON.stringify({ type: 'subscribe', id: 1, name: 'records' }));
  await started;
}

process.on('disconnect', () => process.exit());
await Promise.all(Array.from({ length: Number(clients) }, connect));
process.send?.('ready');
