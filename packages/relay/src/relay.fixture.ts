import { once } from 'node:events';
import { watch } from '@millrace/support';
import { owned } from '@millrace/support/vitest';
import { startFaultProxy } from '@millrace/testing';
import type { Notice, Status } from '@millrace/core';
import { BehaviorSubject, fromEvent, map, Subject, tap } from 'rxjs';
import { vi } from 'vitest';
import { type ClientOptions, WebSocket } from 'ws';
import { createRelayClient, type RelayClientOptions } from './client/index.js';
import {
  type ListenOptions,
  type RelayDefinition,
  type RelayOptions,
  startRelay,
  type StreamDefinition,
} from './index.js';

export const quickRetry = { initialDelayMs: 5, maxDelayMs: 20 };

export const range = (from: number, to: number) =>
  Array.from({ length: to - from + 1 }, (_, index) => from + index);

export const eventually = (test: () => unknown) =>
  vi.waitUntil(test, { timeout: 30_000, interval: 5 });

/** A relay with one stream, `ticks`, behind a fault proxy. */
export async function setUp(
  options: Partial<RelayOptions & RelayDefinition & ListenOptions> = {},
  stream: Partial<StreamDefinition<any, any, any>> = {},
) {
  const ticks = new Subject<any>();
  const counts = { subscribed: 0, released: 0 };
  const source = ticks.pipe(
    tap({ subscribe: () => counts.subscribed++, finalize: () => counts.released++ }),
  );
  const upstream = {
    status$: new BehaviorSubject<Status>({ state: 'open', host: 'provider' }),
    notices$: new Subject<Notice>(),
  };
  const streams = { ticks: { source, ...stream }, ...options.streams };
  const relay = owned(await startRelay({ upstream, ...options, streams }));
  const proxy = owned(await startFaultProxy({ target: relay.url }));

  function connect(more: Partial<RelayClientOptions> = {}) {
    const client = owned(createRelayClient({ url: proxy.url, retry: quickRetry, ...more }));
    return { client, notices: watch(client.notices$), statuses: watch(client.status$) };
  }
  const subscribed = (count = 1) => eventually(() => relay.stats().subscriptions === count);
  const emit = (records: unknown[]) => records.forEach((record) => ticks.next(record));
  const log = watch(relay.notices$);
  return { relay, proxy, ticks, counts, upstream, connect, subscribed, emit, log };
}

/** A plain `ws` client, which shares no code with ours. */
export async function bareClient(url: string, protocols: string[] = [], options?: ClientOptions) {
  const socket = new WebSocket(url, protocols, options);
  owned({ close: () => socket.on('error', () => undefined).terminate() });
  const frames = watch(fromEvent(socket, 'message').pipe(map((event: any): string => event.data)));
  const closed = new Promise<number>((resolve) => socket.on('close', resolve));
  await once(socket, 'open');
  const send = (frame: unknown) => socket.send(JSON.stringify(frame));
  /** Resolves once the relay has handled everything sent so far. */
  const sync = () => (socket.ping(), once(socket, 'pong'));
  return { socket, frames, closed, send, sync };
}
