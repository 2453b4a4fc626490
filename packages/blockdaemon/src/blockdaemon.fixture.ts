import { type Watched, watch } from '@millrace/support';
import { owned } from '@millrace/support/vitest';
import {
  type BlockdaemonSimulator,
  type BlockdaemonSimulatorOptions,
  startBlockdaemonSimulator,
  startFaultProxy,
  startServer,
} from '@millrace/testing';
import { filter, firstValueFrom } from 'rxjs';
import { expect } from 'vitest';
import { type BlockdaemonOptions, createBlockdaemon, type Protocol } from './index.js';

/** From EIP-55's own examples. */
export const ALICE = '0x5aAeb6053F3E94C9b9A09f33669435E7Ef1BeAed';
export const BOB = '0xfB6916095ca1df60bB79Ce92cE3Ea74c37c5d359';
export const CAROL = '0xdbF03B407c01E7cD3CBea99509d93f8DDDC8C6FB';
export const TOKEN = `ethereum/contract/0x${'ab'.repeat(20)}/erc-20`;

let serial = 0n;
export const pay = (source = ALICE, destination = BOB, asset?: string) => ({
  source,
  destination,
  asset,
  amount: 2n ** 64n + ++serial,
});

const retry = { initialDelayMs: 5, maxDelayMs: 20 };

/** A client behind a fault proxy in front of the simulator. Neither limits the rate by default. */
export async function setUp(
  server: BlockdaemonSimulatorOptions = {},
  options: Partial<BlockdaemonOptions> = {},
) {
  const simulator = owned(
    await startBlockdaemonSimulator({ maxRequestsPerSecond: 1e6, ...server }),
  );
  const proxy = owned(await startFaultProxy({ target: simulator.baseUrl }));
  const client = owned(
    createBlockdaemon({
      apiKey: simulator.apiKey,
      protocol: (server.protocol ?? 'ethereum') as Protocol,
      baseUrl: proxy.url,
      http: { rate: { count: 1000, perMs: 100 } },
      retry,
      ...options,
    }),
  );
  const notices = watch(client.notices$);
  const requests = watch(simulator.requests$);
  const reaches = (wanted: string) =>
    firstValueFrom(client.status$.pipe(filter(({ state }) => state === wanted)));

  /** Waits for `count` subscriptions, and for the client to have read their acceptance. */
  async function ready(count: number) {
    await simulator.subscribed(count);
    const params = { channel: 'ubiquity.txs', subID: 0 };
    await firstValueFrom(client.request('ubiquity.unsubscribe', params));
  }

  async function during(fault: 'refuse' | 'silence', act: () => unknown) {
    proxy[fault]();
    await reaches('reconnecting');
    act();
    proxy.restore();
  }

  const gaps = () => notices.values.filter((notice) => notice.type === 'gap');
  return { simulator, proxy, client, notices, requests, ready, during, gaps };
}

interface Change {
  id: string;
  block_id?: string;
  reverted?: boolean;
}

const keyOf = ({ id, block_id }: Change) => (block_id ? `${block_id} ${id}` : id);

/** What a consumer holds after these changes. Only the newest record held may be reverted. */
export function held(changes: readonly Change[]) {
  const keys: string[] = [];
  for (const change of changes) {
    if (!change.reverted) keys.push(keyOf(change));
    else if (keys.at(-1) === keyOf(change)) keys.pop();
    else keys.push(`stray revert of ${keyOf(change)}`);
  }
  return keys;
}

export const blocksOf = (simulator: BlockdaemonSimulator) => simulator.blocks().slice(1);

export const txsOf = (simulator: BlockdaemonSimulator, address?: string) =>
  simulator
    .blocks()
    .flatMap(({ txs }) => txs)
    .filter(({ events }) => !address || events.some(({ source }) => source === address));

/** Waits for the last of `truth`, then requires all of it: nothing missing, repeated or orphaned. */
export async function expectHeld(stream: Watched<Change>, truth: readonly Change[]) {
  const keys = truth.map(keyOf);
  await stream.until((changes) => held(changes).at(-1) === keys.at(-1));
  expect(held(stream.values)).toEqual(keys);
}

/** A server that accepts every call, and otherwise sends only what a test gives it. */
export async function setUpScripted(
  options: Partial<BlockdaemonOptions> = {},
  bodyAt: (path: string) => string | undefined = () => undefined,
  absentStatus = 404,
) {
  const server = owned(
    await startServer({
      onRequest({ url = '' }, response) {
        const body = bodyAt(url.replace(/^.*\/mainnet/, ''));
        response.writeHead(body ? 200 : absentStatus).end(body);
      },
      onPeer(peer) {
        peer.text$.subscribe((text) => {
          const { id, params } = JSON.parse(text);
          peer.send(
            JSON.stringify(params.reply ? { id, ...params.reply } : { id, result: { subID: 1 } }),
          );
        });
      },
    }),
  );
  const { baseUrl } = server;
  const client = owned(
    createBlockdaemon({ apiKey: 'scripted-key', protocol: 'ethereum', baseUrl, retry, ...options }),
  );
  const send = (frame: string) => server.peers.forEach((peer) => peer.send(frame));
  return {
    client,
    send,
    cut: async () => {
      const lost = firstValueFrom(client.status$.pipe(filter(({ state }) => state !== 'open')));
      server.peers.forEach((peer) => peer.terminate());
      await lost;
    },
    notices: watch(client.notices$.pipe(filter(({ type }) => type !== 'progress'))),
    /** The second call is answered after the subscription that a first one leads to. */
    ready: async () => {
      for (const method of ['first', 'second']) await firstValueFrom(client.request(method, {}));
    },
    /** Both channels have the id 1. */
    push: (channel: string, content: string | object, revert = false) => {
      const text = typeof content === 'string' ? content : JSON.stringify(content);
      const item = `{"subID":1,"channel":"${channel}","revert":${revert},"content":${text}}`;
      send(`{"method":"ubiquity.subscription","params":{"items":[${item}]}}`);
    },
  };
}
