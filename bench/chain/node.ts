// A scripted node in a process of its own. Each path is one chain, which any number of sockets share.
import type { AddressInfo } from 'node:net';
import { type WebSocket, WebSocketServer } from 'ws';
import { createBlocks, heightIn } from './blocks.js';
import { type ChainPlan, MAX_RANGE_BLOCKS, MAX_RANGE_LOGS, now } from './plan.js';

/** How much later than the other an endpoint is, when it is its turn to be late. */
const LATE_MS = 200;
const MAX_ADDRESSES = 1000;

interface Query {
  readonly address?: string | string[];
  readonly blockHash?: string;
  readonly fromBlock?: string;
  readonly toBlock?: string;
}

interface Peer {
  height: number;
  readonly announce: (height: number) => void;
}

function refuse(message: string): never {
  throw new RangeError(message);
}

function createChain(plan: ChainPlan): (socket: WebSocket, lateOn: number) => void {
  const blocks = createBlocks(plan);
  const peers = new Set<Peer>();
  const report = { bytes: 0, calls: 0, minedAt: {} as Record<number, number> };
  let head = plan.history;

  function mine(): void {
    const timer = setInterval(() => {
      head++;
      report.minedAt[head] = now();
      for (const peer of peers) peer.announce(head);
      if (head === plan.history + plan.liveBlocks) clearInterval(timer);
    }, plan.blockMs);
  }

  function getLogs({ address, blockHash, fromBlock, toBlock }: Query, height: number): string {
    if (Array.isArray(address) && address.length > MAX_ADDRESSES) refuse('exceed max addresses');
    const from = blockHash ? heightIn(blockHash) : Number(fromBlock);
    const to = blockHash ? from : Math.min(height, Number(toBlock));
    const indexes = blocks.matching(address);
    if (from > height) refuse('unknown block');
    if (to - from >= MAX_RANGE_BLOCKS) refuse(`exceed maximum block range: ${MAX_RANGE_BLOCKS}`);
    if ((to - from + 1) * indexes.length > MAX_RANGE_LOGS) {
      refuse(`query returned more than ${MAX_RANGE_LOGS} results`);
    }
    const logs: string[] = [];
    for (let at = from; at <= to; at++) {
      for (const index of indexes) logs.push(blocks.log(at, index));
    }
    return `[${logs.join()}]`;
  }

  return (socket, lateOn) => {
    /** The logs that each subscription matches, or `'heads'`. */
    const subscriptions = new Map<string, number[] | 'heads'>();
    let lastId = 0;

    function send(frames: readonly string[], delayMs: number): void {
      for (const frame of frames) report.bytes += frame.length;
      const write = (): void => frames.forEach((frame) => socket.send(frame));
      if (delayMs) setTimeout(write, delayMs);
      else write();
    }

    function push(height: number): void {
      peer.height = height;
      const frames = [...subscriptions].flatMap(([id, kind]) => {
        const results =
          kind === 'heads' ? [blocks.header(height)] : kind.map((at) => blocks.log(height, at));
        const start = `{"jsonrpc":"2.0","method":"eth_subscription","params":{"subscription":"${id}"`;
        return results.map((result) => `${start},"result":${result}}}`);
      });
      send(frames, plan.roundTripMs / 2);
    }

    const peer: Peer = {
      height: head,
      announce(height) {
        if (height % 2 === lateOn) setTimeout(push, LATE_MS, height);
        else push(height);
      },
    };

    function blockAt(height: number, isFull: unknown): string {
      return height > peer.height ? 'null' : blocks.block(height, isFull === true);
    }

    function answer(method: string, [first, second]: [string, unknown]): string {
      if (method === 'eth_getLogs') return getLogs(first as Query, peer.height);
      if (method === 'eth_getBlockByHash') return blockAt(heightIn(first), second);
      if (method === 'eth_getBlockByNumber') {
        return blockAt(first === 'latest' ? peer.height : Number(first), second);
      }
      if (method === 'eth_getBlockReceipts') return blocks.receipts(heightIn(first));
      if (method === 'eth_getBlockTransactionCountByHash') {
        return `"0x${plan.txsPerBlock.toString(16)}"`;
      }
      if (method === 'eth_blockNumber') return `"0x${peer.height.toString(16)}"`;
      if (method === 'eth_unsubscribe') return String(subscriptions.delete(first));
      if (method === 'eth_subscribe') {
        lastId++;
        const id = `0x${lastId.toString(16).padStart(32, '0')}`;
        subscriptions.set(
          id,
          first === 'newHeads' ? 'heads' : blocks.matching((second as Query).address),
        );
        return `"${id}"`;
      }
      if (method === 'bench_start') {
        Object.assign(report, { bytes: 0, calls: 0 });
        mine();
      }
      return method === 'bench_report' ? JSON.stringify(report) : '"0x1"';
    }

    socket.on('message', (data: Buffer) => {
      const { id, method, params } = JSON.parse(data.toString()) as {
        id: number;
        method: string;
        params?: [string, unknown];
      };
      if (!method.startsWith('bench')) report.calls++;
      let outcome: string;
      try {
        outcome = `"result":${answer(method, params ?? ['', ''])}`;
      } catch (error) {
        outcome = `"error":{"code":-32005,"message":"${(error as Error).message}"}`;
      }
      send([`{"jsonrpc":"2.0","id":${id},${outcome}}`], plan.roundTripMs);
    });
    peers.add(peer);
    socket.on('close', () => peers.delete(peer)).on('error', () => undefined);
  };
}

const chains = new Map<string, ReturnType<typeof createChain>>();
const server = new WebSocketServer({ host: '127.0.0.1', port: 0, perMessageDeflate: false });
server.on('connection', (socket, request) => {
  const { pathname, searchParams } = new URL(request.url ?? '', 'ws://127.0.0.1');
  const plan = JSON.parse(decodeURIComponent(pathname.split('/')[2] ?? '')) as ChainPlan;
  const connect = chains.get(pathname) ?? createChain(plan);
  chains.set(pathname, connect);
  connect(socket, Number(searchParams.get('lateOn') ?? -1));
});
server.on('listening', () =>
  process.send?.(`ws://127.0.0.1:${(server.address() as AddressInfo).port}`),
);
process.on('disconnect', () => process.exit());
