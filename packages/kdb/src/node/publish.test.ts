import { listConnections } from '@millrace/core';
import { watch } from '@millrace/support';
import { owned } from '@millrace/support/vitest';
import { startFaultProxy } from '@millrace/testing';
import { from, lastValueFrom, NEVER, of, Subject, throwError, concat } from 'rxjs';
import { describe, expect, it, vi } from 'vitest';
import { response, retry, scriptIpc, simulate, TRADE, trade } from '../../fixtures/simulated.js';
import { deserialize, q, row, toPlain } from '../index.js';
import { createKdb } from './index.js';

const upTo = (length: number, first = 1) => Array.from({ length }, (_, n) => first + n);
const trades = (sizes: number[]) => sizes.map((size) => trade('IBM', size));

function feedInto(url: string, options = {}, clientOptions = {}) {
  const client = owned(createKdb({ url, retry, ...clientOptions }));
  const rows = new Subject<ReturnType<typeof trade>>();
  return {
    client,
    rows,
    notices: watch(client.notices$),
    status: watch(client.status$),
    batches: watch(rows.pipe(client.publish('trade', { columns: TRADE, ...options }))),
    send: (...sizes: number[]) => trades(sizes).forEach((row) => rows.next(row)),
  };
}

async function setUp(options = {}, clientOptions = {}) {
  const { simulator } = await simulate();
  const proxy = owned(await startFaultProxy({ target: simulator.tcpUrl }));
  const stored = () => simulator.rows('trade').map(({ size }) => Number(size));
  return { simulator, proxy, stored, ...feedInto(proxy.url, options, clientOptions) };
}

