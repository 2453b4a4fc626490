import type { Book } from '@millrace/market';
import { watch, type Watched } from '@millrace/support';
import { isDeepStrictEqual } from 'node:util';
import { crc32 } from 'node:zlib';
import { expect, test } from 'vitest';
import { BTC, ETH, scripted, simulated } from '../fixtures/bitfinex.js';

/** The checksum frame of channel 1. Bitfinex sends the CRC as a signed 32-bit number. */
const checksum = (text: string) => [1, 'cs', Int32Array.of(crc32(text))[0]];
const reaches = (books: Watched<Book>, wanted: Book, depth = Infinity) =>
  books.until((all) =>
    isDeepStrictEqual(all.at(-1), {
      bids: wanted.bids.slice(0, depth),
      asks: wanted.asks.slice(0, depth),
    }),
  );

test('books of each kind follow a moving market, and every checksum holds', async () => {
  const { venue, client, joined, asked, notices } = await simulated();
  const [top, usual, deep] = [3, undefined, Infinity].map((depth) =>
    watch(client.book(BTC, { depth })),
  );
  const raw = watch(client.rawBook(BTC));
  await joined(3);
  for (let step = 0; step < 200; step++) {
    venue.step();
    venue.sendChecksums();
  }
  venue.setLevel(BTC, 'bids', venue.book(BTC).bids[0]!.price, '77');
  const wanted = venue.book(BTC);
  await Promise.all([
    reaches(top!, wanted, 3),
    reaches(usual!, wanted, 25),
    reaches(deep!, wanted),
  ]);
  await raw.until((all) => all.at(-1)?.bids[0]?.size === '77');
  expect(raw.values.at(-1)!.asks).toMatchObject(wanted.asks.slice(0, 25));
  expect(
    asked('subscribe')
      .map(({ prec, len }) => `${prec}${len}`)
      .sort(),
  ).toEqual(['P025', 'P0250', 'R025']);
  expect(notices.values).toEqual([]);
});

test('numbers are hashed as the wire spells them, and served exactly', async () => {
  const { client, accept, say, gaps } = await scripted();
  const books = watch(client.book(BTC));
  await accept();
  say(
    '[1,[[7e-7,1,1.50],[2,1,-1e-8],[3,1,-0.12345678901234567891]]]',
    checksum('7e-7:1.50:2:-1e-8:3:-0.12345678901234567891'),
    '[1,[0.0000007,1,4]]',
    checksum('0.0000007:4:2:-1e-8:3:-0.12345678901234567891'),
    '[1,[7e-7,0,1]]',
  );
  expect((await books.count(3))[0]).toEqual({
    bids: [{ price: '0.0000007', size: '1.50' }],
    asks: [
      { price: '2', size: '0.00000001' },
      { price: '3', size: '0.12345678901234567891' },
    ],
  });
  expect(books.values[2]?.bids).toEqual([]);
  expect(gaps()).toEqual([]);
});

test('an empty book and a one-sided book have checksums too', async () => {
  const { client, accept, say, gaps } = await scripted();
  const books = watch(client.book(BTC));
  await accept();
  say([1, []], checksum(''), [1, [5, 1, -2]], checksum('5:-2'), [1, [5, 0, -1]]);
  await books.count(3);
  expect(gaps()).toEqual([]);
});

test('a raw book ranks ties by order id, moves orders, and removes at price 0', async () => {
  const { client, accept, say, gaps } = await scripted();
  const books = watch(client.rawBook(BTC));
  await accept();
  say(
    '[1,[[10,5,1],[9,5,2],[9007199254740993,6,-1e-7]]]',
    checksum('9:2:9007199254740993:-1e-7:10:1'),
    [1, [9, 4, 2]],
    [1, [10, 0, 1]],
  );
  const ids = (await books.count(3)).map(({ bids }) => bids.map(({ id }) => id));
  expect(ids).toEqual([['9', '10'], ['10', '9'], ['9']]);
  expect(books.values[2]).toEqual({
    bids: [{ id: '9', price: '4', size: '2' }],
    asks: [{ id: '9007199254740993', price: '6', size: '0.0000001' }],
  });
  expect(gaps()).toEqual([]);
});

