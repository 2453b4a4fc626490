import { deflateRawSync, gzipSync } from 'node:zlib';
import { watch } from '@millrace/support';
import { owned } from '@millrace/support/vitest';
import { startBittrexSimulator, startFaultProxy } from '@millrace/testing';
import { firstValueFrom } from 'rxjs';
import { describe, expect, test } from 'vitest';
import { observed, retry, scriptedServer } from '../../fixtures/signalr.js';
import { type BittrexOptions, createBittrex, decodePayload } from './index.js';

const BTC = 'USDT-BTC';
const pack = (value: object) => deflateRawSync(JSON.stringify(value)).toString('base64');

async function simulated(options: Partial<BittrexOptions> = {}) {
  const venue = owned(await startBittrexSimulator());
  const proxy = owned(await startFaultProxy({ target: venue.url }));
  const observer = observed(createBittrex({ url: proxy.url, retry, ...options }));
  const settle = () => firstValueFrom(observer.client.summaryState());
  return { venue, proxy, settle, steps: watch(venue.steps$), ...observer };
}

/** A book whose subscription is accepted, and whose query the test answers when it likes. */
async function scriptedBook() {
  const { url, heard, say } = await scriptedServer();
  const observer = observed(createBittrex({ url, retry }));
  const books = watch(observer.client.book(BTC));
  await heard.count(1);
  await say({ I: '1', R: true });
  await heard.count(2);
  return {
    ...observer,
    books,
    heard,
    say,
    sizes: () => books.values.map(({ bids }) => bids[0]?.size),
  };
}

// These frames describe a book with one bid, whose size is by default the nonce that set it.
const state = (nonce: number, market: string | null = BTC) => ({
  I: '2',
  R: pack({ M: market, N: nonce, Z: [{ R: 1, Q: nonce }], S: [], f: [] }),
});
const pushOf = (payload: string) => ({ C: 'c', M: [{ H: 'C2', M: 'uE', A: [payload] }] });
const delta = (nonce: number, size: unknown = nonce) =>
  pushOf(pack({ M: BTC, N: nonce, Z: [{ TY: 2, R: 1, Q: size }], S: [], f: [] }));

describe('payloads', () => {
  // From the Stack Overflow question "Bittrex websockets encoding method?".
  const vector =
    'dY+7DsIwDEX/xXOI7NiOnYwwg0TpwENd+QnUfydtBQKp9ear4yPfFxyhwr4/7PruCgFOUJO4SoA71McL+lsLAnRQMeI0xhzg3EKXQpEFzUvyMayhiWaUOJtqLCZKonkcAly+cvyXl/lCHKOyaxbDdbUuamMXzhELk5lvvKE+s0yoyWPKVIhwg81LO8OcNCZOGQn5g9IPSuyLtq1To2drNIxv';
  const row = (type: string, price: string, size: string) => ({ TY: type, R: price, Q: size });

  test('the published one decodes, digit for digit', () => {
    expect(decodePayload(vector)).toEqual({
      M: 'BTC-TRX',
      N: '24854',
      Z: [row('2', '0.00000733', '28491.34078928'), row('2', '0.00000721', '136755.97451456')],
      S: [
        row('0', '0.00000739', '480.53856470'),
        row('2', '0.00000751', '738436.09317788'),
        row('2', '0.00000758', '310528.26191108'),
        row('2', '0.00000763', '70625.23260103'),
        row('1', '0.00001388', '0.0'),
      ],
      f: [],
    });
  });

  test('the published one reaches the client under readable names', async () => {
    const { url, heard, say } = await scriptedServer();
    const deltas = watch(owned(createBittrex({ url })).deltas(' btc-trx\n'));
    await heard.count(1);
    await say({ I: '1', R: true }, pushOf(vector));
    const [{ nonce, symbol, bids, asks }] = (await deltas.count(1)) as any;
    expect([symbol, nonce, bids.length]).toEqual(['BTC-TRX', 24854, 2]);
    expect([asks[0], asks[1].type, asks[4]]).toEqual([
      { type: 'add', price: '0.00000739', size: '480.53856470' },
      'update',
      { type: 'remove', price: '0.00001388', size: '0' },
    ]);
  });

  test.each([
    ['gzip', gzipSync('{}').toString('base64'), 'DECODE_FAILED'],
    ['cut off', vector.slice(0, 40), 'DECODE_FAILED'],
    ['not base64', '***', 'DECODE_FAILED'],
    ['not JSON', deflateRawSync('{').toString('base64'), 'DECODE_FAILED'],
    ['absent', undefined, 'DECODE_FAILED'],
    ['too large', pack(['x'.repeat(5000)]), 'LIMIT_EXCEEDED'],
  ])('one that is %s is a typed error', (_, payload, code) => {
    expect(() => decodePayload(payload, { maxInflatedBytes: 1000 })).toThrow(
      expect.objectContaining({ code }),
    );
  });
});

