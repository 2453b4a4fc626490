import { watch } from '@millrace/support';
import { firstValueFrom } from 'rxjs';
import { describe, expect, test } from 'vitest';
import { BTC, connect, credentials, scripted, simulated } from '../fixtures/coinbase.js';
import { createCoinbase } from './index.js';
import { restUrlFor } from './rest.js';
import { sign } from './sign.js';

describe('subscribing', () => {
  test('250 books take three frames, after a reconnect as well', async () => {
    const symbols = Array.from({ length: 250 }, (_, index) => `C${index}-USD`);
    const { client, proxy, requests } = await simulated({ sendRate: undefined }, { symbols });
    const books = symbols.map((symbol) => watch(client.book(symbol)));
    await Promise.all(books.map(({ count }) => count(1)));
    proxy.cut();
    await Promise.all(books.map(({ count }) => count(2)));
    const sizes = requests.values.map(({ product_ids }) => product_ids.length);
    expect(sizes).toEqual([100, 100, 50, 100, 100, 50]);
  });

  test('bad products fail alone, though they failed the whole frame', async () => {
    const { client } = await simulated();
    const [bad, good, worse] = ['BTC-US', BTC, 'NOPE'].map((id) => watch(client.book(id)));
    expect(await bad!.ended).toMatchObject({
      code: 'SERVER_ERROR',
      serverMessage: 'Failed to subscribe: BTC-US is not a valid product',
    });
    expect(await worse!.ended).toMatchObject({ code: 'SERVER_ERROR' });
    expect(await good!.count(1)).toHaveLength(1);
  });

  test('a refusal that names no product is narrowed down', async () => {
    const { client, say, requests } = await scripted();
    const bad = watch(client.book('X-Y'));
    const good = watch(client.book(BTC));
    const error = { type: 'error', message: 'Failed to subscribe' };
    await say(error);
    await requests.count(3);
    await say(error, { type: 'snapshot', bids: [], asks: [] });
    expect(await bad.ended).toMatchObject({ code: 'SERVER_ERROR' });
    expect(await good.count(1)).toHaveLength(1);
  });

  test('a forced close is a notice, not a refusal', async () => {
    const { client, say, notices } = await scripted();
    const books = watch(client.book(BTC));
    await say(
      { type: 'error', message: 'ErrSlowConsume' },
      { type: 'snapshot', bids: [], asks: [] },
    );
    await books.count(1);
    expect(notices.values).toMatchObject([{ type: 'info', message: 'ErrSlowConsume' }]);
  });

  test('an unanswered subscription replaces the connection', async () => {
    const { client } = await scripted({ requestTimeoutMs: 30 });
    watch(client.ticker(BTC));
    const statuses = await watch(client.status$).until(
      (all) => all.at(-1)?.state === 'reconnecting',
    );
    expect(statuses.at(-1)).toMatchObject({ error: { code: 'STALLED' } });
  });

  test('heartbeats outlive the trades that shared them', async () => {
    const { client, venue, joined, requests, asked } = await simulated({}, { heartbeatMs: 10 });
    venue.trade(BTC);
    const trades = watch(client.trades(BTC));
    await joined('heartbeat');
    const beats = watch(client.heartbeat(BTC));
    trades.subscription.unsubscribe();
    await requests.until(() => asked('matches', 'unsubscribe').length);
    expect((await beats.count(beats.values.length + 3))[0]).toMatchObject({ lastTradeId: '1' });
  });

  test('a quiet link is probed with a frame that a browser can send', async () => {
    const { client, joined, asked } = await simulated({
      heartbeat: { intervalMs: 40, timeoutMs: 3000 },
    });
    await watch(client.book('ETH-USD')).count(1);
    await joined('heartbeat');
    expect(asked('heartbeat')[0].product_ids).toHaveLength(1);
  });

  test('jumps in sequence cost nothing, and a late ticker is skipped', async () => {
    const { client, say, notices } = await scripted();
    const tickers = watch(client.ticker(BTC));
    const ticker = { type: 'ticker', price: '1', best_bid: '1', best_ask: '2' };
    await say(...[10, 70, 40, 90].map((sequence) => ({ ...ticker, sequence })));
    expect((await tickers.count(3)).map(({ sequence }) => sequence)).toEqual([10, 70, 90]);
    expect(notices.values).toEqual([]);
  });

  test('both sockets share the request rate', async () => {
    const sendRate = { count: 1, perMs: 300 };
    const { client, requests } = await simulated({ credentials, sendRate });
    const began = Date.now();
    watch(client.full(BTC));
    watch(client.ticker(BTC));
    await requests.count(2);
    expect(Date.now() - began).toBeGreaterThanOrEqual(299);
  });

  test('a ticker reports its interruption', async () => {
    const { client, venue, proxy, gaps } = await simulated();
    venue.trade(BTC);
    const tickers = watch(client.ticker(BTC));
    await tickers.count(1);
    proxy.cut();
    await tickers.count(2);
    expect(gaps()).toMatchObject([{ stream: 'ticker BTC-USD' }]);
  });
});

