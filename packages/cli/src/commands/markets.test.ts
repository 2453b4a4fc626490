import { readFileSync } from 'node:fs';
import { watch } from '@millrace/support';
import { owned } from '@millrace/support/vitest';
import {
  startBitfinexSimulator,
  startBittrexSimulator,
  startCoinbaseSimulator,
  startSignalRSimulator,
} from '@millrace/testing';
import { describe, expect, it } from 'vitest';
import { freshPath, millrace, start } from '../../fixtures/cli.js';

describe('coinbase', () => {
  it('streams the trades of several markets, and a recording replays a filled hole', async () => {
    const venue = owned(await startCoinbaseSimulator());
    const requests = watch(venue.requests$);
    const path = freshPath();
    const command = ['coinbase', 'trades', 'btc-usd,ETH-USD', 'BTC-USD', '-n4', '--url'];
    const { out, done } = start([...command, venue.url, '--record', path]);
    await requests.until((all) => /^(?=.*BTC)(?=.*ETH)/.test(JSON.stringify(all)));
    venue.trade('ETH-USD', { price: '1' });
    venue.trade('BTC-USD', { price: '2' });
    await out.count(2);
    venue.losing(() => venue.trade('BTC-USD', { price: '3' }));
    venue.trade('BTC-USD', { price: '4' });
    const live = await done;
    expect(live.records.map(({ price }) => Number(price))).toEqual([1, 2, 3, 4]);

    const [served] = await start(['replay', path, '--serve']).out.count(1);
    expect(await millrace(...command, JSON.parse(served!).url)).toMatchObject({
      code: 0,
      lines: live.lines,
    });
  });

  it('signs with keys from the environment, and keeps them out of a recording', async () => {
    const credentials = { key: 'the-key', secret: btoa('the-secret'), passphrase: 'the-phrase' };
    const venue = owned(await startCoinbaseSimulator({ credentials }));
    for (const price of ['1', '2']) venue.setLevel('BTC-USD', 'bids', price, '5');
    const path = freshPath();
    const flags = ['--signed', '--depth', '1', '-n1', '--url', venue.url, '--record', path];
    const { done } = start(['coinbase', 'book', 'BTC-USD', ...flags], {
      COINBASE_API_KEY: credentials.key,
      COINBASE_API_SECRET: credentials.secret,
      COINBASE_API_PASSPHRASE: credentials.passphrase,
    });
    expect(await done).toMatchObject({ code: 0, records: [{ bids: [{ price: '2' }], asks: [] }] });
    expect(readFileSync(path, 'utf8')).toContain('signature');
    expect(readFileSync(path, 'utf8')).not.toMatch(/the-key|the-phrase/);
  });

  it('lists products, streams a ticker, and names an unknown market', async () => {
    const { url } = owned(await startCoinbaseSimulator({ stepMs: 5 }));
    const coinbase = (...args: string[]) => millrace('coinbase', ...args, '--url', url);
    expect((await coinbase('products')).records).toMatchObject([
      { id: 'BTC-USD' },
      { id: 'ETH-USD' },
    ]);
    expect((await coinbase('ticker', 'ETH-USD', '-n1')).records).toMatchObject([
      { symbol: 'ETH-USD', last: expect.any(String) },
    ]);
    expect(await coinbase('ticker', 'NO-PE')).toMatchObject({
      code: 5,
      stderr: expect.stringContaining('NO-PE'),
    });
  });
});

describe('bitfinex', () => {
  it('gives recent trades, or only new ones', async () => {
    const venue = owned(await startBitfinexSimulator());
    venue.trade('tBTCUSD', { price: '1' });
    const command = ['bitfinex', 'trades', 'BTC/USD', '-n1', '--url', venue.url];
    expect(await millrace(...command)).toMatchObject({ code: 0, records: [{ price: '1' }] });
    const requests = watch(venue.requests$);
    const done = millrace(...command, '--no-history');
    await requests.until((all) => all.some(({ event }) => event === 'subscribe'));
    venue.trade('tBTCUSD', { price: '2' });
    expect(await done).toMatchObject({ code: 0, records: [{ price: '2' }] });
  });

  it.each([
    ['book --depth 1', { bids: [{ price: '2', size: '5' }] }],
    ['raw-book --depth 1', { bids: [{ price: '2', id: expect.any(String) }] }],
    ['candles --timeframe 1h', { close: '3', time: 7_200_000 }],
  ])('streams %s', async (command, record) => {
    const venue = owned(await startBitfinexSimulator());
    for (const price of ['1', '2']) venue.setLevel('tBTCUSD', 'bids', price, '5');
    venue.trade('tBTCUSD', { price: '3', time: 7_500_000 });
    const result = await millrace(
      'bitfinex',
      ...command.split(' '),
      'tBTCUSD',
      '-n1',
      '--url',
      venue.url,
    );
    expect(result).toMatchObject({ code: 0, records: [record] });
  });
});

describe('signalr', () => {
  it('makes a call, and streams the pushes that a call asks for', async () => {
    const hub = owned(await startSignalRSimulator({ methods: { Echo: (args) => args } }));
    const flags = ['--url', hub.url, '--hub', 'feed'];
    expect(await millrace('signalr', 'request', 'Echo', 'a', '2', ...flags)).toMatchObject({
      code: 0,
      records: [['a', 2]],
    });
    const calls = watch(hub.calls$);
    const done = millrace('signalr', 'stream', 'tick', 'MSFT', '--call', 'Echo', '-n1', ...flags);
    expect(await calls.count(1)).toMatchObject([{ args: ['MSFT'] }]);
    hub.push('tick', [7]);
    expect(await done).toMatchObject({ code: 0, records: [[7]] });
  });

  it("records Bittrex's book with its negotiation, and replays it", async () => {
    const venue = owned(await startBittrexSimulator());
    venue.setLevel('USDT-BTC', 'asks', '7', '1');
    const path = freshPath();
    const command = ['bittrex', 'book', 'USDT-BTC', '-n1', '--url'];
    const live = await millrace(...command, venue.url, '--record', path);
    expect(live).toMatchObject({ code: 0, records: [{ asks: [{ price: '7' }] }] });
    const [served] = await start(['replay', path, '--serve']).out.count(1);
    const replayed = await millrace(...command, `${JSON.parse(served!).baseUrl}/signalr`);
    expect(replayed).toMatchObject({ code: 0, lines: live.lines });
  });
});
