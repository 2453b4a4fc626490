import type { Trade } from '@millrace/market';
import { watch } from '@millrace/support';
import { owned } from '@millrace/support/vitest';
import { startServer } from '@millrace/testing';
import { expect, test } from 'vitest';
import { BTC, scripted, simulated } from '../fixtures/coinbase.js';
import type { CoinbaseOptions } from './index.js';

const ids = (trades: Trade[]) => trades.map(({ id }) => Number(id));
const span = (from: number, to: number) =>
  Array.from({ length: to - from + 1 }, (_, index) => from + index);
const wire = (trade_id: number) => ({
  trade_id,
  side: 'buy',
  price: '1',
  size: '1',
  time: '2016-05-12T15:04:30.98209Z',
});

/** Subscribes to the trades of a market in which trade 1 has already happened. */
async function trading(options?: CoinbaseOptions, heartbeatMs = 1e6) {
  const setup = await simulated(options, { heartbeatMs });
  const { venue, client, joined } = setup;
  venue.trade(BTC);
  const trades = watch(client.trades(BTC));
  await joined('heartbeat');
  const lose = (count: number) =>
    venue.losing(() => span(1, count).forEach(() => venue.trade(BTC)));
  return { ...setup, trades, lose };
}

async function restServer(reply: (query: URLSearchParams) => [number, unknown]) {
  const server = await startServer({
    onRequest({ url = '' }, response) {
      const [status, body] = reply(new URLSearchParams(url.split('?')[1]));
      response.writeHead(status).end(JSON.stringify(body));
    },
  });
  return owned(server).baseUrl;
}

test("last_match is only a baseline, and side is the taker's in trades and tickers", async () => {
  const { venue, client, trades, notices } = await trading();
  const tickers = watch(client.ticker(BTC));
  await tickers.count(1);
  venue.trade(BTC, { side: 'sell', price: '60000.10', size: '0.5', time: 1000 });
  expect(await trades.count(1)).toEqual([
    {
      venue: 'coinbase',
      symbol: BTC,
      id: '2',
      time: 1000,
      side: 'sell',
      price: '60000.10',
      size: '0.5',
    },
  ]);
  expect((await tickers.count(2))[1]).toMatchObject({
    tradeId: '2',
    side: 'sell',
    last: '60000.10',
  });
  expect(notices.values).toEqual([]);
});

test('short fractions of a second are read, and late or repeated matches are skipped', async () => {
  const { client, say } = await scripted();
  const trades = watch(client.trades(BTC));
  await say(...[5, 5, 4, 6].map((id) => ({ type: 'match', ...wire(id) })));
  expect(ids(await trades.count(2))).toEqual([5, 6]);
  expect(trades.values[0]?.time).toBe(Date.UTC(2016, 4, 12, 15, 4, 30, 982));
});

test('a heartbeat that overtakes the first matches hides none of them', async () => {
  const { client, say, requests } = await scripted();
  const trades = watch(client.trades(BTC));
  await requests.count(2);
  const heartbeat = { type: 'heartbeat', sequence: 1, last_trade_id: 6, time: wire(0).time };
  await say(heartbeat, { type: 'last_match', ...wire(5) }, { type: 'match', ...wire(6) });
  expect(ids(await trades.count(1))).toEqual([6]);
});

test('lost trades are fetched in order while live ones wait', async () => {
  const { venue, trades, lose, gaps } = await trading();
  lose(250);
  venue.trade(BTC, { side: 'sell' });
  lose(1);
  venue.trade(BTC);
  expect(ids(await trades.count(253))).toEqual(span(2, 254));
  expect(ids(trades.values.filter(({ side }) => side === 'sell'))).toEqual([252]);
  expect(gaps()).toEqual([]);
});

test('a heartbeat reveals a lost trade that no other follows', async () => {
  const { trades, lose } = await trading({}, 10);
  lose(1);
  expect(ids(await trades.count(1))).toEqual([2]);
});

test('an outage is filled, including the new last_match', async () => {
  const { venue, proxy, trades, lose, gaps } = await trading();
  venue.trade(BTC);
  await trades.count(1);
  proxy.cut();
  lose(3);
  expect(ids(await trades.count(4))).toEqual(span(2, 5));
  expect(gaps()).toEqual([]);
});

test('an unreadable match is named, then fetched', async () => {
  const { venue, trades, lose, notices } = await trading();
  lose(1);
  venue.push('matches', BTC, { type: 'match', ...wire(2), price: null });
  venue.trade(BTC);
  expect(ids(await trades.count(2))).toEqual([2, 3]);
  expect(notices.values[0]).toMatchObject({ type: 'bad-frame', field: 'price' });
});

test('beyond maxBackfill the oldest trades are a gap', async () => {
  const { venue, trades, lose, gaps } = await trading({ maxBackfill: 2 });
  lose(5);
  venue.trade(BTC);
  expect(ids(await trades.count(3))).toEqual([5, 6, 7]);
  expect(gaps()).toMatchObject([{ from: 2, to: 4 }]);
});

test('REST that refuses both cursors, then lags, is asked again', async () => {
  let asks = 0;
  const restUrl = await restServer((query) => {
    if (query.has('before')) return [400, {}];
    asks++;
    const isLagging = asks === 1;
    return [200, isLagging ? [wire(2), wire(1)] : [wire(3), wire(2)]];
  });
  const { venue, trades, lose, gaps } = await trading({ restUrl });
  lose(2);
  venue.trade(BTC);
  expect(ids(await trades.count(3))).toEqual([2, 3, 4]);
  expect(gaps()).toEqual([]);
});

test('what REST lacks is reported exactly', async () => {
  const restUrl = await restServer(() => [200, [wire(3)]]);
  const { venue, trades, lose, gaps } = await trading({ restUrl });
  lose(3);
  venue.trade(BTC);
  expect(ids(await trades.count(2))).toEqual([3, 5]);
  expect(gaps()).toMatchObject([
    { from: 2, to: 2 },
    { from: 4, to: 4 },
  ]);
});

test("when REST fails, onGap: 'error' ends the stream before the next trade", async () => {
  const restUrl = await restServer(() => [503, {}]);
  const { venue, trades, lose } = await trading({ restUrl, onGap: 'error' });
  lose(1);
  venue.trade(BTC);
  expect(await trades.ended).toMatchObject({
    code: 'GAP',
    message: expect.stringContaining('503'),
  });
  expect(trades.values).toEqual([]);
});

test('closing during a backfill completes the stream', async () => {
  const restUrl = await restServer(() => {
    client.close();
    return [200, []];
  });
  const { venue, client, trades, lose } = await trading({ restUrl, onGap: 'error' });
  lose(1);
  venue.trade(BTC);
  expect(await trades.ended).toBeUndefined();
});

test.each([
  ['names no trade', 0, 'match', [5000, 5001]],
  ['names no trade', 0, 'last_match', [5001]],
  ['is behind', 4990, 'last_match', [5001]],
])(
  'a first heartbeat that %s (%i) brings no history before a %s',
  async (_, last_trade_id, type, expected) => {
    const { client, say, requests, notices } = await scripted();
    const trades = watch(client.trades(BTC));
    await requests.count(2);
    await say({ type: 'heartbeat', sequence: 1, last_trade_id, time: wire(0).time });
    await say({ type, ...wire(5000) }, { type: 'match', ...wire(5001) });
    expect(ids(await trades.count(expected.length))).toEqual(expected);
    expect(notices.values).toEqual([]);
  },
);
