import { once } from 'node:events';
import { createServer, type IncomingMessage } from 'node:http';
import type { AddressInfo } from 'node:net';
import { owned } from '@millrace/support/vitest';
import { type WebSocket, WebSocketServer } from 'ws';

/** Longer than the contract's heartbeat lets a dead link last. */
const QUIET_MS = 3000;
const FLOOD_FRAMES = 12_000;

function speakLater(peer: WebSocket) {
  const timer = setTimeout(() => peer.send('"still here"'), QUIET_MS);
  peer.on('close', () => clearTimeout(timer));
}

/** What the server does on each path. It answers pings only where that is written here. */
const SCRIPTS: Record<string, (peer: WebSocket, request: IncomingMessage) => void> = {
  '/echo': (peer) => peer.on('message', (data, binary) => peer.send(data, { binary })),
  '/cut': (peer) => peer.on('message', () => peer.terminate()).send('1'),
  '/close': (peer) => peer.close(4001, 'maintenance'),
  '/quiet': (peer) => speakLater(peer.on('ping', (data) => peer.pong(data))),
  '/pinging'(peer) {
    // Each ping follows the answer to the one before, so a client that does not answer hears none.
    peer.on('pong', () => setTimeout(() => peer.ping(), 100)).ping();
    speakLater(peer);
  },
  '/probed': (peer) => speakLater(peer.on('message', () => peer.send('"probe"'))),
  '/dead': () => undefined,
  '/large': (peer) => peer.send(JSON.stringify('x'.repeat(1000))),
  '/protocol': (peer) => peer.send(JSON.stringify(peer.protocol)),
  '/header': (peer, { headers }) => peer.send(JSON.stringify(headers['x-key'] ?? null)),
  '/flood'(peer) {
    for (let index = 0; index < FLOOD_FRAMES; index++) {
      peer.send(JSON.stringify([index, index === FLOOD_FRAMES - 1, 'x'.repeat(1000)]));
    }
  },
};

async function listen(server: ReturnType<typeof createServer>) {
  await once(server.listen(0, '127.0.0.1'), 'listening');
  return `127.0.0.1:${(server.address() as AddressInfo).port}`;
}

/** The other side of tools/socket-contract.mjs. It lasts as long as the test. */
export async function startContractServers() {
  const server = owned(createServer((request) => request.socket.destroy()));
  const sockets = new WebSocketServer({
    server,
    autoPong: false,
    verifyClient: ({ req }: { req: IncomingMessage }) => req.url !== '/refuse',
  });
  sockets.on('connection', (peer, request) => {
    peer.on('error', () => undefined);
    SCRIPTS[request.url!]!(peer, request);
  });
  const vacated = createServer();
  const urls = {
    server: `ws://${await listen(server)}`,
    refused: `http://${await listen(vacated)}`,
  };
  await once(vacated.close(), 'close');
  return urls;
}