describe('publish', () => {
  it('calls .u.upd by name, with a vector for each column, in the order given', async () => {
    const { url, message } = await scriptIpc();
    const client = owned(createKdb({ url }));
    const columns = { sym: 'symbol', note: 'string', bids: 'float[]', size: 'long' } as const;
    const text = '"];exit 0;/';
    const row = { size: '9007199254740993', bids: ['1.5', null], note: text, sym: text, more: 1 };
    watch(of(row).pipe(client.publish('book', { columns })));
    const { bytes } = await message(1);
    const data = [q.symbol([text]), [text], [q.float([1.5, null])], q.long([2n ** 53n + 1n])];
    expect(bytes[1]).toBe(1);
    expect(deserialize(bytes)).toEqual(q.list([q.symbol('.u.upd'), q.symbol('book'), data]));
  });

  it('batches what waits, keeps the order, and completes once all is accepted', async () => {
    const { rows, send, batches, stored, notices } = await setUp({ maxBatch: 100 });
    send(...upTo(251));
    rows.complete();
    expect(await batches.ended).toBeUndefined();
    expect(batches.values).toEqual([1, 100, 100, 50].map((rows) => ({ table: 'trade', rows })));
    expect(stored()).toEqual(upTo(251));
    expect(notices.values).toEqual([]);
  });

  it('leaves the time to the tickerplant, and explains a leading timestamp', async () => {
    const { simulator, client } = await setUp();
    const columns = { sym: 'symbol', price: 'float', size: 'long' } as const;
    await lastValueFrom(of(trade('GE')).pipe(client.publish('trade', { columns })));
    expect(simulator.rows('trade')).toEqual([{ ...trade('GE'), time: expect.any(BigInt) }]);
    const stamped = client.publish('trade', { columns: { ...TRADE, time: 'timestamp' } });
    expect(await watch(of(trade('GE')).pipe(stamped)).ended).toMatchObject({
      code: 'SERVER_ERROR',
      serverMessage: 'length',
      hint: expect.stringContaining('timespan'),
    });
  });

  it('holds rows through an outage, and loses and repeats none', async () => {
    const { proxy, rows, send, batches, stored, status, notices } = await setUp();
    send(1);
    await batches.count(1);
    proxy.refuse();
    await status.until((all) => all.at(-1)?.state === 'reconnecting');
    send(...upTo(5000, 2));
    rows.complete();
    await status.count(status.values.length + 4);
    proxy.restore();
    expect(await batches.ended).toBeUndefined();
    expect(stored()).toEqual(upTo(5001));
    expect(notices.values).toEqual([]);
  });

  it('pauses a Millrace source through an outage, so a small buffer loses nothing', async () => {
    const { simulator: upstream } = await simulate();
    const { client, proxy, stored } = await setUp();
    const source = owned(createKdb({ url: upstream.tcpUrl }));
    proxy.refuse();
    const publish = client.publish('trade', { columns: TRADE, maxBuffered: 10_000 });
    const batches = watch(source.subscribe('trade', { codec: row(TRADE) }).pipe(publish));
    const patience = { timeout: 30_000, interval: 5 };
    await vi.waitUntil(() => upstream.filters('trade').length, patience);
    for (let sent = 0; sent < 20_000; sent += 100) {
      upstream.publish('trade', trades(upTo(100, sent + 1)));
    }
    await vi.waitUntil(() => listConnections().some(({ paused }) => paused), patience);
    proxy.restore();
    await batches.until((all) => all.reduce((sum, { rows }) => sum + rows, 0) === 20_000);
    expect(stored()).toEqual(upTo(20_000));
  });

  it('notices a silent link, and sends the swallowed batch again', async () => {
    const heartbeat = { intervalMs: 100, timeoutMs: 1000 };
    const { proxy, send, batches, stored } = await setUp({}, { heartbeat });
    send(1);
    await batches.count(1);
    proxy.silence();
    proxy.restore();
    send(2, 3);
    await batches.count(3);
    expect(stored()).toEqual([1, 2, 3]);
  });

  it.each([
    ['at-least-once', [1n], { type: 'info', message: expect.stringContaining('twice') }],
    ['at-most-once', [2n], { type: 'gap', stream: 'publish:trade' }],
  ])('keeps to %s when an answer is cut off', async (delivery, sizes, notice) => {
    const { url, message } = await scriptIpc();
    const { send, notices, batches } = feedInto(url, { delivery });
    send(1, 2);
    (await message(1)).socket.destroy();
    const { bytes, socket } = await message(2);
    const [, , columns] = toPlain(deserialize(bytes)) as [string, string, unknown[]];
    expect(columns[3]).toEqual(sizes);
    expect(notices.values).toMatchObject([notice]);
    expect(batches.values).toEqual([]);
    socket.write(response(null));
    expect(await batches.count(1)).toEqual([{ table: 'trade', rows: 1 }]);
  });

  it.each([
    ['error', [1, 2, 3, 4], 'LIMIT_EXCEEDED'],
    ['drop-newest', [1, 2, 3, 4], undefined],
    ['drop-oldest', [1, 4, 5, 6], undefined],
  ])('bounds its buffer with overflow: %s', async (overflow, kept, code) => {
    const { proxy, rows, send, batches, stored, notices } = await setUp({
      maxBuffered: 3,
      overflow,
    });
    proxy.refuse();
    send(...upTo(6));
    rows.complete();
    proxy.restore();
    expect(((await batches.ended) as any)?.code).toBe(code);
    expect(stored()).toEqual(kept);
    const dropped = { type: 'dropped', count: 1 };
    expect(notices.values).toMatchObject(code ? [dropped] : [dropped, dropped]);
  });

  it('delivers the rows before a bad row or a failed source, then says why it ended', async () => {
    const { client, stored } = await setUp();
    const publish = client.publish('trade', { columns: TRADE });
    const bad = { ...trade('IBM'), size: 1.5 };
    expect(await watch(from([...trades([1, 2]), bad]).pipe(publish)).ended).toMatchObject({
      code: 'INVALID_ARGUMENT',
      field: 'size',
    });
    const failure = new Error('the source broke');
    const source = concat(
      trades([3, 4]),
      throwError(() => failure),
    );
    expect(await watch(source.pipe(publish)).ended).toBe(failure);
    expect(stored()).toEqual([1, 2, 3, 4]);
  });

  it('counts the rows that close() leaves unconfirmed, and completes if there are none', async () => {
    const { client, send, batches, notices } = feedInto((await scriptIpc()).url);
    const idle = watch(NEVER.pipe(client.publish('quote', { columns: TRADE })));
    send(1, 2, 3);
    client.close();
    expect(await batches.ended).toMatchObject({ code: 'CLOSED' });
    expect(await idle.ended).toBeUndefined();
    expect(notices.values).toMatchObject([{ type: 'dropped', stream: 'publish:trade', count: 3 }]);
  });

  it('fails on a refused login before it has any row', async () => {
    const { simulator } = await simulate({ auth: { username: 'desk', password: 'secret' } });
    expect(await feedInto(simulator.tcpUrl).batches.ended).toMatchObject({ code: 'UNAUTHORIZED' });
  });

  it('names a bad option', async () => {
    const { client } = await setUp();
    const attempt = (options: any) => () => client.publish('trade', options);
    expect(attempt(undefined)).toThrow(/columns must be like/);
    expect(attempt({ columns: { size: 'Long' } })).toThrow(/size has the unknown type Long/);
    expect(attempt({ columns: TRADE, delivery: 'exactly-once' })).toThrow(/delivery/);
    expect(attempt({ columns: TRADE, maxBatch: 0 })).toThrow(/maxBatch/);
  });
});