describe('a book', () => {
  test('holds early deltas, and skips those up to the nonce of the snapshot', async () => {
    const { say, books, sizes, notices } = await scriptedBook();
    await say(delta(9), delta(10, 99), delta(11), state(10, null), delta(11, 99), delta(12));
    await books.count(3);
    expect([sizes(), notices.values]).toEqual([['10', '11', '12'], []]);
  });

  test('skips stale deltas that come after a snapshot which is ahead of the socket', async () => {
    const { say, books, sizes, notices } = await scriptedBook();
    await say(state(10), delta(8), delta(9), delta(10, 99), delta(11));
    await books.count(2);
    expect([sizes(), notices.values]).toEqual([['10', '11'], []]);
  });

  test.each([
    ['a skipped nonce', [state(10), delta(12)], ['10']],
    ['a snapshot too old for the held deltas', [delta(12), state(10)], []],
    ['nonces that start over', [state(10), delta(11), delta(1)], ['10', '11']],
    ['nonces that start over at once', [state(10), delta(1)], ['10']],
    ['an unreadable level', [state(10), delta(11, 'many')], ['10']],
    ['a corrupt payload', [state(10), pushOf('AAAA'), delta(12)], ['10']],
    ["another market's snapshot", [state(10, 'USDT-ETH')], []],
  ])('is withheld and rebuilt after %s', async (_, frames, before) => {
    const { say, heard, books, sizes, gaps } = await scriptedBook();
    await say(...frames);
    await heard.count(3);
    expect([sizes(), gaps().length]).toEqual([before, 1]);
    await say({ I: '3', R: true });
    await heard.count(4);
    await say({ ...state(2), I: '4' }, delta(3));
    await books.count(before.length + 2);
    expect([sizes(), gaps().length]).toEqual([[...before, '2', '3'], 1]);
  });

  test('errors when no payload inflates', async () => {
    const { say, books } = await scriptedBook();
    await say(state(10), ...Array(10).fill(pushOf('AAAA')));
    expect(await books.ended).toMatchObject({ code: 'DECODE_FAILED' });
  });

  test('matches the venue through lost frames and cuts, and never resumes', async () => {
    const { client, venue, proxy, gaps, steps } = await simulated();
    const books = watch(client.book(BTC, { depth: Infinity }));
    const truth = () => JSON.stringify(venue.book(BTC));
    for (const fault of [() => undefined, () => venue.losing(venue.step), proxy.cut]) {
      fault();
      for (let count = 0; count < 20; count++) venue.step();
      await books.until((all) => JSON.stringify(all.at(-1)) === truth());
    }
    expect(gaps()).toHaveLength(2);
    expect(steps.values.map(({ step }) => step).join()).toBe('negotiate,connect,negotiate,connect');
  });

  test('that stops while the socket lives is rebuilt after idleTimeoutMs', async () => {
    const { client, venue, gaps, inState } = await simulated();
    const books = watch(client.book(BTC, { idleTimeoutMs: 200 }));
    await books.count(1);
    venue.losing(() => venue.setLevel(BTC, 'asks', '5', '1'));
    await books.until((all) => all.at(-1)!.asks.length);
    expect(gaps()).not.toEqual([]);
    expect(inState('reconnecting')).toEqual([]);
  });

  test('of a bad market fails alone', async () => {
    const { client } = await simulated();
    expect(() => client.book('BTC/USDT')).toThrow('pricing currency comes first');
    expect(() => createBittrex(undefined as never)).toThrow('like { url }');
    const good = watch(client.book(BTC));
    expect(await watch(client.book('BTC-USDT')).ended).toMatchObject({ code: 'SERVER_ERROR' });
    expect(await good.count(1)).toEqual([{ bids: [], asks: [] }]);
  });
});

