import { watch } from '@millrace/support';
import { isDeepStrictEqual } from 'node:util';
import { expect, test } from 'vitest';
import { BTC, scripted, simulated } from '../fixtures/coinbase.js';

const snapshot = (bids: string[][], asks: string[][] = []) => ({ type: 'snapshot', bids, asks });
const update = (...changes: string[][]) => ({ type: 'l2update', changes });

test('all depths share one public subscription, and a late subscriber gets the book', async () => {
  const { venue, client, asked, requests } = await simulated();
  venue.step();
  const deep = watch(client.book(' btc/usd\n', { depth: Infinity }));
  await deep.count(1);
  const top = watch(client.book(BTC, { depth: 1 }));
  expect(top.values).toEqual([
    { bids: [venue.book(BTC).bids[0]], asks: [venue.book(BTC).asks[0]] },
  ]);
  for (let step = 0; step < 200; step++) venue.step();
  await deep.until((books) => isDeepStrictEqual(books.at(-1), venue.book(BTC)));
  expect(top.values.length).toBeLessThan(deep.values.length / 2);
  deep.subscription.unsubscribe();
  top.subscription.unsubscribe();
  await requests.count(2);
  expect(asked('level2_batch')).toHaveLength(1);
  expect(asked('level2_batch', 'unsubscribe')).toHaveLength(1);
});

test('a subscriber with options of its own gets a snapshot too', async () => {
  const { venue, client, gaps } = await simulated();
  const first = watch(client.book(BTC));
  await first.count(1);
  const second = watch(client.book(BTC, { onGap: 'error' }));
  await second.count(1);
  second.subscription.unsubscribe();
  venue.setLevel(BTC, 'bids', '5', '1');
  expect((await first.count(2))[1]).toEqual(venue.book(BTC));
  expect(gaps()).toEqual([]);
});

test('a last update is not taken for acceptance of a frame that then fails', async () => {
  const { client, say, requests } = await scripted();
  const first = watch(client.book(BTC));
  await say(snapshot([]));
  await first.count(1);
  watch(client.book(BTC, { onGap: 'error' }));
  watch(client.book('NO-PE'));
  await requests.count(3);
  await say(update(['buy', '1', '1']), { type: 'error', message: 'NO-PE is not a valid product' });
  await requests.count(4);
  await say({ type: 'error', message: 'BTC-USD is delisted' });
  expect(await first.ended).toMatchObject({ code: 'SERVER_ERROR' });
});

test('levels are keyed by value, and every spelling of zero removes', async () => {
  const { client, say } = await scripted();
  const books = watch(client.book(BTC));
  const zeros = ['0.0', '0.00', '0.000', '0.000000'];
  await say(
    snapshot([['10101.10', '1'], ...zeros.map((_, index) => [`${index + 1}`, '1'])]),
    update(['buy', '10101.10000000', '2']),
    update(...zeros.map((zero, index) => ['buy', `${index + 1}.00`, zero])),
  );
  expect((await books.count(3))[2]?.bids).toEqual([{ price: '10101.10000000', size: '2' }]);
});

test('an update from the year 1 still counts, and unknown types are skipped', async () => {
  const { client, say, notices } = await scripted();
  const books = watch(client.book(BTC));
  const odd = { ...update(['sell', '7', '1']), time: '0001-01-01T00:00:00.000000Z' };
  await say(snapshot([]), { type: 'auction' }, odd);
  expect((await books.count(2))[1]?.asks).toEqual([{ price: '7', size: '1' }]);
  expect(notices.values).toEqual([]);
});

test('an update in the usual layout, which takes a short path, is read like any other', async () => {
  const { client, say, notices } = await scripted();
  const books = watch(client.book(BTC));
  const usual = (...change: string[]) =>
    JSON.stringify({
      type: 'l2update',
      product_id: BTC,
      changes: [change],
      time: '2021-04-17T16:43:37.07Z',
    });
  await say(snapshot([['1.0', '1']]), usual('buy', '1.00', '0.0'), usual('sell', '2', '3.50'));
  await say(usual('buy', '1e-7', '1'), usual('buy', '1', '-1'));
  expect((await books.count(4))[3]).toEqual({
    bids: [{ price: '0.0000001', size: '1' }],
    asks: [{ price: '2', size: '3.50' }],
  });
  expect((await notices.count(1))[0]).toMatchObject({ type: 'bad-frame' });
});

test('a snapshot of several megabytes fits', async () => {
  const { client, say } = await scripted();
  const books = watch(client.book(BTC, { depth: Infinity }));
  const rows = Array.from({ length: 150_000 }, (_, index) => [
    `${index + 1}.01000000`,
    '0.12345678',
  ]);
  await say(snapshot([], rows));
  expect((await books.count(1))[0]?.asks).toHaveLength(150_000);
});

