import { watch } from '@millrace/support';
import { owned } from '@millrace/support/vitest';
import {
  type CoinbaseSimulatorOptions,
  startCoinbaseSimulator,
  startFaultProxy,
  startServer,
} from '@millrace/testing';
import { firstValueFrom, mergeMap, map } from 'rxjs';
import { type CoinbaseOptions, createCoinbase } from './index.js';

export const BTC = 'BTC-USD';
export const credentials = {
  key: 'the-key',
  secret: 'bm90LWEtcmVhbC1zZWNyZXQ=',
  passphrase: 'open sesame',
};

export function connect(options: CoinbaseOptions) {
  const quick = {
    retry: { initialDelayMs: 5, maxDelayMs: 20 },
    sendRate: { count: 999, perMs: 1 },
  };
  const client = owned(createCoinbase({ ...quick, ...options }));
  const notices = watch(client.notices$);
  const gaps = () => notices.values.filter((notice) => notice.type === 'gap');
  return { client, notices, gaps };
}

export async function simulated(options: CoinbaseOptions = {}, own: CoinbaseSimulatorOptions = {}) {
  const venue = owned(await startCoinbaseSimulator({ credentials, heartbeatMs: 1e6, ...own }));
  const proxy = owned(await startFaultProxy({ target: venue.url }));
  const requests = watch<any>(venue.requests$);
  const asked = (channel: string, type = 'subscribe') =>
    requests.values.filter((request) => request.type === type && request.channels[0] === channel);
  const joined = (channel: string, times = 1) =>
    requests.until(() => asked(channel).length >= times);
  const client = connect({ url: proxy.url, restUrl: venue.baseUrl, ...options });
  return { venue, proxy, requests, asked, joined, ...client };
}

/** A server that says only what the test tells it to, once the client has spoken. */
export async function scripted(options: CoinbaseOptions = {}) {
  const server = owned(await startServer());
  const heard$ = server.peers$.pipe(mergeMap((peer) => peer.text$.pipe(map(() => peer))));
  const peer = firstValueFrom(heard$);
  const requests = watch(heard$);
  async function say(...frames: (object | string)[]) {
    const { send } = await peer;
    for (const frame of frames) {
      send(typeof frame === 'string' ? frame : JSON.stringify({ product_id: BTC, ...frame }));
    }
  }
  return { say, requests, ...connect({ url: server.url, ...options }) };
}
