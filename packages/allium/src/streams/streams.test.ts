import { inspect } from 'node:util';
import * as c from '@millrace/core/codecs';
import { watch } from '@millrace/support';
import { BehaviorSubject, firstValueFrom, retry, skipWhile, Subject, switchMap, take } from 'rxjs';
import { describe, expect, it } from 'vitest';
import { setUp } from '../../fixtures/allium.js';
import { createAllium, type Filter, where } from '../index.js';

const TXS = 'ethereum.transactions';
const BLOCKS = 'ethereum.blocks';
const START = { action: 'start' };
const tx = (value: bigint) => ({ hash: `0x${value}`, value });
const block = (number: number, fork = '', parentFork = fork) => ({
  number,
  hash: `h${number}${fork}`,
  parent_hash: `h${number - 1}${parentFork}`,
});

describe('streams', () => {
  it('connects lazily and gives exact, typed records', async () => {
    const { simulator, proxy, allium, notices } = await setUp({ compression: true });
    expect(proxy.totalLinks()).toBe(0);
    const blocks = watch(allium.blocks$);
    const txs = watch(allium.txs$);
    const logs = watch(allium.logs$);
    await simulator.whenStreaming(BLOCKS, TXS, 'ethereum.logs');
    const height = simulator.mine();
    expect((await blocks.count(1))[0]).toMatchObject({ number: height, difficulty: 0n });
    expect((await txs.count(2))[0]).toMatchObject({ value: 1000000000040000003n, gas: 21000n });
    expect((await logs.count(2))[1]).toMatchObject({ log_index: 1, block_number: height });
    allium.close();
    expect(await blocks.ended).toBeUndefined();
    await simulator.until((streams) => !streams.length);
    expect(await watch(allium.blocks$).ended).toBeUndefined();
    expect(notices.values).toEqual([]);
  });

  it('shares one socket among equal streams, whatever their codec, until the last leaves', async () => {
    const { simulator, proxy, allium } = await setUp();
    const open = () => watch(allium.stream(TXS, { filter: where('value').gt(1n) }));
    const first = open();
    const second = open();
    const filter = { value: '1', operator: '>', field: 'value' } as const;
    const raw = watch(allium.stream(' Ethereum.Transactions\n', { filter, codec: c.unknown }));
    await simulator.whenStreaming(TXS);
    first.subscription.unsubscribe();
    simulator.publish(TXS, tx(2n));
    expect(await second.count(1)).toEqual([tx(2n)]);
    expect(await raw.count(1)).toEqual([{ hash: '0x2', value: 2 }]);
    expect(simulator.streams()[0]?.received).toEqual([
      { action: 'setFilter', data: filter },
      START,
    ]);
    second.subscription.unsubscribe();
    raw.subscription.unsubscribe();
    const back = open();
    simulator.publish(TXS, tx(3n));
    await back.count(1);
    back.subscription.unsubscribe();
    await simulator.until((streams) => !streams.length);
    expect(proxy.totalLinks()).toBe(1);
    expect(await firstValueFrom(allium.status$)).toEqual({ state: 'idle' });
  });

  it('runs a stream that is opened just as its old socket goes idle', async () => {
    const { simulator, allium } = await setUp({}, { lingerMs: 0 });
    const first = watch(allium.txs$);
    await simulator.whenStreaming(TXS);
    const reopened$ = allium.status$.pipe(
      skipWhile(({ state }) => state !== 'idle'),
      take(1),
      switchMap(() => allium.txs$),
    );
    const second = watch(reopened$);
    const [oldStream] = simulator.streams();
    first.subscription.unsubscribe();
    void simulator
      .until(([stream]) => stream?.running && stream !== oldStream)
      .then(() => simulator.publish(TXS, tx(1n)));
    expect(await second.count(1)).toEqual([tx(1n)]);
  });

  it('sends the filter and start again after a reconnect, with one gap before the next record', async () => {
    const { simulator, proxy, allium, replaced, notices } = await setUp();
    const open = () => watch(allium.stream(TXS, { filter: where('value').gte(10n ** 18n) }));
    const txs = open();
    // A second subscriber must not double the gap notice.
    open();
    await simulator.whenStreaming(TXS);
    const { received } = await replaced(proxy.cut);
    const data = { field: 'value', operator: '>=', value: '1000000000000000000' };
    expect(received).toEqual([{ action: 'setFilter', data }, START]);
    expect(notices.values).toMatchObject([{ type: 'gap', stream: TXS }]);
    simulator.publish(TXS, tx(10n ** 18n - 1n));
    simulator.publish(TXS, tx(10n ** 18n));
    expect(await txs.count(1)).toEqual([tx(10n ** 18n)]);
  });

  it('makes a gap an error on request', async () => {
    const { simulator, allium } = await setUp({}, { onGap: 'error' });
    const txs = watch(allium.txs$);
    await simulator.whenStreaming(TXS);
    simulator.disconnect();
    expect(await txs.ended).toMatchObject({ code: 'GAP' });
  });

  it('pauses with stop, stays paused across a reconnect and leaves other streams running', async () => {
    const { simulator, proxy, allium, notices } = await setUp();
    const paused$ = new Subject<boolean>();
    const txs = watch(allium.stream(TXS, { paused$ }));
    await simulator.whenStreaming(TXS);
    const [old] = simulator.streams();
    paused$.next(true);
    paused$.next(true);
    await simulator.until(([stream]) => !stream?.running);
    expect(old?.received).toEqual([START, { action: 'stop' }]);
    proxy.cut();
    const [fresh] = await simulator.until(([stream]) => stream && stream !== old);

    const other = watch(allium.txs$);
    await simulator.whenStreaming(TXS);
    expect(simulator.publish(TXS, tx(1n))).toBe(1);
    await other.count(1);
    expect(fresh?.received).toEqual([]);
    expect(notices.values).toEqual([]);

    paused$.next(false);
    await simulator.until(() => fresh?.running);
    simulator.publish(TXS, tx(2n));
    expect(await txs.count(1)).toEqual([tx(2n)]);
    paused$.next(true);
    paused$.next(false);
    expect(notices.values.map(({ type, message }) => `${type}: ${message}`)).toEqual([
      'gap: records sent during the interruption may be lost',
      'gap: records sent during the pause may be lost',
    ]);
  });

  it('reports no gap when a stream that began paused first starts', async () => {
    const { simulator, allium, notices } = await setUp();
    const paused$ = new BehaviorSubject(true);
    watch(allium.stream(TXS, { paused$ }));
    await simulator.until((streams) => streams.length);
    paused$.next(false);
    await simulator.whenStreaming(TXS);
    expect(simulator.streams()[0]?.received).toEqual([START]);
    expect(notices.values).toEqual([]);
  });

  it('changes and clears a filter on a new connection', async () => {
    const { simulator, allium, replaced, notices } = await setUp();
    const filter = new BehaviorSubject<Filter | undefined>(where('value').eq(1n));
    const txs = watch(allium.stream(TXS, { filter }));
    const publish = () => [1n, 2n].forEach((value) => simulator.publish(TXS, tx(value)));
    await simulator.whenStreaming(TXS);
    filter.next(where('value').eq(1n));
    publish();
    await txs.count(1);
    await replaced(() => filter.next(where('value').eq(2n)));
    publish();
    await txs.count(2);
    expect((await replaced(() => filter.next(undefined))).received).toEqual([START]);
    publish();
    expect((await txs.count(4)).map(({ value }) => value)).toEqual([1n, 2n, 1n, 2n]);
    expect(notices.values).toMatchObject([{ type: 'gap' }, { type: 'gap' }]);
    filter.next({ field: 'value' } as Filter);
    expect(await txs.ended).toMatchObject({ code: 'INVALID_ARGUMENT', field: 'filter.operator' });
  });

  it('replaces a connection whose stream has gone idle', async () => {
    const { simulator, allium, notices } = await setUp();
    watch(allium.stream(TXS, { idleTimeoutMs: 200 }));
    await simulator.whenStreaming(TXS);
    expect((await notices.count(1))[0]).toMatchObject({ type: 'gap' });
  });

  it('skips bad frames, unpacks batches, and keeps arrays that are records', async () => {
    const { simulator, allium, notices } = await setUp({ acknowledge: true });
    const txs = watch(allium.txs$);
    const fills = watch(allium.stream('hyperliquid.fills'));
    const other = watch(allium.stream('hyperliquid.orders'));
    await simulator.whenStreaming(TXS, 'hyperliquid.fills', 'hyperliquid.orders');
    simulator
      .streams()
      .find(({ topic }) => topic === TXS)
      ?.peer.send('{');
    simulator.publish(TXS, [tx(1n), { hash: '0x', value: 1.5 }, tx(2n)]);
    const pair = ['0xab', { coin: 'ETH', px: '1.50', sz: 1e-7 }];
    simulator.publish('hyperliquid.fills', pair);
    simulator.publish('hyperliquid.fills', [pair, pair]);
    simulator.publish('hyperliquid.orders', [1, 2]);
    expect(await txs.count(2)).toEqual([tx(1n), tx(2n)]);
    const fill = { user: '0xab', coin: 'ETH', px: '1.50', sz: '0.0000001' };
    expect(await fills.count(3)).toEqual([fill, fill, fill]);
    expect(await other.count(1)).toEqual([[1, 2]]);
    expect(notices.values.filter(({ stream }) => stream === TXS)).toMatchObject([
      { type: 'info' },
      { type: 'bad-frame', message: 'not valid JSON' },
      { type: 'bad-frame', field: 'value' },
    ]);
  });

  it('fails when nothing decodes', async () => {
    const { simulator, allium } = await setUp();
    const txs = watch(allium.txs$);
    await simulator.whenStreaming(TXS);
    simulator.publish(TXS, [{ id: 1 }, { id: 2 }, { id: 3 }]);
    expect(await txs.ended).toMatchObject({ code: 'DECODE_FAILED', field: 'hash' });
  });

  it('fails on an error frame before any record, and survives one later', async () => {
    const { simulator, allium, replaced, notices } = await setUp();
    const refused = watch(allium.logs$);
    await simulator.whenStreaming('ethereum.logs');
    simulator.publish('ethereum.logs', { error: `bad filter for ${simulator.apiKey}` });
    expect(await refused.ended).toMatchObject({ serverMessage: 'bad filter for [redacted]' });
    await simulator.until((streams) => !streams.length);

    const txs = watch(allium.txs$);
    const complain = () => simulator.publish(TXS, { type: 'error', message: 'slow reader' });
    await simulator.whenStreaming(TXS);
    simulator.publish(TXS, tx(1n));
    complain();
    expect((await notices.count(1))[0]?.message).toContain('slow reader');
    await replaced(simulator.disconnect);
    await replaced(complain);
    simulator.publish(TXS, tx(2n));
    await txs.count(2);
  });

  it('fails at once for a refused key or topic, without showing the key, and can try again', async () => {
    const bad = await setUp({}, { apiKey: 'not-the-right-key' });
    const error = await watch(bad.allium.blocks$.pipe(retry(1))).ended;
    expect(error).toMatchObject({ code: 'UNAUTHORIZED', status: 401 });
    expect(inspect(error)).not.toContain('not-the-right-key');
    expect(bad.proxy.totalLinks()).toBe(2);
    expect(await firstValueFrom(bad.allium.status$)).toMatchObject({ state: 'failed' });

    const { simulator, allium } = await setUp({ topics: [TXS] });
    const txs = watch(allium.txs$);
    expect(await watch(allium.blocks$).ended).toMatchObject({ status: 403 });
    await simulator.whenStreaming(TXS);
    simulator.mine();
    await txs.count(2);
  });
});

