// A node whose replies are written beforehand, so that it takes little from the cores being measured.
import type { AddressInfo } from 'node:net';
import { WebSocketServer } from 'ws';
import { blockHash, blocksOfTransfers, hex, timestampOf, toLog } from './transfers.js';

/** Enough empty blocks on top that every transfer is settled history. */
const EMPTY_BLOCKS = 500;

/** By height. Each log has a comma before it. */
const logsByBlock = [Buffer.alloc(0)];
for (const transfers of blocksOfTransfers()) {
  logsByBlock.push(
    Buffer.from(transfers.map((each) => `,${JSON.stringify(toLog(each))}`).join('')),
  );
}
const lastHeight = logsByBlock.length - 1;
const head = lastHeight + EMPTY_BLOCKS;

function headerAt(height: number): object {
  return {
    number: hex(height),
    hash: blockHash(height),
    parentHash: blockHash(Math.max(0, height - 1)),
    timestamp: hex(timestampOf(height)),
    transactions: [],
  };
}

function logsIn({ fromBlock, toBlock, blockHash: hash }: Record<string, string>): Buffer[] {
  const [first, ...rest] = logsByBlock.slice(
    Number(hash ?? fromBlock),
    Number(hash ?? toBlock) + 1,
  );
  return [Buffer.from('['), ...(first ? [first.subarray(1), ...rest] : []), Buffer.from(']')];
}

function answer(method: string, [first]: unknown[]): Buffer[] {
  if (method === 'eth_getLogs') return logsIn(first as Record<string, string>);
  // A block's hash is its height, and a tag means the head.
  const height = Number.isNaN(Number(first)) ? head : Number(first);
  const result = method.startsWith('eth_getBlockBy') ? headerAt(height) : '0x1';
  return [Buffer.from(JSON.stringify(result))];
}

const server = new WebSocketServer({ host: '127.0.0.1', port: 0 }, () => {
  const { port } = server.address() as AddressInfo;
  process.send?.({ url: `ws://127.0.0.1:${port}`, lastHeight });
});
server.on('connection', (socket) => {
  socket.on('message', (frame: Buffer) => {
    const call = JSON.parse(frame.toString()) as { id: number; method: string; params?: unknown[] };
    const start = Buffer.from(`{"jsonrpc":"2.0","id":${call.id},"result":`);
    const reply = [start, ...answer(call.method, call.params ?? []), Buffer.from('}')];
    socket.send(Buffer.concat(reply), { binary: false });
  });
});
process.on('disconnect', () => process.exit());
