import { watch } from '@millrace/support';
import { firstValueFrom, Subject, timeout } from 'rxjs';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { BTC, ETH, scripted, simulated } from '../fixtures/bitfinex.js';
import { createBitfinex } from './index.js';

const pairs = (count: number) => Array.from({ length: count }, (_, index) => `tCOIN${index}:USD`);
/** A ticker frame with this last price, and perhaps a sequence number. */
const tick = (chanId: number, last: number, ...tail: number[]) => [
  chanId,
  [1, 1, 1, 1, 0, 0, last, 1, 1, 1],
  ...tail,
];

describe('subscribing', () => {
  test.each([
    ['BTC/USDT', 'tBTCUST'],
    ['btcusdt', 'tBTCUST'],
    ['tBTCUSDT', 'tBTCUST'],
    ['trxusdt', 'tTRXUST'],
    ['USDC-USDT', 'tUDCUST'],
    ['DOGEUSDT', 'tDOGE:UST'],
    ['dash/usd', 'tDSHUSD'],
    ['tETH2X:ETH', 'tETH2X:ETH'],
    ['tXAUT:UST', 'tXAUT:UST'],
  ])("spells %s in Bitfinex's own codes", async (given, symbol) => {
    const { client, requests } = await simulated({}, { symbols: [symbol] });
    watch(client.ticker(given));
    expect((await requests.count(2))[1]).toMatchObject({ symbol });
  });

  test('takes weekly candles under their current name', async () => {
    const { client, venue } = await simulated();
    const week = 7 * 86_400_000;
    venue.trade(BTC, { time: week + 86_400_000 });
    const candles = watch(client.candles(BTC, { timeframe: '1W' }));
    expect(await candles.count(1)).toMatchObject([{ time: week }]);
  });

  test('asks for checks first, shares a channel, and leaves it after the last observer', async () => {
    const { client, requests } = await simulated();
    const both = [watch(client.ticker(BTC)), watch(client.ticker('btc/usd', { onGap: 'notice' }))];
    await both[1]!.count(1);
    for (const { subscription } of both) subscription.unsubscribe();
    expect(await requests.count(3)).toEqual([
      { event: 'conf', flags: 196_608 },
      { event: 'subscribe', channel: 'ticker', symbol: BTC },
      { event: 'unsubscribe', chanId: 1001 },
    ]);
  });

  test('60 channels take three sockets, after a reconnect as well', async () => {
    const symbols = pairs(60);
    const { venue, proxy, client, statuses } = await simulated({}, { symbols });
    const books = symbols.map((symbol) => watch(client.book(symbol)));
    await Promise.all(books.map(({ count }) => count(1)));
    expect(venue.peers.size).toBe(3);
    proxy.cut();
    await Promise.all(books.map(({ count }) => count(2)));
    expect(proxy.totalLinks()).toBe(6);
    for (const { subscription } of books) subscription.unsubscribe();
    await statuses.until((all) => all.at(-1)?.state === 'idle');
  });

  test('new sockets keep to the connection rate', async () => {
    const options = { maxChannelsPerSocket: 1, connectRate: { count: 1, perMs: 300 } };
    const { client } = await simulated(options);
    const began = Date.now();
    await Promise.all([BTC, ETH].map((symbol) => watch(client.book(symbol)).count(1)));
    expect(Date.now() - began).toBeGreaterThanOrEqual(299);
  });

  test('a slot is taken again only once the server has freed it', async () => {
    const { client, accept, asked, say, heard, told } = await scripted({ maxChannelsPerSocket: 1 });
    const first = watch(client.ticker(BTC));
    await asked('subscribe');
    first.subscription.unsubscribe();
    const second = watch(client.ticker(ETH));
    await accept(1);
    await asked('unsubscribe');
    // Data that is still on its way uses up sequence numbers.
    say(tick(1, 5, 1), { event: 'info', code: 1, msg: 'so far' });
    await told('so far');
    expect(heard.values).toHaveLength(3);
    say({ event: 'unsubscribed', status: 'OK', chanId: 1 });
    await accept(2);
    say(tick(2, 6, 2));
    expect(await second.count(1)).toMatchObject([{ symbol: ETH, last: '6' }]);
  });

  test('replies may come in any order', async () => {
    const { client, accept, say } = await scripted();
    const btc = watch(client.ticker(BTC));
    const eth = watch(client.ticker(ETH));
    await accept(2);
    await accept(1);
    say(tick(1, 10), tick(2, 20));
    expect(await btc.count(1)).toMatchObject([{ last: '10' }]);
    expect(await eth.count(1)).toMatchObject([{ last: '20' }]);
  });

  test('a refusal ends that stream alone', async () => {
    const { client, proxy } = await simulated({}, { maxChannelsPerSocket: 1 });
    const [bad, good, excess] = ['tBADUSD', BTC, ETH].map((symbol) => watch(client.book(symbol)));
    expect(await bad!.ended).toMatchObject({
      code: 'SERVER_ERROR',
      serverCode: 10300,
      serverMessage: 'symbol: invalid',
    });
    expect(await excess!.ended).toMatchObject({ code: 'LIMIT_EXCEEDED', serverCode: 10305 });
    await good!.count(1);
    expect(proxy.totalLinks()).toBe(1);
  });

  test('a refusal that echoes nothing goes to the one request that is open', async () => {
    const { client, asked, say } = await scripted();
    const { ended } = watch(client.ticker(BTC));
    await asked('subscribe');
    say({ event: 'error', code: 10000, msg: 'unknown event' });
    say({ event: 'error', code: 10001, msg: 'unknown pair' });
    expect(await ended).toMatchObject({ serverCode: 10001 });
  });

  test('"not ready" is retried, and a duplicate is cleared away first', async () => {
    const { client, accept, asked, say } = await scripted();
    const tickers = watch(client.ticker(BTC));
    const error = { event: 'error', channel: 'ticker', symbol: BTC };
    await asked('subscribe');
    say({ ...error, code: 11000 });
    await asked('subscribe', 2);
    say({ ...error, code: 10301, chanId: 77 });
    expect(await asked('unsubscribe')).toMatchObject({ chanId: 77 });
    say({ event: 'unsubscribed', chanId: 77 });
    await accept(3);
    say(tick(3, 1));
    await tickers.count(1);
  });

  test('a channel that the server closes is opened again', async () => {
    const { client, accept, say, gaps } = await scripted();
    const tickers = watch(client.ticker(BTC));
    await accept(1);
    say({ event: 'unsubscribed', chanId: 1 });
    await accept(2);
    say(tick(1, 5), tick(2, 6));
    expect(await tickers.count(1)).toMatchObject([{ last: '6' }]);
    expect(gaps()).toHaveLength(1);
  });

  test.each(['subscribe', 'unsubscribe'])('an unanswered %s replaces the link', async (event) => {
    const { client, accept, say, statuses } = await scripted({ requestTimeoutMs: 500 });
    watch(client.book(BTC));
    if (event === 'unsubscribe') {
      await accept();
      say([1, 'cs', 1]);
    }
    await statuses.until((all) => all.at(-1)?.state === 'reconnecting');
  });

  test('a refused conf becomes a notice, and streams go on', async () => {
    const { client, accept, asked, say, notices } = await scripted();
    const tickers = watch(client.ticker(BTC));
    await asked('subscribe');
    say({ event: 'error', code: 10050, msg: 'conf: failed' });
    await accept();
    say(tick(1, 5, 99));
    await tickers.count(1);
    expect(notices.values).toMatchObject([{ type: 'info', serverCode: 10050 }]);
  });

  test('a quiet link is probed with a ping event, and junk costs nothing', async () => {
    const { venue, proxy, client, requests, asked, notices } = await simulated({
      heartbeat: { intervalMs: 40, timeoutMs: 3000 },
    });
    await watch(client.book(BTC)).count(1);
    for (const peer of venue.peers) ['', '{"a":1}', '[]', '[9,"hb"]'].forEach(peer.send);
    await requests.until(() => asked('ping').length >= 2);
    expect(notices.values.map(({ type }) => type)).toEqual(Array(3).fill('bad-frame'));
    expect(proxy.totalLinks()).toBe(1);
  });

  test('closing completes every stream', async () => {
    const { client } = await simulated({ maxChannelsPerSocket: 1 });
    const streams = [watch(client.book(BTC)), watch(client.book(ETH))];
    await streams[1]!.count(1);
    client.close();
    streams.push(watch(client.book(BTC, { depth: 99 })));
    expect(await Promise.all(streams.map(({ ended }) => ended))).toEqual(Array(3).fill(undefined));
  });
});