describe('block streams', () => {
  it('name the heights missed, and fail only if there were any', async () => {
    const { simulator, proxy, allium, replaced, notices } = await setUp({}, { onGap: 'error' });
    const blocks = watch(allium.blocks$);
    await simulator.whenStreaming(BLOCKS);
    simulator.publish(BLOCKS, block(1));
    await blocks.count(1);
    await replaced(proxy.cut);
    simulator.publish(BLOCKS, block(2));
    await blocks.count(2);
    await replaced(proxy.cut);
    simulator.publish(BLOCKS, block(6));
    expect(await blocks.ended).toMatchObject({ code: 'GAP', data: { from: 3, to: 5 } });
    expect(blocks.values).toHaveLength(2);
    expect(notices.values.map((notice) => 'from' in notice)).toEqual([false, false, true]);
  });

  it.each([
    ['a broken parent link', [block(1), block(2, 'b')], [{ from: 1, to: 1 }]],
    ['a replaced height', [block(1), block(2), block(3), block(2, 'b', ''), block(3, 'b')], [{}]],
    [
      'a block that does not decode',
      [block(1), { ...block(2), miner: {} }, block(3)],
      [{ from: 2, to: 2 }],
    ],
    ['no gap for a repeated block', [block(1), block(2), block(1), block(3)], []],
  ])('report %s', async (_, published, gaps) => {
    const { simulator, allium, notices } = await setUp();
    const blocks = watch(allium.blocks$);
    await simulator.whenStreaming(BLOCKS);
    for (const record of published) simulator.publish(BLOCKS, record);
    await blocks.until((values) => values.at(-1)?.hash === published.at(-1)?.hash);
    expect(notices.values.filter(({ type }) => type === 'gap')).toMatchObject(gaps);
  });

  it('take the heights that a filter skips for no gap', async () => {
    const { simulator, allium, notices } = await setUp();
    const blocks = watch(allium.stream(BLOCKS, { filter: where('number').in([1, 4]) }));
    await simulator.whenStreaming(BLOCKS);
    for (const height of [1, 2, 3, 4]) simulator.publish(BLOCKS, block(height));
    expect(await blocks.count(2)).toEqual([block(1), block(4)]);
    expect(notices.values).toEqual([]);
  });

  it("follow Bitcoin's links", async () => {
    const { simulator, allium, notices } = await setUp();
    watch(allium.stream('bitcoin.blocks'));
    await simulator.whenStreaming('bitcoin.blocks');
    simulator.publish('bitcoin.blocks', { number: '7', hash: 'a' });
    simulator.publish('bitcoin.blocks', { number: '8', hash: 'c', previous_blockhash: 'b' });
    expect(await notices.count(1)).toMatchObject([{ type: 'gap', from: 7, to: 7 }]);
  });
});

