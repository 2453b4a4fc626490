import { MillraceError } from '@millrace/core';
import * as c from '@millrace/core/codecs';
import { watch } from '@millrace/support';
import { defer, lastValueFrom, of, throwError, toArray } from 'rxjs';
import { describe, expect, it } from 'vitest';
import { eventually, range, setUp } from '../fixtures/relay.js';
import { createRelayClient } from './client/index.js';

describe('streams', () => {
  it('serves every client from one lazy subscription, and lets go after the last', async () => {
    const { connect, subscribed, emit, counts } = await setUp({ lingerMs: 0 });
    const clients = range(1, 3).map(() => connect().client);
    expect(counts.subscribed).toBe(0);
    const seen = [...clients, clients[0]!].map((client) => watch(client.stream('ticks')));
    await subscribed(3);
    emit(range(1, 500));
    for (const each of seen) expect(await each.count(500)).toEqual(range(1, 500));
    for (const each of seen) each.subscription.unsubscribe();
    await eventually(() => counts.released);
    expect(counts).toEqual({ subscribed: 1, released: 1 });
  });

  it('keeps types and values, in frames of every header size', async () => {
    const { connect, subscribed, ticks } = await setUp();
    const seen = watch(connect().client.stream('ticks'));
    await subscribed();
    // With their envelope, these cross the 126 and 65,536 bytes at which a frame's header grows.
    const sizes = [...range(70, 90), ...range(65_475, 65_495), 300_000];
    const records = [
      { small: 5n, huge: -(2n ** 256n), five: 5, float: 1e30, nan: NaN, text: '$n5' },
      { at: new Date(5), bytes: Uint8Array.of(0, 255) },
      null,
      'é€😀\u2028</script>',
      ...sizes.map((size) => 'x'.repeat(size)),
    ];
    for (const [index, record] of records.entries()) {
      ticks.next(record);
      await seen.count(index + 1);
    }
    expect(seen.values).toEqual(records);
  });

  it('delivers a synchronous source whole, and again to the next client', async () => {
    const { connect } = await setUp({ streams: { few: of(1, 2, 3) } });
    for (const { client } of [connect(), connect()]) {
      expect(await lastValueFrom(client.stream('few').pipe(toArray()))).toEqual([1, 2, 3]);
    }
  });

  it('filters by data, for each subscription of each client', async () => {
    const { connect, subscribed, emit } = await setUp();
    const one = connect().client;
    const two = connect().client;
    const toAb = watch(one.stream('ticks', { where: { to: '0xAB' } }));
    const sameAgain = watch(one.stream('ticks', { where: { to: '0xAB' }, onGap: 'error' }));
    const nested = watch(two.stream('ticks', { where: { 'fee.tier': [1, 3n], tags: 'b' } }));
    await subscribed(3);
    const records = [
      { to: '0xab', fee: { tier: 1n }, tags: ['a'] },
      { to: '0xcd', fee: { tier: 3 }, tags: ['a', 'b'] },
      { to: null },
      { to: '0xab', fee: { tier: 1 }, tags: 'b' },
    ];
    emit(records);
    expect(await toAb.count(2)).toEqual([records[0], records[3]]);
    expect(await nested.count(2)).toEqual([records[1], records[3]]);
    toAb.subscription.unsubscribe();
    await subscribed(2);
    emit([{ to: '0xab' }]);
    expect(await sameAgain.count(3)).toEqual([records[0], records[3], { to: '0xab' }]);
  });

  it.each([() => true, 'to == 1', { to: undefined }, { to: { $gt: 1 } }])(
    'refuses the filter %o before connecting',
    (where: any) => {
      const client = createRelayClient({ url: 'ws://127.0.0.1:1' });
      expect(() => client.stream('ticks', { where })).toThrow(/^where/);
    },
  );

  it('filters on the server by checked params, and confines a filter that throws', async () => {
    const { connect, subscribed, emit, log } = await setUp(
      {},
      {
        params: c.object('params', { divisor: c.amount }),
        filter: (record, { divisor }) => record % divisor === 0n,
      },
    );
    const { client } = connect();
    const stream = (params: unknown) => watch(client.stream('ticks', { params }));
    const even = stream({ divisor: '2' });
    const broken = stream({ divisor: 0 });
    expect(await stream({ divisor: 'two' }).ended).toMatchObject({
      code: 'INVALID_ARGUMENT',
      field: 'divisor',
    });
    await subscribed(2);
    emit([1n, 2n, 3n, 4n]);
    expect(await even.count(2)).toEqual([2n, 4n]);
    expect(await broken.ended).toMatchObject({ code: 'SERVER_ERROR' });
    expect(log.values).toMatchObject([{ stream: 'ticks', message: 'failed: Division by zero' }]);
  });

  it.each(['tick', 'constructor', '__proto__'])('says that there is no stream %s', async (name) => {
    const { connect } = await setUp();
    expect(await watch(connect().client.stream(name)).ended).toMatchObject({
      code: 'UNSUPPORTED',
      message: `The relay has no stream named "${name}". It offers: ticks.`,
    });
  });

  it('starts a newcomer with the latest matching records, but none from before a gap', async () => {
    const { connect, subscribed, emit, upstream } = await setUp({}, { initialRecords: 2 });
    watch(connect().client.stream('ticks'));
    await subscribed();
    emit(range(1, 6).map((n) => ({ n, odd: n % 2 === 1 })));
    const odd = watch(connect().client.stream('ticks', { where: { odd: true } }));
    expect(await odd.count(2)).toMatchObject([{ n: 3 }, { n: 5 }]);
    upstream.notices$.next({ type: 'gap', stream: 'feed', message: 'lost' });
    emit([{ n: 9 }]);
    expect(await watch(connect().client.stream('ticks')).count(1)).toEqual([{ n: 9 }]);
  });

  it('reports a record that JSON cannot carry as a gap, and goes on', async () => {
    const { connect, subscribed, emit } = await setUp();
    const { client, notices } = connect();
    const seen = watch(client.stream('ticks'));
    await subscribed();
    const circular: any = {};
    circular.self = circular;
    emit([1, circular, 2]);
    expect(await seen.count(2)).toEqual([1, 2]);
    expect(notices.values).toMatchObject([{ type: 'gap', stream: 'ticks' }]);
  });

  it('reports a frame that it cannot read, and then the hole that it leaves', async () => {
    const { connect, subscribed, emit } = await setUp();
    const { client, notices } = connect();
    const seen = watch(client.stream('ticks'));
    await subscribed();
    emit([10n ** 5000n]);
    await notices.count(1);
    emit([2]);
    expect(await seen.count(1)).toEqual([2]);
    expect(notices.values).toMatchObject([{ type: 'bad-frame' }, { type: 'gap' }]);
  });

  it('subscribes again after idleTimeoutMs without a record, and loses nothing', async () => {
    const { connect, emit } = await setUp();
    const { client, notices } = connect();
    const seen = watch(client.stream('ticks', { idleTimeoutMs: 200 }));
    await notices.count(1);
    emit([1]);
    expect(await seen.count(1)).toEqual([1]);
    expect(new Set(notices.values.map(({ type }) => type))).toEqual(new Set(['info']));
  });

  it("skips a record that fails the client's codec, and names the field", async () => {
    const { connect, subscribed, emit } = await setUp();
    const { client, notices } = connect();
    const seen = watch(client.stream('ticks', { codec: c.object('tick', { n: c.integer }) }));
    await subscribed();
    emit([{ n: 'x' }, { n: 2 }]);
    expect(await seen.count(1)).toEqual([{ n: 2 }]);
    expect(notices.values).toMatchObject([{ type: 'bad-frame', field: 'n' }]);
  });
});

