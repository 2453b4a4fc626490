import { createHash } from 'node:crypto';
import { once } from 'node:events';
import { createServer, type IncomingMessage, type RequestListener } from 'node:http';
import {
  type AddressInfo,
  createServer as createTcpServer,
  type Server,
  type Socket,
} from 'node:net';

import { owned } from '@millrace/support/vitest';

import { CLIENTS, type Name } from './clients.fixture.js';

export const [TEXT, BINARY, CLOSE, DEFLATED] = [0x81, 0x82, 0x88, 0xc1];

/** The start of a WebSocket frame, which may claim more than will follow. */
export function frameHead(first: number, length: number) {
  if (length < 126) return Buffer.of(first, length);
  if (length < 65_536) return Buffer.of(first, 126, length >> 8, length & 0xff);
  const head = Buffer.concat([Buffer.of(first, 127), Buffer.alloc(8)]);
  head.writeBigUInt64BE(BigInt(length), 2);
  return head;
}

export function frame(
  payload: string | Uint8Array,
  first = typeof payload === 'string' ? TEXT : BINARY,
) {
  const bytes = Buffer.from(payload);
  return Buffer.concat([frameHead(first, bytes.length), bytes]);
}

/** The short data frames in a chunk from a client, unmasked. */
function* payloadsOf(chunk: Buffer) {
  for (let at = 0; at < chunk.length;) {
    const isLong = (chunk[at + 1]! & 0x7f) === 126;
    const length = isLong ? chunk.readUInt16BE(at + 2) : chunk[at + 1]! & 0x7f;
    const start = at + (isLong ? 8 : 6);
    const payload = chunk
      .subarray(start, start + length)
      .map((byte, index) => byte ^ chunk[start - 4 + (index % 4)]!);
    if (chunk[at] === TEXT || chunk[at] === BINARY) yield Buffer.from(payload);
    at = start + length;
  }
}

export interface Script {
  /** An HTTP answer in place of the upgrade. */
  readonly refusal?: (request: IncomingMessage) => string;
  /** Raw bytes to write once the protocol's greeting is out. */
  readonly onOpen?: Uint8Array;
  /** Raw bytes to write for each message of the client's. */
  readonly onMessage?: (message: Buffer) => Uint8Array | undefined;
  readonly onRequest?: RequestListener;
}

/** What a client waits for before it says anything. */
const GREETINGS: Partial<Record<Name, string>> = {
  bitfinex: '{"event":"info","version":2,"platform":{"status":1}}',
  signalr: '{"C":"1","S":1,"M":[]}',
  bittrex: '{"C":"1","S":1,"M":[]}',
  relay: '{"welcome":{"maxFrameBytes":65536}}',
  'slack events': '{"type":"hello"}',
};

/** The HTTP steps on the way to a socket. */
function stepReply({ url = '', headers }: IncomingMessage) {
  if (url.includes('/negotiate'))
    return { ConnectionToken: 'connection-token', ProtocolVersion: '1.5' };
  if (url.includes('/start')) return { Response: 'started' };
  return { ok: true, url: `ws://${headers.host}/link` };
}

function upgradeReply({ headers }: IncomingMessage) {
  const accept = createHash('sha1')
    .update(`${headers['sec-websocket-key']}258EAFA5-E914-47DA-95CA-C5AB0DC85B11`)
    .digest('base64');
  const protocol = headers['sec-websocket-protocol'];
  return [
    'HTTP/1.1 101 Switching Protocols',
    'Connection: Upgrade',
    'Upgrade: websocket',
    `Sec-WebSocket-Accept: ${accept}`,
    'Sec-WebSocket-Extensions: permessage-deflate; server_no_context_takeover',
    ...(protocol ? [`Sec-WebSocket-Protocol: ${protocol}`] : []),
    '\r\n',
  ].join('\r\n');
}

function webServer(name: Name, { refusal, onOpen, onMessage, onRequest }: Script) {
  const steps: RequestListener = (request, response) => {
    response.setHeader('content-type', 'application/json').end(JSON.stringify(stepReply(request)));
  };
  return createServer(onRequest ?? steps).on('upgrade', (request, tcp) => {
    if (refusal) return void tcp.end(refusal(request));
    tcp.write(upgradeReply(request));
    const greeting = GREETINGS[name];
    if (greeting) tcp.write(frame(greeting));
    if (onOpen) tcp.write(onOpen);
    tcp.on('data', (chunk: Buffer) => {
      for (const message of payloadsOf(chunk)) tcp.write(onMessage?.(message) ?? '');
    });
  });
}

function kdbServer({ onOpen, onMessage }: Script) {
  return createTcpServer((tcp) => {
    tcp.once('data', () => {
      tcp.write(Buffer.of(3));
      if (onOpen) tcp.write(onOpen);
      tcp.on('data', (chunk) => tcp.write(onMessage?.(chunk) ?? ''));
    });
  });
}

/**
 * A loopback server that lets one client get as far as an open link, and then writes raw bytes:
 * no WebSocket library would send what these tests need.
 */
export async function scriptedServer(name: Name, script: Script) {
  const isTcp = CLIENTS[name].over === 'tcp';
  const server: Server = isTcp ? kdbServer(script) : webServer(name, script);
  const sockets = new Set<Socket>();
  server.on('connection', (tcp) => sockets.add(tcp.on('error', () => undefined)));
  await once(server.listen(0, '127.0.0.1'), 'listening');
  return owned({
    server,
    url: `${isTcp ? 'tcp' : 'http'}://127.0.0.1:${(server.address() as AddressInfo).port}`,
    close() {
      for (const tcp of sockets) tcp.destroy();
      return once(server.close(), 'close');
    },
  });
}

/** One kdb+ IPC response. */
export function ipcResponse(
  body: Uint8Array,
  { isCompressed = false, length = 8 + body.length } = {},
) {
  return Buffer.concat([Buffer.of(1, 2, Number(isCompressed), 0), int32(length), body]);
}

export const int32 = (value: number) => Buffer.from(Uint32Array.of(value).buffer);