describe('signing', () => {
  test('a probe that cannot be signed costs a reconnect, and not the stream', async () => {
    let asks = 0;
    function flaky() {
      asks++;
      return asks === 2 ? Promise.reject(new Error('vault is down')) : credentials;
    }
    const { client } = await simulated({ credentials: flaky, heartbeat: { intervalMs: 40 } });
    expect(await watch(client.book(BTC)).count(2)).toHaveLength(2);
  });

  test('covers the probe of a quiet link, whose channel would stay anonymous', async () => {
    const heartbeat = { intervalMs: 40, timeoutMs: 3000 };
    const { client, joined, asked, notices } = await simulated({ credentials, heartbeat });
    await watch(client.book(BTC)).count(1);
    await joined('heartbeat', 2);
    const [{ timestamp, signature }] = asked('heartbeat');
    expect(signature).toEqual(await sign(credentials.secret, timestamp));
    expect(notices.values).toEqual([]);
  });

  test('gives the known signature of a fixed secret and time', async () => {
    expect(await sign(credentials.secret, '1700000000')).toBe(
      '5cAt9eJV5QjA7sAESdpT4SYNiTwPSt95O9RDXn+Dv68=',
    );
  });

  test('opens level2, asks anew on each connection, and leaves no key in a trace', async () => {
    let asks = 0;
    const traced: unknown[] = [];
    const { client, proxy, asked } = await simulated({
      credentials() {
        asks++;
        return { ...credentials, secret: `${credentials.secret}\n` };
      },
      trace: ({ data }) => traced.push(data),
    });
    const books = watch(client.book(BTC));
    await books.count(1);
    proxy.cut();
    await books.count(2);
    expect(asks).toBe(2);
    expect(asked('level2')).toHaveLength(2);
    expect(traced.join()).not.toMatch(/the-key|sesame/);
  });

  test.each([undefined, { ...credentials, key: 'wrong' }])('%j is refused', async (given) => {
    const { client } = await simulated({ credentials: given });
    expect(await watch(client.full(BTC)).ended).toMatchObject({ code: 'UNAUTHORIZED' });
  });

  test('a key that the server echoes is masked', async () => {
    const { client, say } = await scripted({ credentials });
    const { ended } = watch(client.book(BTC));
    await say({ type: 'error', message: 'Authentication Failed', reason: 'no key the-key' });
    expect(await ended).toMatchObject({
      serverMessage: 'Authentication Failed: no key [redacted]',
    });
  });
});