describe('options', () => {
  const baseUrl = 'http://127.0.0.1:1';

  it.each(['/', '/api/v1/developer/'])('take a pasted key and a URL ending in %s', async (end) => {
    const { simulator } = await setUp();
    const allium = createAllium({
      apiKey: `${simulator.apiKey}\n`,
      baseUrl: simulator.baseUrl.replace('http', 'ws') + end,
      chain: 'Base',
      headers: () => Promise.resolve({ 'x-team': 'blue' }),
    });
    watch(allium.blocks$);
    await simulator.whenStreaming('base.blocks');
    expect(simulator.streams()[0]?.peer.headers['x-team']).toBe('blue');
    allium.close();
  });

  it.each([
    [{ apiKey: undefined }, /apiKey is missing/],
    [{ baseUrl: 'localhost' }, /baseUrl/],
    [{ chain: 'base.blocks' }, /chain/],
    [{ requestsOver: 'ws' }, /requestsOver/],
    [{ WebSocket: class extends EventTarget {} }, /relay/],
  ])('refuse %o', (options, message) => {
    expect(() => createAllium({ apiKey: 'key', baseUrl, ...(options as object) })).toThrow(message);
  });

  it('refuse a malformed stream before anything is sent', () => {
    const { stream } = createAllium({ apiKey: 'key', baseUrl });
    expect(() => stream('blocks')).toThrow(/topic/);
    expect(() => stream('a.b&topic=c.d')).toThrow(/topic/);
    expect(() => stream(TXS, { filter: {} as Filter })).toThrow(/filter.field/);
    expect(() => stream(TXS, { paused$: true as never })).toThrow(/paused/);
  });
});