test('nothing is served between a disconnect and the next snapshot', async () => {
  const { venue, proxy, client, gaps } = await simulated();
  venue.setLevel(BTC, 'bids', '5', '1');
  const books = watch(client.book(BTC));
  await books.count(1);
  proxy.refuse();
  await watch(client.status$).until((all) => all.at(-1)?.state === 'reconnecting');
  const late = watch(client.book(BTC));
  venue.setLevel(BTC, 'bids', '5', '0');
  proxy.restore();
  expect(await late.count(1)).toEqual([{ bids: [], asks: [] }]);
  expect(gaps()).toMatchObject([{ stream: 'book BTC-USD' }]);
});

test('a crossed book is never emitted, and is rebuilt', async () => {
  const { venue, client, gaps } = await simulated();
  venue.setLevel(BTC, 'asks', '10', '1');
  const books = watch(client.book(BTC));
  await books.count(1);
  const joinedAtTheBreak: unknown[] = [];
  client.notices$.subscribe(() => joinedAtTheBreak.push(...watch(client.book(BTC)).values));
  venue.losing(() => venue.setLevel(BTC, 'asks', '10', '0'));
  venue.setLevel(BTC, 'bids', '11', '1');
  expect((await books.count(2))[1]).toEqual(venue.book(BTC));
  expect(gaps()).toHaveLength(1);
  expect(joinedAtTheBreak).toEqual([]);
});

test('a lost snapshot is noticed, and the tail of that subscription is ignored', async () => {
  const { client, say, gaps, requests } = await scripted();
  const books = watch(client.book(BTC));
  await say(update(['buy', '1', '1']));
  await requests.count(3);
  await say(update(['buy', '2', '1']), snapshot([]));
  expect(await books.count(1)).toEqual([{ bids: [], asks: [] }]);
  expect(gaps()).toHaveLength(1);
});

test('a snapshot that is crossed, as in an auction, is believed', async () => {
  const { client, say, gaps } = await scripted();
  const books = watch(client.book(BTC));
  await say(snapshot([['11', '1']], [['10', '1']]), update(['buy', '12', '1']));
  await books.count(2);
  expect(gaps()).toEqual([]);
});

test.each([
  ['a bad field', JSON.stringify({ ...update(['buy', 'x', '1']), product_id: BTC })],
  ['a cut-off frame', `{"type":"l2update","product_id":"${BTC}","chan`],
])('%s breaks that book alone', async (_, frame) => {
  const { venue, client, notices } = await simulated();
  const btc = watch(client.book(BTC));
  const eth = watch(client.book('ETH-USD'));
  await eth.count(1);
  for (const peer of venue.peers) peer.send(frame);
  await btc.count(2);
  expect(notices.values.slice(0, 2)).toMatchObject([
    { type: 'bad-frame', stream: 'book BTC-USD', field: expect.stringMatching(/^changes/) },
    { type: 'gap', stream: 'book BTC-USD' },
  ]);
  expect(eth.values).toHaveLength(1);
});

test('a book that never decodes errors', async () => {
  const { venue, client } = await simulated();
  venue.requests$.subscribe(() => venue.push('level2_batch', BTC, { type: 'l2update' }));
  expect(await watch(client.book(BTC)).ended).toMatchObject({ code: 'DECODE_FAILED' });
});

test("onGap: 'error' ends a book that broke", async () => {
  const { client, say } = await scripted({ onGap: 'error' });
  const books = watch(client.book(BTC));
  await say(snapshot([], [['10', '1']]), update(['buy', '10', '1']));
  expect(await books.ended).toMatchObject({ code: 'GAP', retryable: false });
});

test('an unreadable level of a snapshot is named and left out, until an update sets it', async () => {
  const { client, say, notices } = await scripted();
  const books = watch(client.book(BTC));
  await say(
    snapshot(
      [
        ['9', '1'],
        ['8', '0.-10000'],
      ],
      [['10', '1']],
    ),
    update(['buy', '8', '2']),
  );
  const prices = (await books.count(2)).map(({ bids }) => bids.map(({ price }) => price));
  expect(prices).toEqual([['9'], ['9', '8']]);
  expect(notices.values).toMatchObject([
    {
      type: 'bad-frame',
      stream: `book ${BTC}`,
      field: 'bids.1',
      message: expect.stringContaining('0.-10000'),
    },
  ]);
});

test('a snapshot with no readable level is not taken for an empty book', async () => {
  const { client, say } = await scripted({ onGap: 'error' });
  const books = watch(client.book(BTC));
  await say(snapshot([['9', 'one']], [['10', 'one']]));
  expect(await books.ended).toMatchObject({ code: 'GAP' });
  expect(books.values).toMatchObject([]);
});