describe('the upstream', () => {
  it('has its gaps delivered in their place among the records', async () => {
    const { connect, subscribed, emit, upstream } = await setUp();
    const { client } = connect();
    const events: unknown[] = [];
    client.notices$.subscribe((notice) => events.push(notice));
    client.stream('ticks').subscribe((record) => events.push(record));
    const strict = watch(connect({ onGap: 'error' }).client.stream('ticks'));
    await subscribed(2);
    emit([1]);
    upstream.notices$.next({ type: 'gap', stream: 'feed', message: 'lost', from: 2, to: 3 });
    emit([4]);
    await eventually(() => events.length === 3);
    const gap = { type: 'gap', stream: 'ticks', message: 'upstream feed: lost', from: 2, to: 3 };
    expect(events).toEqual([1, gap, 4]);
    expect(await strict.ended).toMatchObject({ code: 'GAP' });
    expect(strict.values).toEqual([1]);
  });

  it('has its status shown for as long as the client can know it', async () => {
    const { connect, upstream, proxy, relay } = await setUp({ secrets: ['hunter22\n'] });
    const { client } = connect();
    const statuses = watch(client.upstreamStatus('ticks'));
    expect(relay.stats().clients).toBe(0);
    watch(client.stream('ticks'));
    await statuses.count(2);
    const error = new MillraceError('DISCONNECTED', 'Lost hunter22', { retryable: true });
    upstream.status$.next({ state: 'reconnecting', attempt: 1, delayMs: 5, error });
    await statuses.count(3);
    proxy.cut();
    const states = (await statuses.count(5)).map(({ state }) => state);
    expect(states).toEqual(['idle', 'open', 'reconnecting', 'idle', 'reconnecting']);
    const shown = (statuses.values[2] as any).error;
    expect(shown).toBeInstanceOf(MillraceError);
    expect(shown).toMatchObject({ code: 'DISCONNECTED', message: 'Lost [redacted]' });
  });

  it('has its error delivered after its last record', async () => {
    const { connect, subscribed, ticks } = await setUp();
    const seen = watch(connect().client.stream('ticks'));
    await subscribed();
    ticks.next(1);
    ticks.error(new MillraceError('SERVER_ERROR', 'Refused', { serverCode: -32000 }));
    expect(await seen.ended).toMatchObject({ code: 'SERVER_ERROR', serverCode: -32000 });
    expect(seen.values).toEqual([1]);
  });

  it('is tried again after an error that can heal, with a gap', async () => {
    let tries = 0;
    const stall = new MillraceError('STALLED', 'Silent', { retryable: true });
    const flaky = defer(() => {
      tries++;
      return tries < 3 ? throwError(() => stall) : of('back');
    });
    const { connect } = await setUp({ streams: { flaky } });
    const { client, notices } = connect();
    expect(await lastValueFrom(client.stream('flaky'))).toBe('back');
    expect(notices.values.at(-1)).toMatchObject({ type: 'gap', stream: 'flaky' });
  });
});
