import { watch } from '@millrace/support';
import { owned } from '@millrace/support/vitest';
import { startServer } from '@millrace/testing';
import { firstValueFrom } from 'rxjs';
import { describe, expect, test } from 'vitest';
import { setUpScripted } from '../fixtures/blockdaemon.js';
import { createBlockdaemon } from './index.js';

const BLOCKS = 'ubiquity.block_identifiers';
const TXS = 'ubiquity.txs';
const parentless = (number: number, id = `b${number}`) => ({ number, id });
const block = (number: number) => ({ ...parentless(number), parent_id: `b${number - 1}` });
const tx = (id: string, block_number: number, block_id = `b${block_number}`) => ({
  id,
  block_id,
  block_number,
});
const changes = (records: { id: string; reverted: boolean }[]) =>
  records.map(({ id, reverted }) => (reverted ? `-${id}` : id));

describe('a socket that announces no blocks', () => {
  test.each([true, false])('still gives transactions, with backfill: %s', async (backfill) => {
    const { client, ready, push } = await setUpScripted({ backfill });
    const txs = watch(client.txs$);
    await ready();
    for (const record of [tx('a', 1), tx('b', 1), tx('a', 1), tx('c', 2)]) push(TXS, record);
    await txs.count(3);
    push(TXS, tx('c', 2), true);
    push(TXS, tx('d', 2, 'other'));
    expect(changes(await txs.count(5))).toEqual(['a', 'b', 'c', '-c', 'd']);
  });

  test('may skip heights, until an outage makes that a gap', async () => {
    const { client, ready, push, notices, cut } = await setUpScripted({ protocol: 'near' });
    const gaps = () => notices.values.filter(({ type }) => type === 'gap');
    const txs = watch(client.txs$);
    await ready();
    push(TXS, tx('a', 1));
    push(TXS, tx('b', 5));
    await txs.count(2);
    expect(gaps()).toEqual([]);
    await cut();
    await ready();
    push(TXS, tx('c', 9));
    expect(changes(await txs.count(3))).toEqual(['a', 'b', 'c']);
    expect(gaps()).toContainEqual(expect.objectContaining({ from: 6, to: 8 }));
  });

  test('is held to the count of an identifier that does follow', async () => {
    const { client, ready, push, notices } = await setUpScripted({ backfill: false });
    const txs = watch(client.txs$);
    await ready();
    push(TXS, tx('a', 1));
    push(BLOCKS, { ...block(1), num_txs: 2 });
    push(TXS, tx('b', 2));
    push(BLOCKS, block(2));
    expect(changes(await txs.count(2))).toEqual(['a', 'b']);
    expect(notices.values).toMatchObject([{ type: 'gap', from: 1, to: 1 }]);
  });
});

describe('identifiers without a parent', () => {
  test.each([true, false])('are linked by height, with backfill: %s', async (backfill) => {
    const { client, ready, push } = await setUpScripted({ backfill });
    const blocks = watch(client.blocks$);
    await ready();
    for (const number of [1, 2, 3]) push(BLOCKS, parentless(number));
    await blocks.count(3);
    push(BLOCKS, parentless(3), true);
    push(BLOCKS, parentless(3, 'other'));
    expect(changes(await blocks.count(5))).toEqual(['b1', 'b2', 'b3', '-b3', 'other']);
  });

  test('are filled in from REST', async () => {
    let current = 0;
    const { client, ready, push } = await setUpScripted({}, (path) => {
      if (!current) return undefined;
      const height = Number(path.split('/')[2]) || current;
      return JSON.stringify(parentless(height));
    });
    const blocks = watch(client.blocks$);
    await ready();
    push(BLOCKS, parentless(1));
    await blocks.count(1);
    current = 4;
    push(BLOCKS, parentless(current));
    expect(changes(await blocks.count(4))).toEqual(['b1', 'b2', 'b3', 'b4']);
  });
});

test.each([405, 426, 501])('live data flows where REST answers %i', async (status) => {
  const { client, ready, push, notices } = await setUpScripted({}, undefined, status);
  const blocks = watch(client.blocks$);
  await Promise.race([notices.count(1), blocks.count(1)]);
  await ready();
  push(BLOCKS, block(1));
  expect(changes(await blocks.count(1))).toEqual(['b1']);
});

test('a mined transaction that names no block is not taken for unmined', async () => {
  const { client, ready, push, notices } = await setUpScripted({ backfill: false });
  const txs = watch(client.txs$);
  await ready();
  push(BLOCKS, block(1));
  push(TXS, { id: 'a', block_number: 1 });
  push(TXS, tx('b', 1));
  await txs.count(1);
  expect(notices.values).toMatchObject([{ type: 'bad-frame', field: 'block_id' }]);
});

test.each([
  [1008, 'Invalid API key', 'UNAUTHORIZED'],
  [4401, '', 'UNAUTHORIZED'],
  [1008, 'Slow consumer', 'RETRIES_EXHAUSTED'],
])('close code %i with %j is %s', async (serverCode, reason, code) => {
  const { baseUrl } = owned(
    await startServer({ onPeer: (peer) => peer.close(serverCode, reason) }),
  );
  const options = { apiKey: 'some-key', baseUrl, backfill: false, retry: { maxRetries: 0 } };
  const { blocks$ } = owned(createBlockdaemon({ ...options, protocol: 'ethereum' }));
  await expect(firstValueFrom(blocks$)).rejects.toMatchObject({ code });
});
