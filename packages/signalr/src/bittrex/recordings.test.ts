import { readFileSync } from 'node:fs';
import { inflateRawSync } from 'node:zlib';
import { type Book, createOrderBook } from '@millrace/market';
import { capturePath, lacksCaptures, watch } from '@millrace/support';
import { owned } from '@millrace/support/vitest';
import { readRecording, startReplay } from '@millrace/testing';
import { filter, from, map, mergeMap } from 'rxjs';
import { describe, expect, test } from 'vitest';
import { continuity } from '../cursor.js';
import { connect, observed, retry, scriptedServer } from '../../fixtures/signalr.js';
import { sequenceDeltas } from './sequence-deltas.js';
import { createBittrex, decodePayload } from './index.js';

const C2 = '2021-04-05-c2.jsonl';
const C3 = '2021-06-14-c3.jsonl';
const load = (file: string): Promise<any[]> => readRecording(capturePath('bittrex', file));
const expected = (file: string) =>
  JSON.parse(readFileSync(capturePath('bittrex', 'expected.json'), 'utf8'))[file];
/** Uses Node's zlib and a regular expression, so that the client's decoding is not checked by itself. */
const unpack = (payload: string) =>
  JSON.parse(
    String(inflateRawSync(Buffer.from(payload, 'base64'))).replace(/:(\d+\.\d+)/g, ':"$1"'),
  );

function expectFinal({ bids, asks }: Book, final: any) {
  const top = (levels: Book['bids']) => levels.slice(0, 5).map(({ price, size }) => [price, size]);
  expect([bids.length, top(bids)]).toEqual([final.bidLevels, final.bids]);
  expect([asks.length, top(asks)]).toEqual([final.askLevels, final.asks]);
}

/** The recorded client reused its call ids, so snapshots are paired with calls by market. */
async function serveC2() {
  const texts = (await load(C2)).filter(({ dir }) => dir === 'in').map(({ data }) => data);
  const frames = texts.map((text) => JSON.parse(text));
  const states = frames.filter(({ R }) => typeof R === 'string').map(({ R }) => R);
  const stateOf = (symbol: string) => states.find((payload) => unpack(payload).M === symbol);
  const { server, url, say } = await scriptedServer({ KeepAliveTimeout: 20 });
  server.peers$.subscribe((peer) =>
    peer.text$.subscribe((text) => {
      const { M: method, A: args, I: id } = JSON.parse(text);
      const result = method === 'QueryExchangeState' ? stateOf(args[0]) : true;
      peer.send(JSON.stringify({ R: result, I: String(id) }));
    }),
  );
  function deltasIn(text: string) {
    const pushes: any[] = JSON.parse(text).M ?? [];
    return pushes.filter((push) => push.M === 'uE').map((push) => unpack(push.A[0]));
  }
  const calls$ = server.peers$.pipe(mergeMap((peer) => peer.text$));
  const queries = watch(calls$.pipe(filter((text) => text.includes('QueryExchangeState'))));
  const observer = observed(createBittrex({ url, retry }));
  /** Sends frames, and waits by a round trip until the client has handled them. */
  async function play(list: string[]) {
    await say(...list);
    await watch(observer.client.request('End')).count(1);
  }
  return {
    ...observer,
    play,
    queries,
    stateOf,
    deltasIn,
    pushes: texts.filter((_, at) => !('I' in frames[at])),
  };
}

