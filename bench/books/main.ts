/**
 * Book updates for each second of the client's CPU time, beside `ws` with `JSON.parse` and no book.
 * Usage: pnpm bench:books [--rounds 15] [--depth 25]
 */
import { type Book, compareDecimals, createOrderBook } from '@millrace/market';
import { lacksCaptures } from '@millrace/support';
import assert from 'node:assert/strict';
import { fork } from 'node:child_process';
import { once } from 'node:events';
import { cpus } from 'node:os';
import { parseArgs } from 'node:util';
import { firstValueFrom } from 'rxjs';
import WebSocket from 'ws';
import { median } from '../harness.js';
import { END, LAPS, type Recording, recordings } from './recordings.js';

const WARM_UP_ROUNDS = 3;
const TARGET = 2;

const { values } = parseArgs({
  options: { rounds: { type: 'string', default: '15' }, depth: { type: 'string', default: '25' } },
});
const rounds = Number(values.rounds);
const depth = Number(values.depth);
assert(rounds >= 1, '--rounds must be 1 or more');

/** The CPU microseconds of one call, on all of this process's threads. */
async function cost(play: () => unknown): Promise<number> {
  const before = process.cpuUsage();
  await play();
  const { user, system } = process.cpuUsage(before);
  return user + system;
}

/** Median costs. The plays take turns, so that a busy moment weighs on all of them. */
async function medians(...plays: (() => unknown)[]): Promise<number[]> {
  const samples = plays.map((): number[] => []);
  for (let round = 0; round < WARM_UP_ROUNDS + rounds; round++) {
    for (const [index, play] of plays.entries()) samples[index]?.push(await cost(play));
  }
  return samples.map((costs) => median(costs.slice(WARM_UP_ROUNDS)));
}

function playBare(url: string): Promise<void> {
  return new Promise((resolve, reject) => {
    const socket = new WebSocket(url);
    socket.on('error', reject).on('open', () => socket.send('{}'));
    socket.on('message', (data: Buffer) => {
      const { msg, message } = JSON.parse(data.toString()) as Record<string, unknown>;
      if ((msg ?? message) !== END) return;
      socket.close();
      resolve();
    });
  });
}

async function playMillrace(url: string, { connect, finalBids }: Recording): Promise<void> {
  const client = connect(url);
  const books = [...finalBids].map(([symbol, bid]) => {
    const state: { bid: string; latest?: Book } = { bid };
    client.book(symbol, { depth }).subscribe((book) => {
      state.latest = book;
    });
    return state;
  });
  assert.equal((await firstValueFrom(client.notices$)).message, END);
  client.close();
  for (const { bid, latest } of books) {
    assert.equal(compareDecimals(latest?.bids[0]?.price ?? '0', bid), 0);
  }
}

/** Microseconds to add or remove a level at random, and read the best ones, with no socket. */
async function deepBookCost(levels: number): Promise<number> {
  const updates = 200_000;
  const book = createOrderBook();
  const read = book.watch(depth);
  const prices = Array.from({ length: 2 * levels }, (_, index) => (1 + index / 100).toFixed(2));
  for (const price of prices.filter((_, index) => index % 2)) {
    book.set('asks', { price, size: '1' });
  }
  let state = 1;
  /** The Park–Miller generator, which costs next to nothing beside an update. */
  function random(below: number): number {
    state = (state * 48_271) % 2_147_483_647;
    return state % below;
  }
  const [total = NaN] = await medians(() => {
    for (let count = 0; count < updates; count++) {
      book.set('asks', {
        price: prices[random(prices.length)] ?? '1',
        size: random(2) ? '1' : '0',
      });
      read();
    }
  });
  return total / updates;
}

async function compare(): Promise<void> {
  const server = fork(new URL('server.ts', import.meta.url));
  const [port] = (await once(server, 'message')) as [number];
  const table: Record<string, object> = {};
  for (const [index, recording] of recordings().entries()) {
    const url = `ws://127.0.0.1:${port}/${index}`;
    const [bare = NaN, ours = NaN] = await medians(
      () => playBare(url),
      () => playMillrace(url, recording),
    );
    const rate = (microseconds: number): number =>
      Math.round(((LAPS * recording.updates) / microseconds) * 1000) * 1000;
    table[recording.name] = {
      'ws + JSON.parse, updates/s': rate(bare),
      'Millrace, updates/s': rate(ours),
      'times the cost': Number((ours / bare).toFixed(2)),
      [`within ${TARGET}`]: ours <= TARGET * bare,
    };
  }
  server.disconnect();
  console.table(table);
}

console.log(`${cpus()[0]?.model ?? 'Unknown CPU'}, Node ${process.version}`);
console.log(`Depth ${depth}; client CPU time, medians of ${rounds} rounds`);
if (!lacksCaptures()) await compare();
console.log(`An update of a 50,000-level book: ${(await deepBookCost(50_000)).toFixed(2)} µs`);