test('a wrong checksum rebuilds that book alone, however often', async () => {
  const { venue, proxy, client, gaps } = await simulated();
  venue.step();
  const btc = watch(client.book(BTC));
  const eth = watch(client.book(ETH));
  await eth.count(1);
  const joinedAtTheBreak: unknown[] = [];
  client.notices$.subscribe(() => joinedAtTheBreak.push(...watch(client.book(BTC)).values));
  for (let round = 1; round <= 6; round++) {
    venue.push('book', BTC, 'cs', 12345);
    await btc.count(round + 1);
  }
  expect(gaps().map(({ stream }) => stream)).toEqual(Array(6).fill('book tBTCUSD'));
  expect(eth.values).toHaveLength(1);
  expect(proxy.totalLinks()).toBe(1);
  expect(joinedAtTheBreak).toEqual([]);
});

test('a lost frame is reported before the next update could be served', async () => {
  const { venue, client, gaps } = await simulated();
  venue.setLevel(BTC, 'bids', '5', '1');
  const books = watch(client.book(BTC));
  await books.count(1);
  venue.losing(() => venue.setLevel(BTC, 'bids', '5', '0'));
  venue.setLevel(BTC, 'bids', '4', '1');
  expect((await books.count(2))[1]).toEqual(venue.book(BTC));
  expect(gaps()).toMatchObject([{ message: 'the book is broken: frame 3 came after frame 1' }]);
});

test.each([
  ['the checksum', { sequenceNumbers: false }, '4', 'checksum'],
  ['crossing', { sequenceNumbers: false, checksums: false }, '11', 'a bid reached'],
])('without sequence numbers, %s reveals a lost frame', async (_, options, bid, reason) => {
  const { venue, client, gaps } = await simulated(options);
  venue.setLevel(BTC, 'asks', '10', '1');
  const books = watch(client.book(BTC));
  await books.count(1);
  venue.losing(() => venue.setLevel(BTC, 'asks', '10', '0'));
  venue.setLevel(BTC, 'bids', bid, '1');
  venue.sendChecksums();
  await reaches(books, venue.book(BTC));
  expect(gaps()).toMatchObject([{ message: expect.stringContaining(reason) }]);
});

test.each([
  ['a bad field', '[1001,["x",1,1]]', 'price: expected'],
  ['a cut-off frame', '[1001,[5,1', 'expected an array'],
])('%s breaks that book alone', async (_, frame, words) => {
  const { venue, client, notices } = await simulated();
  const btc = watch(client.book(BTC));
  const eth = watch(client.book(ETH));
  await eth.count(1);
  for (const peer of venue.peers) peer.send(frame);
  await btc.count(2);
  expect(notices.values.slice(0, 2)).toMatchObject([
    { type: 'bad-frame', stream: 'book tBTCUSD', message: expect.stringContaining(words) },
    { type: 'gap', stream: 'book tBTCUSD' },
  ]);
  expect(eth.values).toHaveLength(1);
});

test("onGap: 'error' ends a book that lost a frame, and spares the others", async () => {
  const { venue, client } = await simulated();
  const strict = watch(client.book(BTC, { onGap: 'error' }));
  const eth = watch(client.book(ETH));
  await eth.count(1);
  venue.losing(() => venue.setLevel(BTC, 'bids', '5', '1'));
  venue.setLevel(BTC, 'bids', '4', '1');
  expect(await strict.ended).toMatchObject({ code: 'GAP', retryable: false });
  await eth.count(2);
});

test('precision and frequency reach the server', async () => {
  const { client, asked } = await scripted();
  watch(client.book(BTC, { precision: 'P2', frequency: 'F1', depth: 26 }));
  expect(await asked('subscribe')).toMatchObject({ prec: 'P2', freq: 'F1', len: '100' });
});
