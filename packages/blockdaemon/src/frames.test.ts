import { watch } from '@millrace/support';
import { firstValueFrom } from 'rxjs';
import { expect, test } from 'vitest';
import { setUpScripted } from '../fixtures/blockdaemon.js';

const BLOCKS = 'ubiquity.block_identifiers';
const TXS = 'ubiquity.txs';
const block = (number: number, num_txs?: number) => ({
  number,
  id: `b${number}`,
  parent_id: `b${number - 1}`,
  num_txs,
});
const tx = (id: string, block_number: number, amount: unknown = 1) => ({
  id,
  block_id: `b${block_number}`,
  block_number,
  events: [{ source: 'alice', amount }],
});
const ids = (records: { id: string }[]) => records.map(({ id }) => id);

test('short channel names and null fields are read, and repeats and unmined transactions are dropped', async () => {
  const { client, ready, push, notices } = await setUpScripted();
  const txs = watch(client.txs$);
  await ready();
  push('txs', { id: 'unmined', block_id: null, block_number: null });
  push('block_identifiers', block(1));
  push('txs', { id: 'a', block_id: 'b1', events: null, assets: null, extra: 'kept' });
  push('block_identifiers', block(1));
  push('txs', { id: 'a', block_id: 'b1' });
  push('txs', tx('b', 1, '12'));
  expect(await txs.count(2)).toEqual([
    { id: 'a', block_id: 'b1', block_number: 1, events: [], extra: 'kept', reverted: false },
    { ...tx('b', 1, 12n), reverted: false },
  ]);
  expect(notices.values).toEqual([]);
});

test('a nonce beyond 2^53 is kept', async () => {
  const { client, ready, push } = await setUpScripted({ protocol: 'stellar' });
  const txs = watch(client.txs$);
  await ready();
  push(BLOCKS, block(1));
  push(TXS, '{"id":"a","block_id":"b1","nonce":154618822656000001}');
  expect(await txs.count(1)).toMatchObject([{ nonce: 154618822656000001n }]);
});

test('a whole block that is sent again is dropped, and its reverts are what was delivered', async () => {
  const { client, ready, push, send, notices } = await setUpScripted({ backfill: false });
  const txs = watch(client.txs$);
  await ready();
  const item = (content: object, subID = 1) => ({ subID, channel: TXS, content });
  const items = [tx('a', 1), tx('b', 1), tx('c', 2)].map((content) => item(content));
  const frame = JSON.stringify({
    method: 'ubiquity.subscription',
    params: { items: [item(tx('of another subscription', 1), 2), ...items] },
  });
  send(frame);
  push(BLOCKS, block(1, 2));
  push(BLOCKS, block(2, 1));
  const delivered = [...(await txs.count(3))];
  send(frame);
  push(BLOCKS, block(1), true);
  expect((await txs.count(6)).slice(3)).toEqual(
    delivered.reverse().map((record) => ({ ...record, reverted: true })),
  );
  expect(notices.values.filter(({ type }) => type !== 'reorg')).toEqual([]);
});

test('bad frames and items are named, and hurt no other', async () => {
  const { client, ready, push, send, notices } = await setUpScripted({ backfill: false });
  const txs = watch(client.txs$);
  await ready();
  push(BLOCKS, block(1));
  send('not JSON');
  send('{"method":"ubiquity.subscription","params":{}}');
  send('{"method":"ubiquity.subscription","params":{"items":[null]}}');
  push(TXS, tx('bad', 1, 1.5));
  push(TXS, tx('good', 1));
  expect(ids(await txs.count(1))).toEqual(['good']);
  expect(notices.values.map(({ type }) => type)).toEqual(Array(4).fill('bad-frame'));
  expect(notices.values[3]).toMatchObject({ stream: 'txs', field: 'events.0.amount' });
});

