// Serves the benchmark's feeds from a process of its own. The first path segment holds the plan.
import { once } from 'node:events';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import type { Duplex } from 'node:stream';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { type WebSocket, WebSocketServer } from 'ws';
import { textFrames } from '../text-frame.js';
import {
  alliumFrame,
  blockdaemonFrames,
  logFrame,
  subscriptionId,
  TXS_PER_BLOCK,
} from './frames.js';
import { decodePlan, type Plan } from './plan.js';

/** Distinct frames before a feed repeats: enough that no cache of strings can hold them. */
const CYCLE = 10_000;

const encoded = new Map<string, Buffer[]>();

function chunksOf({ feed, records, subscriptions = 1, dataBytes }: Plan): Buffer[] {
  const key = [feed, records, subscriptions, dataBytes].join();
  const cycle = (frame: (index: number) => string): Buffer[] => {
    const chunk = textFrames(Array.from({ length: CYCLE }, (_, index) => frame(index)));
    return Array<Buffer>(Math.ceil(records / CYCLE)).fill(chunk);
  };
  const data = dataBytes ? `0x${'ab'.repeat(dataBytes / 2)}` : undefined;
  const build = (): Buffer[] =>
    feed === 'blockdaemon'
      ? Array.from({ length: Math.ceil(records / TXS_PER_BLOCK) }, (_, at) =>
          textFrames(blockdaemonFrames(at + 1)),
        )
      : cycle(
          feed === 'allium' ? alliumFrame : (index) => logFrame(index, index % subscriptions, data),
        );
  if (!encoded.has(key)) encoded.clear();
  const chunks = encoded.get(key) ?? build();
  encoded.set(key, chunks);
  return chunks;
}

async function flood(tcp: Duplex, plan: Plan): Promise<void> {
  // Some clients register a subscription a few ticks after its reply.
  await new Promise((resolve) => setTimeout(resolve, plan.thenHangUp ? 0 : 200));
  for (const chunk of chunksOf(plan)) if (!tcp.write(chunk)) await once(tcp, 'drain');
  if (plan.thenHangUp) tcp.end();
}

/** Each frame's `data` is the time of its sending, on the clock that processes share. */
async function pace(socket: WebSocket, { records, perSecond = 1 }: Plan): Promise<void> {
  const [before = '', after = ''] = logFrame(0, 0, '0x#').split('#');
  await new Promise((resolve) => setTimeout(resolve, 200));
  const startedAt = performance.now();
  for (let index = 0; index < records; index++) {
    while (performance.now() < startedAt + (index * 1000) / perSecond);
    socket.send(before + process.hrtime.bigint().toString(16).padStart(64, '0') + after);
    if (index % 100 === 0) await nextTurn();
  }
}

interface Call {
  readonly id?: unknown;
  readonly method?: string;
  readonly action?: string;
  readonly params?: { readonly channel?: string };
}

function serve(socket: WebSocket, tcp: Duplex, plan: Plan): void {
  const start = (): void =>
    void (plan.perSecond ? pace(socket, plan) : flood(tcp, plan)).catch(() => undefined);
  let subscribed = 0;
  function answer({ id, method, action, params }: Call): void {
    const reply = (result: unknown): void =>
      socket.send(JSON.stringify({ jsonrpc: '2.0', id, result }));
    if (plan.feed === 'requests') {
      // Replies to one read leave in one write, or the server would be what is measured.
      tcp.cork();
      process.nextTick(() => tcp.uncork());
      socket.send(
        `{"id":${JSON.stringify(id)},"status":"success","data":{"items":[{"chain":"ethereum","price":3125.25}]}}`,
      );
    } else if (action) start();
    else if (method === 'ubiquity.subscribe') {
      reply({ subID: params?.channel === 'ubiquity.txs' ? 2 : 1 });
      subscribed++;
      if (subscribed === 2) start();
    } else if (method === 'eth_subscribe') {
      reply(subscriptionId(subscribed));
      subscribed++;
      if (subscribed === (plan.subscriptions ?? 1)) start();
    } else reply('0x1');
  }
  socket.on('error', () => undefined);
  socket.on('message', (data: Buffer) => [JSON.parse(String(data)) as Call].flat().forEach(answer));
}

// REST never answers, so nothing that is measured can come from there.
const http = createServer(() => undefined).listen(0, '127.0.0.1');
new WebSocketServer({ server: http }).on('connection', (socket, { url, socket: tcp }) =>
  serve(socket, tcp, decodePlan(String(url))),
);
await once(http, 'listening');
process.send?.(`ws://127.0.0.1:${(http.address() as AddressInfo).port}`);
process.on('disconnect', () => process.exit());