describe('full', () => {
  const order = { time: '2024-01-01T00:00:00.1Z', side: 'buy', order_id: 'a' };
  const done = (sequence: number) => ({ ...order, type: 'done', reason: 'filled', sequence });

  test('types every event and keeps unknown fields', async () => {
    const { client, say, notices } = await scripted();
    const events = watch(client.full(BTC));
    const frames = [
      { ...order, type: 'received', sequence: 1, order_type: 'market', funds: '5', extra: 1 },
      { ...order, type: 'open', sequence: 2, price: '1', remaining_size: '2' },
      { ...order, type: 'change', sequence: 3, reason: 'modify_order', new_price: '2' },
      { type: 'activate', timestamp: '1483736448.299000', stop_price: '80' },
      {
        ...order,
        type: 'match',
        sequence: 4,
        trade_id: 9,
        price: '2',
        size: '2',
        maker_order_id: 'a',
        taker_order_id: 'b',
      },
      done(5),
      { ...done(5), user_id: 'me' },
    ];
    await say(...frames);
    expect(await events.count(7)).toMatchObject(frames);
    expect(notices.values).toEqual([]);
  });

  test('reports a jump, skips late frames, and counts unknown types', async () => {
    const { client, say, gaps } = await scripted();
    const events = watch(client.full(BTC));
    await say(done(1), { type: 'novel', sequence: 2 }, done(3), done(6), done(5), done(7));
    expect(await events.count(4)).toMatchObject([1, 3, 6, 7].map(done));
    expect(gaps()).toMatchObject([{ from: 4, to: 5 }]);
  });

  test('is not disturbed by the matches channel', async () => {
    const { client, venue, joined, notices } = await simulated({ credentials });
    const events = watch(client.full(BTC));
    const trades = watch(client.trades(BTC));
    await Promise.all([joined('full'), joined('matches')]);
    venue.push('full', BTC, done(1));
    venue.trade(BTC);
    venue.push('full', BTC, done(2));
    await Promise.all([events.count(2), trades.count(1)]);
    expect(events.values).toHaveLength(2);
    expect(notices.values).toEqual([]);
  });
});

test('product data comes from the origin of a custom feed', async () => {
  const { venue } = await simulated();
  const { client } = connect({ url: `${venue.baseUrl}/` });
  expect(await firstValueFrom(client.products())).toMatchObject([{ id: BTC }, { id: 'ETH-USD' }]);
  expect(await firstValueFrom(client.product('eth-usd'))).toMatchObject({
    quote_increment: '0.01',
  });
  expect(await watch(client.product('NO-PE')).ended).toMatchObject({ status: 404 });
  expect(venue.peers.size).toBe(0);
});

test('product data follows a feed that is given by a function, through the supplied fetch', async () => {
  const { venue } = await simulated();
  const asked: string[] = [];
  const spy: typeof fetch = (input) => {
    asked.push(new Request(input).url);
    return Promise.resolve(Response.json([]));
  };
  const { client } = connect({ url: () => Promise.resolve(venue.url), http: { fetch: spy } });
  await firstValueFrom(client.products());
  expect(asked).toEqual([`${venue.baseUrl}/products`]);
});

test('the sandbox feed goes with the sandbox REST host', () => {
  expect(restUrlFor('wss://ws-feed-public.sandbox.exchange.coinbase.com')).toContain('sandbox');
  expect(restUrlFor('wss://ws-direct.exchange.coinbase.com')).toBe(restUrlFor(undefined));
});

test('malformed arguments throw at once', () => {
  const url = 'ws://127.0.0.1:1';
  const pem = { ...credentials, secret: '-----BEGIN EC PRIVATE KEY-----' };
  expect(() => createCoinbase({ url, credentials: pem })).toThrow('Advanced Trade');
  expect(() => createCoinbase({ url, credentials: { ...credentials, key: '' } })).toThrow(
    'key is missing',
  );
  // Creating a client does no I/O, so the host is only read.
  expect(() => createCoinbase({ url: 'wss://advanced-trade-ws.coinbase.com' })).toThrow(
    'other protocols',
  );
  expect(() => createCoinbase({ url, maxBackfill: -1 })).toThrow('maxBackfill');
  expect(() => createCoinbase({ url }).trades('../accounts')).toThrow('like BTC-USD');
  expect(() => createCoinbase({ url }).book(BTC, { depth: 0 })).toThrow('depth');
});