describe.skipIf(lacksCaptures())('the c2 recording', () => {
  test('gives the expected books, trades and summaries', async () => {
    const { client, notices, play, pushes, stateOf, deltasIn } = await serveC2();
    const summaries = watch(client.summaries());
    const markets = Object.entries<any>(expected(C2).markets).map(([symbol, wanted]) => ({
      symbol,
      wanted,
      deltas: watch(client.deltas(symbol)),
      books: watch(client.book(symbol, { depth: Infinity })),
      trades: watch(client.trades(symbol)),
    }));
    await Promise.all(markets.flatMap(({ books, trades }) => [books.count(1), trades.count(1)]));
    await play(pushes);

    expect(markets).toHaveLength(10);
    const recorded = pushes.flatMap(deltasIn);
    for (const { symbol, wanted, books, trades, deltas } of markets) {
      const { bids, asks } = books.values[0]!;
      expect([bids.length, asks.length]).toEqual(wanted.snapshotLevels);
      expectFinal(books.values.at(-1)!, wanted.final);
      expect(deltas.values).toHaveLength(wanted.deltas);
      expect(deltas.values.at(-1)!.nonce).toBe(wanted.finalSequence);
      expect(trades.values.slice(wanted.snapshotFills)).toHaveLength(wanted.liveFills);
      const live = recorded.filter(({ M }) => M === symbol).flatMap(({ f }) => f);
      // Their ids skip, which must not be taken for a loss.
      const fills = [...unpack(stateOf(symbol)).f.reverse(), ...live];
      expect(trades.values).toEqual(
        fills.map((fill) => ({
          venue: 'bittrex',
          symbol,
          id: String(fill.I ?? fill.FI),
          time: fill.T,
          side: fill.OT.toLowerCase(),
          price: fill.P ?? fill.R,
          size: fill.Q,
        })),
      );
    }
    expect(summaries.values).toHaveLength(expected(C2).summaryDeltas.entries);
    expect(summaries.values[0]).toEqual({
      venue: 'bittrex',
      symbol: 'BTC-LTC',
      time: 1617644213790,
      created: 1392249600000,
      high: '0.00369000',
      low: '0.00345583',
      last: '0.00367829',
      open: '0.00349632',
      bid: '0.00367045',
      ask: '0.00367827',
      openBuyOrders: 829,
      openSellOrders: 3487,
      volume: '13266.23425906',
      quoteVolume: '46.82514346',
    });
    expect(notices.values).toEqual([]);
  });

  test('has a removed frame noticed at the next nonce, and the client recovers', async () => {
    const symbol = 'USDT-VET';
    const { client, gaps, play, pushes, deltasIn, queries } = await serveC2();
    const books = watch(client.book(symbol, { depth: Infinity }));
    const trades = watch(client.trades(symbol));
    await Promise.all([books.count(1), trades.count(1)]);
    const indexOf = (nonce: number) =>
      pushes.findIndex((text) => deltasIn(text).some(({ M, N }) => M === symbol && N === nonce));
    // The removed frame holds two fills.
    await play(pushes.slice(0, indexOf(117933)));
    const shown = books.values.length;
    await play([pushes[indexOf(117934)]!]);
    expect(gaps()).toMatchObject([
      { stream: `book ${symbol}`, message: expect.stringContaining('117934 came after 117932') },
    ]);

    // The recording has only its first snapshot, so the market goes on from there.
    expect((await books.count(shown + 1))[shown]).toEqual(books.values[0]);
    await queries.count(4);
    await play(pushes);
    const wanted = expected(C2).markets[symbol];
    expectFinal(books.values.at(-1)!, wanted.final);
    expect(new Set(trades.values.map(({ id }) => id)).size).toBe(103);
    expect([trades.values.length, gaps().length]).toEqual([103, 1]);
  });

  test("has cursors that count its pushes, so a resume's loss shows in them", async () => {
    const frames = (await load(C2)).map(({ data }) => JSON.parse(data)).filter(({ C }) => C);
    const flowing = frames.slice(frames.findLastIndex(({ M }) => !M.length) + 1);
    /** Compares each frame's cursor with the one that came `distance` frames before it. */
    function verdicts(distance: number) {
      const later = flowing.slice(distance);
      return new Set(
        later.map((frame, index) => continuity(flowing[index].C, frame.C, frame.M.length)),
      );
    }
    expect(flowing.length).toBeGreaterThan(1000);
    expect([verdicts(1), verdicts(2)]).toEqual([new Set(['whole']), new Set(['skipped'])]);
  });
});

describe.skipIf(lacksCaptures())('the c3 recording', () => {
  test('has cursors that can all be read', async () => {
    const frames = (await load(C3)).filter(({ data }) => data.startsWith('{"C"'));
    const cursors = frames.map(({ data }) => JSON.parse(data).C);
    expect(cursors.filter((cursor) => cursor.includes(':')).length).toBeGreaterThan(800);
    expect(new Set(cursors.map((cursor) => continuity(cursor, cursor, 0)))).toEqual(
      new Set(['whole']),
    );
  });

  test('inflates and parses through the generic client, and gives its books', async () => {
    const entries = await load(C3);
    const http = (step: string, data: string) => ({
      t: 0,
      dir: 'http' as const,
      data,
      url: `http://host/signalr/${step}?clientProtocol=1.5&connectionData=[{"name":"c3"}]`,
    });
    const negotiation = http('negotiate', '{"ConnectionToken":"token"}');
    const replay = owned(await startReplay([negotiation, ...entries], { maxWaitMs: 0 }));
    const { client, notices } = connect(`${replay.url}/signalr`, { hub: 'c3', skipStart: true });
    const streams = ['orderBook', 'ticker', 'candle'].map((method) => ({
      wanted: expected(C3).frames[`message:${method}`],
      records: watch(client.stream(method).pipe(map(([payload]): any => decodePayload(payload)))),
    }));
    const all = watch(client.pushes$);
    await all.count(816);
    expect(streams.map(({ records }) => records.values.length)).toEqual(
      streams.map(({ wanted }) => wanted),
    );
    expect(notices.values).toEqual([]);

    const [deltas, tickers] = streams.map(({ records }) => records.values);
    const snapshots = entries.filter(({ dir }) => dir === 'http');
    expect(snapshots).toHaveLength(5);
    for (const { url, data, headers } of snapshots) {
      const symbol = url.split('/')[5];
      const wanted = expected(C3).markets[symbol];
      expect(tickers!.findLast((ticker) => ticker.symbol === symbol)).toEqual(wanted.lastTicker);
      const { bid: bidDeltas, ask: askDeltas } = JSON.parse(data);
      const deltas$ = from(deltas!).pipe(
        filter(({ marketSymbol }) => marketSymbol === symbol),
        map((delta) => ({ ...delta, nonce: Number(delta.sequence) })),
      );
      const book = createOrderBook();
      const snapshot = { bidDeltas, askDeltas, nonce: Number(headers.Sequence) };
      const steps = watch(sequenceDeltas(from([snapshot]), deltas$)).values;
      for (const step of steps) {
        const { bidDeltas: bids, askDeltas: asks } = 'delta' in step ? step.delta : step.snapshot;
        for (const [side, rows] of Object.entries<any[]>({ bids, asks })) {
          for (const row of rows) book.set(side as 'bids', { price: row.rate, size: row.quantity });
        }
      }
      expect(steps.length - 1).toBe(wanted.deltas - wanted.deltasDiscardedAsStale);
      expectFinal(book.watch(Infinity)(), wanted.final);
    }
  });
});
