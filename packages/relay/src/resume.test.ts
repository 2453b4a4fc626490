import { watch } from '@millrace/support';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { eventually, range, setUp } from '../fixtures/relay.js';

/** A client that has had record 1, and is cut off until `proxy.restore()`. */
async function interrupted(...options: Parameters<typeof setUp>) {
  const rig = await setUp(...options);
  const { client, notices } = rig.connect();
  const seen = watch(client.stream('ticks'));
  await rig.subscribed();
  rig.emit([1]);
  await seen.count(1);
  rig.proxy.refuse();
  await rig.subscribed(0);
  return { ...rig, seen, notices };
}

describe('a client that reconnects', () => {
  it('gets what it missed, upstream gaps included, and then live records', async () => {
    const { emit, proxy, seen, notices, upstream, counts } = await interrupted();
    emit(range(2, 100));
    upstream.notices$.next({ type: 'gap', stream: 'feed', message: 'lost' });
    proxy.restore();
    await notices.count(1);
    emit([101]);
    expect(await seen.count(101)).toEqual(range(1, 101));
    expect(notices.values).toMatchObject([{ message: 'upstream feed: lost' }]);
    expect(counts.subscribed).toBe(1);
  });

  it.each([
    [{ maxReplayRecords: 10 }, range(2, 11), false],
    [{ maxReplayRecords: 10 }, range(2, 12), true],
    [{ maxReplayBytes: 20 }, range(20, 40), true],
  ])('is told of a gap exactly when it outruns %o', async (limits, missed, isGap) => {
    const { emit, proxy, seen, notices } = await interrupted(limits);
    emit(missed);
    proxy.restore();
    expect(await seen.count(11)).toEqual([1, ...missed.slice(-10)]);
    expect(notices.values).toMatchObject(isGap ? [{ type: 'gap', stream: 'ticks' }] : []);
  });

  it('is told of a gap by a relay that keeps nothing', async () => {
    const { emit, proxy, seen, notices } = await interrupted({ maxReplayRecords: 0 });
    emit([2]);
    proxy.restore();
    expect(await notices.count(1)).toMatchObject([{ type: 'gap' }]);
    emit([3]);
    expect(await seen.count(2)).toEqual([1, 3]);
  });

  it('is told of a gap after a restart, even at the same position', async () => {
    const { relay, proxy, seen, notices } = await interrupted();
    await relay.close();
    const next = await setUp({ port: relay.port });
    watch(next.connect().client.stream('ticks'));
    await next.subscribed();
    next.emit([2]);
    proxy.restore();
    expect(await notices.count(1)).toMatchObject([
      { type: 'gap', message: expect.stringContaining('restarted') },
    ]);
    next.emit([3]);
    expect(await seen.count(2)).toEqual([1, 3]);
  });

  it('is told of a gap once the relay has let go of the source', async () => {
    const { proxy, counts, notices } = await interrupted({ lingerMs: 0 });
    await eventually(() => counts.released);
    proxy.restore();
    expect(await notices.count(1)).toMatchObject([{ type: 'gap' }]);
  });

  it('gets the end of a stream that completed meanwhile', async () => {
    const { emit, ticks, proxy, seen } = await interrupted();
    emit([2, 3]);
    ticks.complete();
    proxy.restore();
    expect(await seen.ended).toBeUndefined();
    expect(seen.values).toEqual([1, 2, 3]);
  });

  it('is not dropped as slow for a replay far larger than its buffer', async () => {
    const { emit, proxy, seen, notices, relay } = await interrupted({ maxBufferedBytes: 200_000 });
    const missed = range(2, 7000).map((n) => String(n).padEnd(2000));
    emit(missed);
    proxy.restore();
    expect((await seen.count(7000)).map(Number)).toEqual(range(1, 7000));
    expect([notices.values, relay.stats().droppedClients]).toEqual([[], 0]);
  });

  it('hears of no gap when its filter matched nothing for longer than the log', async () => {
    const { connect, subscribed, emit, proxy } = await setUp({ maxReplayRecords: 40 });
    const { client, notices } = connect();
    const rare = watch(client.stream('ticks', { where: { rare: true } }));
    const all = watch(client.stream('ticks'));
    await subscribed(2);
    emit(range(1, 200));
    await all.count(200);
    proxy.refuse();
    emit([{ rare: true }]);
    proxy.restore();
    await rare.count(1);
    expect(notices.values).toEqual([]);
  });

  it('notices a silent link and resumes', async () => {
    const { connect, subscribed, emit, proxy } = await setUp();
    const { client, notices, statuses } = connect({
      heartbeat: { intervalMs: 40, timeoutMs: 400 },
    });
    const seen = watch(client.stream('ticks'));
    await subscribed();
    emit([1]);
    await seen.count(1);
    proxy.silence();
    proxy.restore();
    emit([2, 3]);
    expect(await seen.count(3)).toEqual([1, 2, 3]);
    expect(statuses.values).toContainEqual(
      expect.objectContaining({ error: expect.objectContaining({ code: 'STALLED' }) }),
    );
    expect(notices.values).toEqual([]);
  });

  it('loses and repeats nothing, wherever the cuts fall', async () => {
    const { connect, subscribed, emit, proxy } = await setUp();
    const clients = [connect(), connect(), connect()];
    // The first client reads every record, and the others share a channel for the odd ones.
    const streams = clients.map(({ client }, index) =>
      watch<any>(client.stream('ticks', { where: index === 0 ? undefined : { odd: true } })),
    );
    const recordOf = (n: number) => ({ n, odd: n % 2 === 1, pad: 'x'.repeat(300) });
    await subscribed(3);
    emit([recordOf(1)]);
    await Promise.all(streams.map((stream) => stream.count(1)));

    let emitted = 1;
    const step = fc.record({ burst: fc.nat(60), waitMs: fc.nat(8), cutIfZero: fc.nat(5) });
    for (const { burst, waitMs, cutIfZero } of fc.sample(step, { numRuns: 200, seed: 4 })) {
      emit(range(emitted + 1, emitted + 2 * burst).map(recordOf));
      emitted += 2 * burst;
      await new Promise((resolve) => setTimeout(resolve, waitMs));
      if (cutIfZero === 0) proxy.cut();
      if (emitted > 9000) break;
    }
    for (const [index, stream] of streams.entries()) {
      const expected = range(1, emitted).filter((n) => index === 0 || n % 2 === 1);
      const records = await stream.count(expected.length);
      expect(records.map(({ n }) => n)).toEqual(expected);
    }
    expect(proxy.totalLinks()).toBeGreaterThan(3);
    expect(clients.flatMap(({ notices }) => notices.values)).toEqual([]);
  });
});