describe('notices from the venue', () => {
  test('a restart reconnects', async () => {
    const { venue, proxy, client, notices } = await simulated();
    const books = watch(client.book(BTC));
    await books.count(1);
    venue.announceRestart();
    venue.setLevel(BTC, 'bids', '5', '1');
    expect((await books.count(2))[1]).toEqual(venue.book(BTC));
    expect(notices.values[0]).toMatchObject({ serverCode: 20051 });
    expect(proxy.totalLinks()).toBe(2);
  });

  test('a restart that was announced while no stream was on the socket reconnects too', async () => {
    const heard = new Subject<unknown>();
    const frames = watch(heard);
    const { venue, proxy, client, requests, asked } = await simulated({
      lingerMs: 60_000,
      trace: ({ data }) => heard.next(data),
    });
    await firstValueFrom(client.book(BTC));
    proxy.cut();
    await requests.until(() => asked('conf').length === 2);
    venue.announceRestart();
    await frames.until((all) => all.join().includes('20051'));
    await firstValueFrom(client.book(BTC).pipe(timeout(20_000)));
    expect(proxy.totalLinks()).toBe(3);
  });

  test('maintenance holds requests, and its end renews every channel in place', async () => {
    const { venue, proxy, client, told, requests, asked, gaps } = await simulated({
      heartbeat: { intervalMs: 30, timeoutMs: 3000 },
    });
    venue.trade(BTC);
    const books = watch(client.book(BTC));
    const trades = watch(client.trades(BTC));
    await trades.count(1);
    venue.beginMaintenance();
    await told('in maintenance');
    const late = watch(client.book(ETH));
    expect(watch(client.book(BTC)).values).toEqual([]);
    expect(gaps()).toHaveLength(1);
    venue.trade(BTC);
    venue.setLevel(BTC, 'bids', '5', '1');
    const pings = asked('ping').length;
    await requests.until(() => asked('ping').length > pings + 1);
    expect(asked('subscribe')).toHaveLength(2);
    venue.endMaintenance();
    await Promise.all([books.count(2), trades.count(2), late.count(1)]);
    expect(books.values[1]).toEqual(venue.book(BTC));
    expect(asked('unsubscribe')).toHaveLength(2);
    expect(proxy.totalLinks()).toBe(1);
    expect(gaps()).toMatchObject([{ stream: 'book tBTCUSD' }]);
  });

  test('a client that arrives during maintenance waits for its end', async () => {
    const { venue, client, told, asked } = await simulated();
    venue.beginMaintenance();
    const books = watch(client.book(BTC));
    await told('not ready');
    venue.endMaintenance();
    await books.count(1);
    expect(asked('subscribe')).toHaveLength(2);
  });

  test.each([1, 3])('after maintenance the count may go on from %i', async (sequence) => {
    const { client, accept, asked, say } = await scripted();
    const tickers = watch(client.ticker(BTC));
    await accept(1);
    say(tick(1, 1, 1), tick(1, 2, 2), ...[20060, 20061].map((code) => ({ event: 'info', code })));
    await asked('unsubscribe');
    say({ event: 'error', code: 10401 });
    await accept(2);
    say(tick(2, 3, sequence));
    await tickers.count(3);
  });

  test('checks that maintenance kept from starting are asked for again', async () => {
    const { client, asked, say } = await scripted();
    watch(client.book(BTC));
    await asked('subscribe');
    say({ event: 'info', version: 2, platform: { status: 0 } }, { event: 'info', code: 20061 });
    expect(await asked('conf', 2)).toMatchObject({ flags: 196_608 });
    await asked('subscribe', 2);
  });

  test('a reply that outlives its request does not cost another stream its slot', async () => {
    const { client, accept, asked, say } = await scripted({ maxChannelsPerSocket: 1 });
    const first = watch(client.ticker(BTC));
    await asked('subscribe');
    first.subscription.unsubscribe();
    const second = watch(client.ticker(ETH));
    say({ event: 'info', code: 20061 });
    await asked('subscribe', 2);
    await accept(1);
    say({ event: 'error', code: 10305, channel: 'ticker', symbol: ETH });
    expect(await asked('unsubscribe')).toMatchObject({ chanId: 1 });
    await accept(3);
    say(tick(3, 1));
    await second.count(1);
  });

  test('maintenance that never ends costs the connection', async () => {
    const { venue, client, told, statuses } = await simulated({ heartbeat: false });
    await watch(client.book(BTC)).count(1);
    vi.useFakeTimers({ toFake: ['setInterval', 'clearInterval', 'Date'] });
    onTestFinished(() => void vi.useRealTimers());
    venue.beginMaintenance();
    await told('in maintenance');
    vi.advanceTimersByTime(149_000);
    expect(statuses.values.at(-1)?.state).toBe('open');
    vi.advanceTimersByTime(1000);
    expect(statuses.values.at(-1)).toMatchObject({ error: { code: 'STALLED' } });
  });

  test('a server of version 1 is refused, with a hint at the right URL', async () => {
    const { client, asked, say } = await scripted();
    const { ended } = watch(client.book(BTC));
    await asked('subscribe');
    say({ event: 'info', version: 1.1 });
    expect(await ended).toMatchObject({ code: 'UNSUPPORTED', hint: 'End `url` in /ws/2.' });
  });
});

test('malformed arguments throw at once', () => {
  const url = 'ws://127.0.0.1:1';
  const client = createBitfinex({ url });
  expect(() => createBitfinex({ url: 'api-pub' })).toThrow('url must be');
  expect(() => createBitfinex({ url, maxChannelsPerSocket: 0 })).toThrow('maxChannelsPerSocket');
  expect(() => client.book(BTC, { depth: 0 })).toThrow('depth');
  expect(() => client.book(BTC, { precision: 'R0' as never })).toThrow('one of P0');
  expect(() => client.candles(BTC, { timeframe: '2m' as never })).toThrow('one of 1m');
  expect(() => client.ticker(BTC, { idleTimeoutMs: -1 })).toThrow('idleTimeoutMs');
});
