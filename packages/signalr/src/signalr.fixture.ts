import { watch } from '@millrace/support';
import { owned } from '@millrace/support/vitest';
import {
  type HubMethod,
  type SignalRSimulatorOptions,
  startFaultProxy,
  startServer,
  startSignalRSimulator,
} from '@millrace/testing';
import { firstValueFrom, mergeMap } from 'rxjs';
import type { Client } from '@millrace/core';
import { createSignalR, type SignalROptions } from './index.js';

export const retry = { initialDelayMs: 5, maxDelayMs: 20 };
export const NEWS = {
  subscribe: { method: 'Join', args: ['news'] },
  unsubscribe: { method: 'Leave', args: ['news'] },
};
export const methods: Record<string, HubMethod> = {
  Join: ([group], { join }) => join(String(group)),
  Leave: ([group], { leave }) => leave(String(group)),
  Echo: ([value]) => value,
  Hang: () => new Promise(() => undefined),
};

export function observed<C extends Client>(client: C) {
  const notices = watch(owned(client).notices$);
  const statuses = watch(client.status$);
  const gaps = () => notices.values.filter((notice) => notice.type === 'gap');
  const inState = (state: string): any[] => statuses.values.filter((s) => s.state === state);
  const reached = (state: string, count = 1) =>
    statuses.until(() => inState(state).length >= count).then(() => inState(state));
  return { client, notices, gaps, inState, reached };
}

export const connect = (url: SignalROptions['url'], options: Partial<SignalROptions> = {}) =>
  observed(createSignalR({ url, hub: 'feed', retry, pingIntervalMs: Infinity, ...options }));

export async function simulated(
  options: Partial<SignalROptions> = {},
  own: SignalRSimulatorOptions = {},
) {
  const server = owned(await startSignalRSimulator({ methods, ...own }));
  const proxy = owned(await startFaultProxy({ target: server.url }));
  const steps = watch(server.steps$);
  const calls = watch(server.calls$);
  const side = connect(proxy.url, options);
  return {
    ...{ server, proxy, steps, calls, ...side },
    stepNames: () => steps.values.map(({ step }) => step),
    callNames: () => calls.values.map(({ method }) => method),
    /** A round trip, after which everything that either side sent before has been handled. */
    settle: () => firstValueFrom(side.client.request('Echo', [], { repeatable: true })),
  };
}

/** Answers the steps over HTTP, and greets each new socket. The rest is up to the test. */
export async function scriptedServer(negotiation: object | string = {}, headers = {}) {
  const requests: { url: URL; headers: any }[] = [];
  const offer = { ConnectionToken: 'a+token/of=this+session', ProtocolVersion: '1.5' };
  const server = owned(
    await startServer({
      onRequest(request, response) {
        const url = new URL(`http://server${request.url}`);
        requests.push({ url, headers: request.headers });
        response.writeHead(200, headers);
        if (!url.pathname.endsWith('/negotiate')) response.end('{"Response":"started"}');
        else if (typeof negotiation === 'string') response.end(negotiation);
        else response.end(JSON.stringify({ ...offer, ...negotiation }));
      },
      onPeer(peer) {
        if (peer.url.pathname.endsWith('/connect')) peer.send('{"C":"c0","S":1,"M":[]}');
      },
    }),
  );
  const peers = watch(server.peers$);
  const heard = watch(server.peers$.pipe(mergeMap((peer) => peer.text$)));
  async function say(...frames: (object | string)[]) {
    const peer = (await peers.count(1)).at(-1)!;
    for (const frame of frames)
      peer.send(typeof frame === 'string' ? frame : JSON.stringify(frame));
  }
  return { server, url: `${server.baseUrl}/signalr`, requests, peers, heard, say };
}

export async function scripted(options: Partial<SignalROptions> = {}) {
  const script = await scriptedServer();
  return { ...script, ...connect(script.url, options) };
}

export const tick = (value: unknown) => ({ H: 'Feed', M: 'tick', A: [value] });