describe('trades', () => {
  test('read the same from a snapshot and a delta', async () => {
    const { client, venue, settle } = await simulated();
    const made = { side: 'sell', price: '0.10', size: '2.50', time: 5 } as const;
    venue.trade(BTC, made);
    const all = watch(client.trades(BTC, { history: true }));
    const live = watch(client.trades(BTC, { history: false }));
    await all.count(1);
    await settle();
    venue.trade(BTC, made);
    const expected = ['1', '2'].map((id) => ({ venue: 'bittrex', symbol: BTC, id, ...made }));
    expect([await all.count(2), await live.count(1)]).toEqual([expected, expected.slice(1)]);
  });

  test('lost to a missing frame or a cut are made good, and a longer hole is a gap', async () => {
    const { client, venue, proxy, gaps } = await simulated();
    const trade = (count: number) => Array.from({ length: count }, () => venue.trade(BTC));
    const made = trade(1);
    const trades = watch(client.trades(BTC));
    await trades.count(1);
    venue.losing(() => made.push(...trade(3)));
    made.push(...trade(1));
    await trades.count(made.length);
    proxy.cut();
    made.push(...trade(99));
    await trades.count(made.length);
    expect([trades.values.map(({ id }) => Number(id)), gaps()]).toEqual([made, []]);
    proxy.cut();
    trade(101);
    await trades.count(made.length + 100);
    expect(gaps()).toMatchObject([{ stream: `trades ${BTC}` }]);
  });
});

describe('summaries', () => {
  test('give tickers, and a missed one is a gap', async () => {
    const { client, venue, settle, gaps } = await simulated();
    const tickers = watch(client.ticker(BTC));
    const summaries = watch(client.summaries());
    expect(await settle()).toMatchObject([
      { symbol: BTC, last: undefined },
      { symbol: 'USDT-ETH' },
    ]);
    venue.trade('USDT-ETH');
    venue.losing(() => venue.trade(BTC));
    venue.trade(BTC, { price: '7.50' });
    expect(await tickers.count(1)).toMatchObject([{ symbol: BTC, last: '7.50' }]);
    expect(summaries.values).toHaveLength(2);
    expect(gaps()).toMatchObject([{ stream: 'summaries', from: 1002, to: 1002 }]);
  });

  test("one market's bad figure does not cost the others", async () => {
    const { client, venue, settle, notices } = await simulated();
    const summaries = watch(client.summaries());
    await settle();
    venue.push('uS', [pack({ N: 1, D: [{ M: 'A-B', l: 'x' }, { M: BTC }] })]);
    expect(await summaries.count(1)).toMatchObject([{ symbol: BTC }]);
    expect(notices.values).toMatchObject([{ type: 'bad-frame', field: 'l' }]);
  });
});

test("the client's onGap reaches each kind of stream", async () => {
  const { client, venue, settle } = await simulated({ onGap: 'error' });
  const streams = [client.book(BTC), client.deltas(BTC), client.ticker(BTC)].map(watch<unknown>);
  await streams[0]!.count(1);
  await settle();
  venue.trade(BTC);
  venue.losing(() => venue.trade(BTC));
  venue.trade(BTC);
  for (const { ended } of streams) expect(await ended).toMatchObject({ code: 'GAP' });
});
