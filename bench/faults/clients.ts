import { createEvm } from '@millrace/evm';
import { WebSocketProvider } from 'ethers';
import { retry } from 'rxjs';
import { webSocket } from 'rxjs/webSocket';
import { createPublicClient, type Hex, http, webSocket as viemSocket } from 'viem';
import WebSocket from 'ws';
import { type Deliver, idIn } from './tally.js';

export interface Setting {
  readonly url: string;
  readonly address: Hex;
  readonly deliver: Deliver;
  readonly onError: () => void;
}

function millrace(
  over: 'socket' | 'http',
  { url, address, deliver, onError: error }: Setting,
): void {
  const eth = createEvm({ url: url.replace('ws', 'http'), over });
  eth.blocks$.subscribe({ next: (block) => deliver('blocks', block.hash, block.reverted), error });
  eth.txs$.subscribe({
    next: (tx) => deliver('txs', idIn(tx.blockHash, tx.hash), tx.reverted),
    error,
  });
  eth.logs({ address }).subscribe({
    next: (log) => deliver('logs', idIn(log.blockHash, log.transactionHash), log.reverted),
    error,
  });
}

function viem(poll: boolean, { url, address, deliver, onError }: Setting): void {
  const transport = poll ? http(url.replace('ws', 'http')) : viemSocket(url);
  const client = createPublicClient({ transport, pollingInterval: 100, cacheTime: 0 });
  client.watchBlocks({
    emitMissed: true,
    includeTransactions: true,
    onError,
    // A failed fetch gives `undefined` here, whatever the types say.
    onBlock(block?: { hash: string; transactions: { hash: string }[] }) {
      if (!block) return;
      deliver('blocks', block.hash);
      for (const { hash } of block.transactions) deliver('txs', idIn(block.hash, hash));
    },
  });
  client.watchEvent({
    address,
    onError,
    onLogs(logs) {
      for (const log of logs) {
        deliver('logs', idIn(log.blockHash, log.transactionHash), log.removed);
      }
    },
  });
}

function ethers({ url, address, deliver, onError }: Setting): void {
  const provider = new WebSocketProvider(url);
  (provider.websocket as WebSocket).on('error', onError);
  void provider.on('error', onError);
  void provider.on('block', (height: number) => {
    provider.getBlock(height).then((block) => {
      if (!block?.hash) return;
      deliver('blocks', block.hash);
      for (const hash of block.transactions) deliver('txs', idIn(block.hash, hash));
    }, onError);
  });
  void provider.on(
    { address },
    (log: { blockHash: string; transactionHash: string; removed: boolean }) =>
      deliver('logs', idIn(log.blockHash, log.transactionHash), log.removed),
  );
}

interface Fields {
  readonly hash?: string;
  readonly blockHash?: string;
  readonly transactionHash?: string;
  readonly removed?: boolean;
  readonly transactions?: string[];
}

function rxjs({ url, address, deliver, onError }: Setting): void {
  const call = (method: string, ...params: unknown[]): void =>
    socket.next({ jsonrpc: '2.0', id: 1, method, params });
  const socket = webSocket<{ result?: Fields; params?: unknown; [field: string]: unknown }>({
    url,
    WebSocketCtor: WebSocket as never,
    openObserver: {
      next() {
        call('eth_subscribe', 'newHeads');
        call('eth_subscribe', 'logs', { address });
      },
    },
  });
  socket.pipe(retry({ delay: 500 })).subscribe({
    error: onError,
    next({ result, params }) {
      const pushed = (params as { result: Fields } | undefined)?.result;
      for (const hash of result?.transactions ?? []) deliver('txs', idIn(result?.hash, hash));
      if (pushed?.blockHash) {
        deliver('logs', idIn(pushed.blockHash, pushed.transactionHash), pushed.removed);
      } else if (pushed?.hash) {
        deliver('blocks', pushed.hash);
        call('eth_getBlockByHash', pushed.hash, false);
      }
    },
  });
}

/** Each with its defaults, plus any option of its own that helps it here. */
export const CLIENTS: Record<string, (setting: Setting) => void> = {
  'Millrace, socket': (setting) => millrace('socket', setting),
  'Millrace, HTTP': (setting) => millrace('http', setting),
  'viem, socket': (setting) => viem(false, setting),
  'viem, polling': (setting) => viem(true, setting),
  ethers,
  'RxJS webSocket': rxjs,
};
