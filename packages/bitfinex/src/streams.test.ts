import type { Trade } from '@millrace/market';
import { watch } from '@millrace/support';
import { describe, expect, test } from 'vitest';
import { BTC, scripted, simulated } from '../fixtures/bitfinex.js';

const market = { venue: 'bitfinex', symbol: BTC };
const span = (from: number, to: number) =>
  Array.from({ length: to - from + 1 }, (_, index) => from + index);
const ids = (trades: Trade[]) => trades.map(({ id }) => Number(id));

describe('trades', () => {
  test("come once, oldest first, with the taker's side", async () => {
    const { venue, client } = await simulated();
    venue.trade(BTC, { time: 5 });
    venue.trade(BTC, { time: 5 });
    const trades = watch(client.trades(BTC));
    await trades.count(2);
    venue.trade(BTC, { side: 'sell', price: '0.0000007', size: '0.5', time: 9 });
    venue.trade(BTC);
    expect(ids(await trades.count(4))).toEqual([1, 2, 3, 4]);
    expect(trades.values[2]).toEqual({
      ...market,
      id: '3',
      time: 9,
      side: 'sell',
      price: '0.0000007',
      size: '0.5',
    });
  });

  test('come from a `te` frame alone, or from the `tu` frame if the `te` is unreadable', async () => {
    const { client, accept, say, notices } = await scripted();
    const trades = watch(client.trades(BTC));
    await accept();
    say([1, []], [1, 'te', [1, 1, 1, 1]], [1, 'te', [2, 1, 1, null]], [1, 'tu', [2, 1, 1, 1]]);
    expect(ids(await trades.count(2))).toEqual([1, 2]);
    expect(notices.values).toMatchObject([{ type: 'bad-frame', field: 'price' }]);
  });

  test('a lost trade is taken from the next snapshot, in order, even without history', async () => {
    const { venue, client, joined, gaps } = await simulated();
    venue.trade(BTC);
    const trades = watch(client.trades(BTC, { history: false }));
    await joined();
    venue.losing(() => venue.trade(BTC));
    venue.trade(BTC);
    expect(ids(await trades.count(2))).toEqual([2, 3]);
    expect(gaps()).toEqual([]);
  });

  test.each([
    [29, span(1, 30), 0],
    [31, [1, ...span(3, 32)], 1],
  ])(
    'fill an outage of %i trades as far as the snapshot reaches',
    async (missed, wanted, gapCount) => {
      const { venue, proxy, client, gaps } = await simulated();
      venue.trade(BTC);
      const trades = watch(client.trades(BTC));
      await trades.count(1);
      proxy.cut();
      span(1, missed).forEach(() => venue.trade(BTC));
      expect(ids(await trades.count(wanted.length))).toEqual(wanted);
      expect(gaps()).toHaveLength(gapCount);
    },
  );

  test('a subscriber with other options gets a snapshot of its own', async () => {
    const { venue, client, joined } = await simulated();
    venue.trade(BTC);
    const live = watch(client.trades(BTC, { history: false }));
    await joined();
    const all = watch(client.trades(BTC));
    await all.count(1);
    venue.trade(BTC);
    expect(ids(await live.count(1))).toEqual([2]);
    expect(ids(await all.count(2))).toEqual([1, 2]);
  });
});

describe('candles', () => {
  const candle = (time: number, volume = 1) => [time, 2, 3, 4, 1, volume];

  test('read the close second, and skip repeats but not amendments or empty minutes', async () => {
    const { client, accept, asked, say, notices } = await scripted();
    const candles = watch(client.candles(BTC));
    await accept();
    const updates = [candle(60_000), candle(300_000), candle(60_000, 2)].map((row) => [1, row]);
    say([1, [candle(60_000), candle(0)]], ...updates);
    expect((await candles.count(4)).map(({ time }) => time)).toEqual([0, 60_000, 300_000, 60_000]);
    expect(candles.values[3]).toEqual({
      ...market,
      time: 60_000,
      volume: '2',
      open: '2',
      close: '3',
      high: '4',
      low: '1',
    });
    expect((await asked('subscribe')).key).toEqual('trade:1m:tBTCUSD');
    expect(notices.values).toEqual([]);
  });

  test.each([
    [2, 3, 0],
    [300, 240, 1],
  ])(
    'fill an outage of %i intervals as far as the snapshot reaches',
    async (missed, delivered, gapCount) => {
      const { venue, proxy, client, gaps } = await simulated();
      const trade = (hour: number) => venue.trade(BTC, { time: hour * 3_600_000 });
      [0, 1].forEach(trade);
      const candles = watch(client.candles(BTC, { timeframe: '1h', history: false }));
      expect(await candles.count(1)).toMatchObject([{ time: 3_600_000, volume: '1' }]);
      proxy.cut();
      span(1, missed + 1).forEach(trade);
      await candles.until((all) => all.at(-1)?.time === (missed + 1) * 3_600_000);
      expect(candles.values.length).toEqual(1 + delivered);
      expect(gaps().length).toEqual(gapCount);
    },
  );
});

describe('ticker', () => {
  test('ignores trailing fields, in the row and after the sequence number', async () => {
    const { client, accept, say, notices } = await scripted();
    const tickers = watch(client.ticker(BTC));
    await accept();
    say([1, 'hb', 1, 99], [1, [1, 2, 3, 4, -4.9e-7, 6, 7, 8, 9, 10, null], 2, 99]);
    expect(await tickers.count(1)).toEqual([
      {
        ...market,
        bid: '1',
        bidSize: '2',
        ask: '3',
        askSize: '4',
        change: '-0.00000049',
        changeRelative: '6',
        last: '7',
        volume: '8',
        high: '9',
        low: '10',
      },
    ]);
    expect(watch(client.ticker(BTC)).values).toEqual(tickers.values);
    expect(notices.values).toEqual([]);
  });

  test('heartbeats do not satisfy an idle limit', async () => {
    const { client, gaps } = await simulated({}, { heartbeatMs: 5 });
    await watch(client.ticker(BTC, { idleTimeoutMs: 100 })).count(2);
    expect(gaps()[0]).toMatchObject({ stream: 'ticker tBTCUSD' });
  });
});
