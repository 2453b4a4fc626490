import { createAllium } from '@millrace/allium';
import { createBlockdaemon } from '@millrace/blockdaemon';
import { createEvm } from '@millrace/evm';
import * as t from 'io-ts';
import { parse as parseLossless } from 'lossless-json';
import { map, type Observable } from 'rxjs';
import { webSocket } from 'rxjs/webSocket';
import WebSocket from 'ws';
import { contract, subscriptionId } from './frames.js';
import type { Plan } from './plan.js';

/** Subscribes as a user of that library would, and hands over each record. */
type Reader = (url: string, plan: Plan, onRecord: (record: unknown) => void) => unknown;

interface Push {
  readonly params?: {
    readonly subscription?: string;
    readonly result?: unknown;
    readonly items?: { readonly subID: number; readonly content: unknown }[];
  };
}

const indexes = ({ subscriptions = 1 }: Plan): number[] => [...Array(subscriptions).keys()];
const subscribeFrame = (id: number): object => ({
  jsonrpc: '2.0',
  id,
  method: 'eth_subscribe',
  params: ['logs', { address: contract(id) }],
});

function openingFrames(plan: Plan): object[] {
  if (plan.feed === 'allium') return [{ action: 'start' }];
  if (plan.feed === 'logs') return indexes(plan).map(subscribeFrame);
  return ['block_identifiers', 'txs'].map((name, id) => ({
    id,
    method: 'ubiquity.subscribe',
    params: { channel: `ubiquity.${name}` },
  }));
}

const bare =
  (parse: (text: string) => unknown): Reader =>
  (url, plan, onRecord) => {
    const socket = new WebSocket(url);
    socket.on('open', () =>
      openingFrames(plan).forEach((frame) => socket.send(JSON.stringify(frame))),
    );
    socket.on('message', (data: Buffer) => {
      const message = parse(data.toString()) as Push;
      if (plan.feed === 'allium') onRecord(message);
      else if (message.params?.result) onRecord(message.params.result);
      else {
        for (const item of message.params?.items ?? []) {
          if (item.subID === 2) onRecord(item.content);
        }
      }
    });
  };

const ioTsLog = t.type({
  address: t.string,
  topics: t.array(t.string),
  data: t.string,
  removed: t.boolean,
  blockNumber: t.string,
  blockHash: t.string,
  logIndex: t.string,
  transactionHash: t.string,
  transactionIndex: t.string,
});

const rxjs =
  (decode: (log: unknown) => unknown): Reader =>
  (url, plan, onRecord) => {
    const socket = webSocket<Push>({ url, WebSocketCtor: WebSocket as never });
    for (const index of indexes(plan)) {
      const id = subscriptionId(index);
      const pushes$: Observable<Push> = socket.multiplex(
        () => subscribeFrame(index),
        () => ({}),
        (message) => message.params?.subscription === id,
      );
      pushes$.pipe(map((message) => decode(message.params?.result))).subscribe(onRecord);
    }
  };

const millrace: Reader = (url, plan, onRecord) => {
  const keyed = { apiKey: 'benchmark', baseUrl: url.replace('ws', 'http') };
  if (plan.feed === 'allium') createAllium(keyed).txs$.subscribe(onRecord);
  else if (plan.feed === 'blockdaemon') {
    createBlockdaemon({ ...keyed, protocol: 'ethereum' }).txs$.subscribe(onRecord);
  } else {
    const eth = createEvm({ url });
    for (const index of indexes(plan)) {
      eth.subscribe('logs', { address: contract(index) }).subscribe(onRecord);
    }
  }
};

export const READERS = {
  'ws with JSON.parse': bare(JSON.parse),
  Millrace: millrace,
  'RxJS webSocket, untyped': rxjs((log) => log),
  'RxJS webSocket with io-ts': rxjs((log) => ioTsLog.decode(log)),
  'ws with lossless-json': bare((text) => parseLossless(text)),
  // These two are loaded only for their own trials, whose heap they would otherwise double.
  async viem(url, plan, onRecord) {
    const { createPublicClient, webSocket: viemSocket } = await import('viem');
    const client = createPublicClient({ transport: viemSocket(url) });
    for (const index of indexes(plan)) {
      client.watchEvent({ address: contract(index), onLogs: (logs) => logs.forEach(onRecord) });
    }
  },
  async ethers(url, plan, onRecord) {
    const { WebSocketProvider } = await import('ethers');
    const provider = new WebSocketProvider(url, 1, { staticNetwork: true });
    for (const index of indexes(plan)) void provider.on({ address: contract(index) }, onRecord);
  },
} satisfies Record<string, Reader>;

export type ReaderName = keyof typeof READERS;