test('a revert that holds only a hash undoes the whole block', async () => {
  const { client, ready, push } = await setUpScripted({ backfill: false });
  const blocks = watch(client.blocks$);
  const txs = watch(client.txs$);
  await ready();
  push(BLOCKS, block(1, 1));
  push(TXS, tx('a', 1));
  await txs.count(1);
  push(BLOCKS, { id: 'b1' }, true);
  expect((await blocks.count(2))[1]).toEqual({ ...block(1, 1), reverted: true });
  expect((await txs.count(2))[1]).toEqual({ ...tx('a', 1, 1n), reverted: true });
});

test('filtered transactions may trail their blocks, and one that trails too far is a gap', async () => {
  const { client, ready, push, notices } = await setUpScripted();
  const txs = watch(client.txs({ addresses: ['alice'] }));
  await ready();
  for (const number of [1, 2, 3]) push(BLOCKS, block(number, 9));
  await ready();
  push(TXS, tx('a', 1));
  push(TXS, tx('b', 3));
  expect(ids(await txs.count(2))).toEqual(['a', 'b']);
  push(TXS, tx('late', 2));
  expect(await notices.count(1)).toMatchObject([{ type: 'gap', stream: 'txs', from: 2, to: 2 }]);
});

test('a block that the socket left open is finished by REST once the chain is far ahead', async () => {
  let current = 0;
  const { client, ready, push } = await setUpScripted({}, (path) => {
    const number = Number(path.split('/')[2]) || current;
    const txs = [tx(`a${number}`, number), tx(`b${number}`, number)];
    return current ? JSON.stringify({ ...block(number, 2), txs }) : undefined;
  });
  const txs = watch(client.txs({ addresses: ['alice'] }));
  await ready();
  push(BLOCKS, block(1, 2));
  push(TXS, tx('a1', 1));
  await txs.count(1);
  current = 5;
  // A stale block makes the client ask for the head now, rather than after 15 s.
  push(BLOCKS, block(0));
  expect(ids(await txs.count(10))).toEqual([1, 2, 3, 4, 5].flatMap((n) => [`a${n}`, `b${n}`]));
});

test('skipped heights are no gap on NEAR', async () => {
  const { client, ready, push, notices } = await setUpScripted({ protocol: 'near' });
  const blocks = watch(client.blocks$);
  await ready();
  push(BLOCKS, block(1));
  push(BLOCKS, { ...block(4), parent_id: 'b1' });
  expect(ids(await blocks.count(2))).toEqual(['b1', 'b4']);
  expect(notices.values).toEqual([]);
});

test('what REST cannot give of a block is reported, and the rest is delivered', async () => {
  const body = JSON.stringify({ ...block(1, 4), txs: [tx('a', 1), tx('bad', 1, 'x'), tx('b', 1)] });
  const { client, notices } = await setUpScripted({}, (path) =>
    path.startsWith('/block') ? body : undefined,
  );
  expect(ids(await watch(client.txs({ from: 1 })).count(2))).toEqual(['a', 'b']);
  expect(notices.values).toMatchObject([
    { type: 'bad-frame', field: 'events.0.amount' },
    { type: 'gap', from: 1, to: 1, message: 'REST lacks 1 transactions of block 1' },
  ]);
});

test.each([
  ['no access', { code: 'SERVER_ERROR', serverMessage: 'no access' }],
  [
    { code: -1, message: 'no' },
    { code: 'SERVER_ERROR', serverCode: -1, serverMessage: 'no' },
  ],
  [
    { type: 'unauthorized', title: 'Bad scripted-key', status: 401 },
    { code: 'UNAUTHORIZED', message: expect.not.stringContaining('scripted-key') },
  ],
  [{ status: 429 }, { code: 'RATE_LIMITED', retryable: true }],
])('the error %j is understood', async (error, expected) => {
  const { client } = await setUpScripted();
  await expect(firstValueFrom(client.request('any', { reply: { error } }))).rejects.toMatchObject(
    expected,
  );
});
