import { type Book, decimal } from '@millrace/market';
import { capturePath, lacksCaptures, watch } from '@millrace/support';
import { owned } from '@millrace/support/vitest';
import { readRecording, type RecordingEntry, startReplay } from '@millrace/testing';
import { readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { BTC, connect } from '../fixtures/bitfinex.js';

const MARKETS = '2021-04-05-eight-markets.jsonl';
const BOOK = '2018-11-12-btcusd-book.jsonl';
const TRADES = '2018-11-12-btcusd-trades-reconnect.jsonl';
const CHECKSUM = 'checksum-xrpbtc.jsonl';

const loaded: Record<string, Promise<RecordingEntry[]>> = {};
/** Reads each file once, and gives a copy that the test may change. */
async function load(file: string) {
  loaded[file] ??= readRecording(capturePath('bitfinex', file));
  return [...(await loaded[file])];
}
const expected = (file: string) =>
  JSON.parse(readFileSync(capturePath('bitfinex', 'expected.json'), 'utf8'))[file];
const textOf = (entry: RecordingEntry) => (entry.dir === 'in' ? String(entry.data) : '');
const frame = (value: unknown): RecordingEntry => ({
  t: 0,
  dir: 'in',
  data: JSON.stringify(value),
});
/** Marks the end of a replay on the socket itself, so every earlier frame has been handled. */
const END = frame({ event: 'info', code: 1, msg: 'the end' });
const onSecondConnection = (entries: RecordingEntry[]) =>
  entries.map((entry) => ({ ...entry, conn: 1 }));

async function replayed(entries: RecordingEntry[]) {
  const replay = owned(await startReplay(entries, { maxWaitMs: 0 }));
  return connect({ url: replay.url });
}

function expectFinal({ bids, asks }: Book, final: any) {
  const levels = (rows: string[][]) =>
    rows.map(([price, , amount]) => ({
      price: decimal.read(price),
      size: decimal.read(amount).replace('-', ''),
    }));
  expect(bids.length).toEqual(final.bidLevels);
  expect(asks.length).toEqual(final.askLevels);
  expect(bids.slice(0, 5)).toEqual(levels(final.bids));
  expect(asks.slice(0, 5)).toEqual(levels(final.asks));
}

/** Ends the entries with the independently computed checksum of each final book. */
const withChecksums = (entries: RecordingEntry[], file: string) => [
  ...entries,
  ...expected(file)
    .channels.filter(({ channel }: any) => channel === 'book')
    .map((book: any) => frame([book.chanId, 'cs', book.computedChecksumOfFinalBook])),
  END,
];

async function playMarkets(entries: RecordingEntry[]) {
  const setup = await replayed(entries);
  const { client, told } = setup;
  const { channels, distinctTradeIdsIncludingSnapshots: tradeCounts } = expected(MARKETS);
  const checks = channels.map(({ channel, symbol, final, last, updates }: any) => {
    if (channel === 'book') {
      const { values } = watch(client.book(symbol, { depth: 100 }));
      return () => expectFinal(values.at(-1)!, final);
    }
    if (channel === 'trades') {
      const { values } = watch(client.trades(symbol));
      return () => {
        const times = values.map(({ time }) => time);
        expect(times).toEqual(times.toSorted((a, b) => a - b));
        expect(values).toHaveLength(tradeCounts[symbol]);
        expect(new Set(values.map(({ id }) => id)).size).toBe(values.length);
      };
    }
    const { values } = watch(client.ticker(symbol));
    return (hadNoGap: boolean) => {
      const [bid, bidSize, ask, askSize, change, changeRelative, price, volume, high, low] =
        last.map(decimal.read);
      expect(values.at(-1)).toEqual({
        venue: 'bitfinex',
        symbol,
        bid,
        bidSize,
        ask,
        askSize,
        change,
        changeRelative,
        last: price,
        volume,
        high,
        low,
      });
      if (hadNoGap) expect(values).toHaveLength(updates);
    };
  });
  await told('the end');
  expect(checks).toHaveLength(24);
  for (const check of checks) check(setup.gaps().length === 0);
  return setup;
}

describe.skipIf(lacksCaptures())('Bitfinex recordings', () => {
  test('eight markets give the expected tickers, trades, books and checksums', async () => {
    const { notices } = await playMarkets(withChecksums(await load(MARKETS), MARKETS));
    expect(notices.values).toHaveLength(1);
  });

  test.each([
    ['the first frame', /,1\]$/],
    ['a book snapshot', /^\[146467,\[\[/],
    ['a book update', /,2950\]$/],
    ['a trade', /"te"/],
    ['a heartbeat', /"hb"/],
  ])('eight markets without %s are rebuilt', async (_, pattern) => {
    const entries = await load(MARKETS);
    const removed = entries.findIndex((entry) => pattern.test(textOf(entry)));
    const sequence = Number(JSON.parse(textOf(entries[removed]!)).at(-1));
    const { statuses, gaps } = await playMarkets([
      ...entries.toSpliced(removed, 1),
      ...onSecondConnection([...entries, END]),
    ]);
    const message = `frame ${sequence + 1} came after frame ${sequence - 1}`;
    expect(statuses.values.filter(({ state }) => state === 'reconnecting')).toMatchObject([
      { error: { code: 'GAP', message } },
    ]);
    expect(gaps().length).toBeGreaterThan(0);
  });

  test('the 2018 book ends as expected', async () => {
    const { client, told, notices } = await replayed(withChecksums(await load(BOOK), BOOK));
    const books = watch(client.book(BTC, { depth: 100 }));
    await told('the end');
    expectFinal(books.values.at(-1)!, expected(BOOK).channels[0].final);
    expect(notices.values).toHaveLength(1);
  });

  test('the 2018 book, which has no sequence numbers, notices a lost snapshot', async () => {
    const entries = await load(BOOK);
    const { client, told, gaps } = await replayed([
      ...entries.slice(0, 50).toSpliced(2, 1),
      { t: 0, dir: 'close' },
      ...entries,
      END,
    ]);
    const books = watch(client.book(BTC, { depth: 100 }));
    await told('the end');
    expect(gaps()).toMatchObject([{ message: expect.stringContaining('before any snapshot') }]);
    expectFinal(books.values.at(-1)!, expected(BOOK).channels[0].final);
  });

  test.each([
    ['two connections', true, false],
    ['one socket', false, false],
    ['two connections, less one te', true, true],
  ])('the 2018 trades, over %s, come once each', async (_, reconnects, isDamaged) => {
    const entries = await load(TRADES);
    const second = entries.findLastIndex((entry) => textOf(entry).includes('"info"'));
    if (reconnects) entries.splice(second, 0, { t: 0, dir: 'close' });
    if (isDamaged) expect(textOf(entries.splice(4, 1)[0]!)).toContain('"te"');
    const { client, told, notices } = await replayed([...entries, END]);
    const { values } = watch(client.trades(BTC));
    await told('the end');
    const count = expected(TRADES).distinctTradeIdsIncludingSnapshots[BTC];
    expect(values.length).toEqual(count);
    expect(new Set(values.map(({ id }) => id)).size).toEqual(count);
    expect(values[28]).toEqual({
      venue: 'bitfinex',
      symbol: BTC,
      id: '310628067',
      time: 1542045905966,
      side: 'sell',
      price: '6443',
      size: '0.041432',
    });
    expect(notices.values).toHaveLength(1);
  });

  const accepted = frame({
    event: 'subscribed',
    channel: 'book',
    symbol: 'tXRPBTC',
    chanId: 81757,
  });

  test("Bitfinex's own checksum verifies, on a short side with exponents", async () => {
    const { client, told, gaps } = await replayed([accepted, ...(await load(CHECKSUM)), END]);
    const books = watch(client.book('tXRPBTC'));
    await told('the end');
    expectFinal(books.values.at(-1)!, expected(CHECKSUM).final);
    expect(books.values.at(-1)!.bids[10]).toEqual({ price: '0.0000007', size: '10000' });
    expect(gaps()).toEqual([]);
  });

  test('that checksum reveals a removed update', async () => {
    const entries = [accepted, ...(await load(CHECKSUM))];
    const { client, told, gaps } = await replayed([
      ...entries.toSpliced(2, 1),
      { t: 0, dir: 'close' },
      ...entries,
      END,
    ]);
    const books = watch(client.book('tXRPBTC'));
    await told('the end');
    expect(gaps()).toMatchObject([{ message: expect.stringContaining('checksum') }]);
    expectFinal(books.values.at(-1)!, expected(CHECKSUM).final);
  });
});
