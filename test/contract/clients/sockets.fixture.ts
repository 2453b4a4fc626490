import { once } from 'node:events';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { createSocket } from '@millrace/core';
import { attachRelay } from '@millrace/relay';
import { createRelayClient } from '@millrace/relay/client';
import { createSignalR } from '@millrace/signalr';
import { startServer, startSignalRSimulator } from '@millrace/testing';
import { Subject } from 'rxjs';
import { contract } from '../contract.fixture.js';

export const socket = contract({
  name: 'socket',
  async start() {
    const server = await startServer();
    const tick = (serial: number) => server.peers.forEach(({ send }) => send(String(serial)));
    return { ...server, tick };
  },
  connect: (url) => createSocket({ url }),
  streams: { messages$: (it) => it.messages$ },
  // For the authors of providers, whose clients are built on these.
  others: ['connections$', 'closed$', 'send', 'notify', 'redact', 'addSecrets'],
});

export const signalr = contract({
  name: 'signalr',
  async start() {
    const server = await startSignalRSimulator({
      methods: {
        Join: (_, { join }) => join('ticks'),
        Leave: (_, { leave }) => leave('ticks'),
        Echo: ([value]) => value,
      },
    });
    function tick(serial: number) {
      server.push('news', [serial]);
      server.push('tick', [serial], 'ticks');
    }
    return { ...server, tick };
  },
  connect: (url) => createSignalR({ url, hub: 'Feed' }),
  streams: {
    pushes$: (it) => it.pushes$,
    stream: (it, _, options) =>
      it.stream('tick', {
        ...options,
        subscribe: { method: 'Join' },
        unsubscribe: { method: 'Leave' },
      }),
  },
  requests: { request: (it) => it.request('Echo', [1]) },
});

export const relay = contract({
  name: 'relay',
  async start() {
    const ticks$ = new Subject<number>();
    const server = createServer();
    await once(server.listen(0, '127.0.0.1'), 'listening');
    const attached = attachRelay(server, {
      streams: { ticks: ticks$ },
      requests: { one: { run: () => 1 } },
    });
    return {
      url: `ws://127.0.0.1:${(server.address() as AddressInfo).port}`,
      tick: (serial: number) => ticks$.next(serial),
      async close() {
        await attached.close();
        server.close().closeAllConnections();
      },
    };
  },
  connect: (url) => createRelayClient({ url }),
  streams: { stream: (it, _, options) => it.stream('ticks', options) },
  requests: { request: (it) => it.request('one') },
  // Like `status$`, it only observes.
  others: ['upstreamStatus'],
});
