import { addDecimals, type Book, compareDecimals } from '@millrace/market';
import { capturePath, lacksCaptures, watch } from '@millrace/support';
import { owned } from '@millrace/support/vitest';
import { readRecording, type RecordingEntry, startReplay } from '@millrace/testing';
import { readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { BTC, connect, scripted } from '../fixtures/coinbase.js';
import { createCoinbase } from './index.js';

const FEED = '2021-04-17-level2-ticker-matches.jsonl';
const load = (file: string) => readRecording(capturePath('coinbase', file));
const expected = () =>
  JSON.parse(readFileSync(capturePath('coinbase', 'expected.json'), 'utf8'))[FEED].products;
const frameOf = (entry: RecordingEntry) =>
  entry.dir === 'in' ? JSON.parse(String(entry.data)) : {};
/** Marks the end of a replay on the socket itself, so every earlier frame has been handled. */
const END: RecordingEntry = { t: 0, dir: 'in', data: '{"type":"error","message":"slow: the end"}' };

function summary({ bids, asks }: Book) {
  const rows = (levels: Book['bids']) => levels.slice(0, 5).map(({ price, size }) => [price, size]);
  return { bidLevels: bids.length, askLevels: asks.length, bids: rows(bids), asks: rows(asks) };
}

describe.skipIf(lacksCaptures())('Coinbase recordings', () => {
  test('give the expected books, trades and tickers, with default options', async () => {
    const replay = owned(await startReplay([...(await load(FEED)), END]));
    const client = owned(createCoinbase({ url: replay.url }));
    const notices = watch(client.notices$);
    const markets = Object.entries<any>(expected()).map(([id, wanted]) => ({
      wanted,
      books: watch(client.book(id, { depth: Infinity })).values,
      trades: watch(client.trades(id)).values,
      tickers: watch(client.ticker(id)).values,
    }));
    expect(await notices.count(1)).toMatchObject([{ message: 'slow: the end' }]);
    expect(markets).toHaveLength(7);
    for (const { wanted, books, trades, tickers } of markets) {
      expect(summary(books.at(-1)!)).toEqual(wanted.final);
      expect(trades.map(({ id }) => Number(id))).toEqual(
        Array.from(
          { length: wanted.matches },
          (_, index) => Number(wanted.lastMatchTradeId) + 1 + index,
        ),
      );
      const volume = trades.reduce((sum, { size }) => addDecimals(sum, size), '0');
      expect(compareDecimals(volume, wanted.matchedSize)).toBe(0);
      expect(tickers.length).toEqual(wanted.tickers);
      expect(tickers.at(-1)?.last).toEqual(wanted.lastTickerPrice);
      expect(tickers.slice(1).map(({ side }) => side)).toEqual(trades.map(({ side }) => side));
    }
  });

  test('fill a hole of 400 trades from the recorded REST pages', async () => {
    const rest = owned(await startReplay(await load('2016-05-12-rest-trades.jsonl')));
    const { client, say, gaps } = await scripted({ restUrl: rest.baseUrl });
    const trades = watch(client.trades(BTC));
    const match = { side: 'buy', price: '1', size: '1', time: '2016-05-12T15:00:00Z' };
    await say(
      { ...match, type: 'last_match', trade_id: 8408014 },
      { ...match, type: 'match', trade_id: 8408415 },
    );
    expect((await trades.count(401)).map(({ id }) => Number(id))).toEqual(
      Array.from({ length: 401 }, (_, index) => 8408015 + index),
    );
    expect(trades.values[99]).toMatchObject({ price: '453.30000000', side: 'sell' });
    expect(gaps()).toEqual([]);
  });

  test('recover a removed match over REST', async () => {
    const entries = await load(FEED);
    const id = 1568290;
    const removed = entries.find(
      (entry) => frameOf(entry).type === 'match' && frameOf(entry).trade_id === id,
    )!;
    const url = `http://rest/products/SKL-USD/trades?before=${id - 1}&after=${id + 1}&limit=1`;
    const page: RecordingEntry = {
      t: 0,
      dir: 'http',
      url,
      data: JSON.stringify([frameOf(removed)]),
    };
    const damaged = entries.filter((entry) => entry !== removed);
    const replay = owned(await startReplay([...damaged, page], { maxWaitMs: 0 }));
    const { client, gaps } = connect({ url: replay.url });
    const trades = await watch(client.trades('SKL-USD')).count(52);
    expect(trades.map(({ id }) => Number(id))).toEqual(trades.map((_, index) => 1568268 + index));
    expect(gaps()).toEqual([]);
  });

  test('notice a removed update once the book crosses, and rebuild', async () => {
    const frames = (await load(FEED))
      .map(frameOf)
      .filter((frame) => frame.product_id === 'SKL-USD');
    const removed = frames.find(
      ({ type, time }) => type === 'l2update' && time === '2021-04-17T16:43:37.078627Z',
    );
    const { client, say, requests, gaps, notices } = await scripted();
    const books = watch(client.book('SKL-USD', { depth: Infinity }));
    await say(...frames.filter((frame) => frame !== removed));
    await requests.count(3);
    await say(...frames, frameOf(END));
    await notices.until((all) => all.at(-1)?.message === 'slow: the end');
    expect(gaps()).toMatchObject([
      { message: expect.stringContaining('a bid reached the best ask') },
    ]);
    expect(summary(books.values.at(-1)!)).toEqual(expected()['SKL-USD'].final);
  });
});
