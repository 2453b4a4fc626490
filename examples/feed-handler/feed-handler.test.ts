import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { createCoinbase } from '@millrace/coinbase';
import { createKdb } from '@millrace/kdb/node';
import { capturePath, lacksCaptures, watch } from '@millrace/support';
import { owned } from '@millrace/support/vitest';
import {
  readRecording,
  startFaultProxy,
  startKdbSimulator,
  startReplay,
  startServer,
} from '@millrace/testing';
import { firstValueFrom, fromEvent, map } from 'rxjs';
import { describe, expect, it } from 'vitest';
import { feedHandler } from './feed-handler.js';
import { TABLES } from './schema.js';

const FEED = '2021-04-17-level2-ticker-matches.jsonl';
/** Becomes a notice, which shows that every frame before it has been handled. */
const END = '{"type":"error","message":"slow: the end"}';
const retry = { initialDelayMs: 5, maxDelayMs: 20 };

async function start(url: string, products: string[]) {
  const plant = owned(await startKdbSimulator({ tables: TABLES }));
  const proxy = owned(await startFaultProxy({ target: plant.tcpUrl }));
  const coinbase = owned(createCoinbase({ url, retry }));
  const notices = watch(coinbase.notices$);
  const batches = watch(
    feedHandler(coinbase, owned(createKdb({ url: proxy.url, retry })), products),
  );
  async function finish() {
    await notices.until((all) => all.some(({ message }) => message === 'slow: the end'));
    coinbase.close();
    proxy.restore();
    expect(await batches.ended).toBeUndefined();
  }
  const rows = (table: string, sym: string) =>
    plant.rows(table).filter((row) => row.sym === sym) as any[];
  return { proxy, finish, rows };
}

const levelsOf = ({ bids, bsizes, asks, asizes }: any) =>
  [bids, bsizes, asks, asizes].map(({ value }) => value);
const columnsOf = (...sides: unknown[][][]) =>
  sides.flatMap((levels) => [0, 1].map((at) => levels.map((level) => Number(level[at]))));

/** The top five levels after each update that changes them, worked out without the SDK. */
function changesOf(frames: any[]): number[][][] {
  const { bids, asks } = frames.find(({ type }) => type === 'snapshot');
  const sideOf = (levels: string[][]) => new Map(levels.map(([price, size]) => [+price!, +size!]));
  const book: any = { buy: sideOf(bids), sell: sideOf(asks) };
  const best = (side: Map<number, number>, sign: number) =>
    [...side].sort(([a], [b]) => (a - b) * sign).slice(0, 5);
  const top = () => columnsOf(best(book.buy, -1), best(book.sell, 1));
  const tops = [top()];
  for (const { changes } of frames.filter(({ type }) => type === 'l2update')) {
    for (const [side, price, size] of changes) {
      if (+size) book[side].set(+price, +size);
      else book[side].delete(+price);
    }
    const now = top();
    if (String(now) !== String(tops.at(-1))) tops.push(now);
  }
  return tops.slice(1);
}

describe.skipIf(lacksCaptures())('on the Coinbase recording', () => {
  it.each(['up', 'down until the feed ends'])('fills a tickerplant that is %s', async (state) => {
    const expected = JSON.parse(readFileSync(capturePath('coinbase', 'expected.json'), 'utf8'));
    const products = Object.entries<any>(expected[FEED].products);
    const entries = await readRecording(capturePath('coinbase', FEED));
    const replay = owned(await startReplay([...entries, { t: 0, dir: 'in', data: END }]));
    const { proxy, finish, rows } = await start(replay.url, Object.keys(expected[FEED].products));
    if (state !== 'up') proxy.refuse();
    await finish();

    const all = entries.flatMap((entry) => (entry.dir === 'in' ? JSON.parse(`${entry.data}`) : []));
    expect(products).toHaveLength(7);
    for (const [id, wanted] of products) {
      const [books, trades] = ['book', 'trade'].map((table) => rows(table, id.replace('-', '')));
      expect(levelsOf(books!.at(-1))).toEqual(columnsOf(wanted.final.bids, wanted.final.asks));
      expect(trades).toHaveLength(wanted.tickers);
      expect(trades!.at(-1)).toMatchObject({
        price: Number(wanted.lastTickerPrice),
        tid: BigInt(wanted.lastTradeId),
      });
      const volume = trades!.slice(1).reduce((sum: number, { size }) => sum + Number(size), 0);
      expect(volume).toBeCloseTo(Number(wanted.matchedSize), 6);

      const frames = all.filter((frame) => frame.product_id === id);
      expect(books!.map(levelsOf)).toEqual(changesOf(frames));
      expect(trades).toMatchObject(
        frames
          .filter(({ type }) => type === 'ticker')
          .map((ticker) => ({
            time: BigInt(Date.parse(ticker.time) % 86_400_000) * 1_000_000n,
            price: +ticker.price,
            bid: +ticker.best_bid,
            ask: +ticker.best_ask,
            side: ticker.side,
            tid: BigInt(ticker.trade_id),
            size: +ticker.last_size,
          })),
      );
    }
  });
});

it('stores nulls for a bare first ticker, and a repeated trade once', async () => {
  const server = owned(await startServer());
  const { finish, rows } = await start(server.url, ['ETH-USD']);
  const peer = await firstValueFrom(server.peers$);
  await watch(peer.text$).until((frames) => frames.join().includes('ticker'));
  const bare = { type: 'ticker', product_id: 'ETH-USD', price: '2', best_bid: '1', best_ask: '3' };
  const full = { ...bare, trade_id: 7, side: 'buy', last_size: '0.5' };
  const channels = ['ticker', 'level2_batch'].map((name) => ({ name, product_ids: ['ETH-USD'] }));
  for (const frame of [{ type: 'subscriptions', channels }, bare, full, full]) {
    peer.send(JSON.stringify(frame));
  }
  peer.send(END);
  await finish();
  expect(rows('trade', 'ETHUSD')).toMatchObject([
    { price: 2, side: '', tid: -(2n ** 63n), size: NaN },
    { price: 2, side: 'buy', tid: 7n, size: 0.5 },
  ]);
});

it('runs as a command on simulators, and stops cleanly', async () => {
  const child = spawn(process.execPath, ['--import', 'tsx', 'main.ts'], {
    cwd: new URL('.', import.meta.url),
    stdio: ['ignore', 'pipe', 'inherit'],
  });
  owned({ close: () => child.kill('SIGKILL') });
  const output = watch(fromEvent(child.stdout, 'data').pipe(map(String)));
  await output.until((all) => ['book', 'trade'].every((table) => all.join().includes(table)));
  child.kill('SIGINT');
  expect(await once(child, 'exit')).toEqual([0, null]);
});
