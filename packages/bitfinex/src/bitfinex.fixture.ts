import { watch } from '@millrace/support';
import { owned } from '@millrace/support/vitest';
import {
  type BitfinexSimulatorOptions,
  startBitfinexSimulator,
  startFaultProxy,
  startServer,
} from '@millrace/testing';
import { map, mergeMap } from 'rxjs';
import { type BitfinexOptions, createBitfinex } from './index.js';

export const BTC = 'tBTCUSD';
export const ETH = 'tETHUSD';

export function connect(options: BitfinexOptions) {
  const client = owned(
    createBitfinex({ retry: { initialDelayMs: 5, maxDelayMs: 20 }, ...options }),
  );
  const notices = watch(client.notices$);
  const gaps = () => notices.values.filter((notice) => notice.type === 'gap');
  const told = (message: string) =>
    notices.until((all) => all.some((notice) => notice.message.includes(message)));
  return { client, notices, gaps, told, statuses: watch(client.status$) };
}

export async function simulated(options: BitfinexOptions = {}, own: BitfinexSimulatorOptions = {}) {
  const venue = owned(await startBitfinexSimulator({ checksumMs: 1e6, ...own }));
  const proxy = owned(await startFaultProxy({ target: venue.url }));
  const requests = watch<any>(venue.requests$);
  const asked = (event: string) => requests.values.filter((request) => request.event === event);
  const joined = (times = 1) => requests.until(() => asked('subscribe').length >= times);
  return { venue, proxy, requests, asked, joined, ...connect({ url: proxy.url, ...options }) };
}

/** A server that says only what the test tells it to, to the peer that spoke last. */
export async function scripted(options: BitfinexOptions = {}) {
  const server = owned(await startServer());
  const heard = watch(
    server.peers$.pipe(
      mergeMap((peer) => peer.text$.pipe(map((text) => ({ peer, ...JSON.parse(text) })))),
    ),
  );
  async function asked(event: string, times = 1) {
    const matching = () => heard.values.filter((request) => request.event === event);
    await heard.until(() => matching().length >= times);
    return matching()[times - 1];
  }
  function say(...frames: unknown[]) {
    const { send } = heard.values.at(-1).peer;
    for (const frame of frames) send(typeof frame === 'string' ? frame : JSON.stringify(frame));
  }
  /** Accepts the nth subscription, as channel n. */
  async function accept(nth = 1) {
    const { peer, ...request } = await asked('subscribe', nth);
    say({ ...request, event: 'subscribed', chanId: nth });
  }
  return { server, heard, asked, say, accept, ...connect({ url: server.url, ...options }) };
}
