import { watch } from '@millrace/support';
import { Subject } from 'rxjs';
import { describe, expect, test } from 'vitest';
import { NEWS, scripted, scriptedServer, connect, simulated, tick } from '../fixtures/signalr.js';

/** A client that has joined the group `news`, and received the tick 1 from it. */
async function listening(...settings: Parameters<typeof simulated>) {
  const rig = await simulated(...settings);
  const ticks = watch(rig.client.stream('tick', NEWS));
  await rig.settle();
  function push(...values: number[]) {
    for (const value of values) rig.server.push('tick', [value], 'news');
  }
  /** Waits for a tick, and gives all that have come. */
  async function received(last: number) {
    await ticks.until((all) => all.at(-1)?.[0] === last);
    return ticks.values.flat();
  }
  const joins = () => rig.callNames().filter((name) => name === 'Join').length;
  const rejoined = () => rig.calls.until(() => joins() === 2);
  push(1);
  await received(1);
  return { ...rig, ticks, push, received, joins, rejoined };
}

describe('after a drop', () => {
  test('the cursor and groups token bring back what was missed, once, with no gap', async () => {
    const { proxy, push, received, reached, notices, stepNames, joins } = await listening();
    for (const first of [2, 5, 8]) {
      const waits = (await reached('reconnecting', 0)).length;
      proxy.refuse();
      push(first, first + 1);
      await reached('reconnecting', waits + 3);
      proxy.restore();
      await received(first + 1);
      push(first + 2);
      await received(first + 2);
    }
    expect(await received(10)).toEqual([1, 2, 3, 4, 5, 6, 7, 8, 9, 10]);
    expect(stepNames().filter((step) => step !== 'ping')).toEqual([
      'negotiate',
      'connect',
      'start',
      'reconnect',
      'reconnect',
      'reconnect',
    ]);
    expect([joins(), notices.values]).toEqual([1, []]);
  });

  test.each([400, 403, 404, 500])('a resume refused with %i negotiates anew', async (status) => {
    const { server, proxy, push, received, gaps, rejoined } = await listening();
    server.refuse('reconnect', { status });
    proxy.cut();
    push(2);
    await rejoined();
    expect(gaps()).toMatchObject([{ stream: 'tick' }]);
    push(3);
    expect(await received(3)).toEqual([1, 3]);
  });

  test('a server that accepts each resume and hangs up is negotiated with anew', async () => {
    const { server, proxy, gaps, rejoined } = await listening();
    server.peers$.subscribe((peer) => {
      if (peer.url.pathname.endsWith('/reconnect')) peer.close();
    });
    proxy.cut();
    await rejoined();
    expect(gaps()).toHaveLength(1);
  });

  test('no resume is tried once the disconnect timeout has run out', async () => {
    const serverOptions = { disconnectTimeoutMs: 30 };
    const slow = { retry: { initialDelayMs: 100, jitter: 0 } };
    const { proxy, gaps, stepNames, rejoined } = await listening(slow, serverOptions);
    proxy.cut();
    await rejoined();
    expect(stepNames()).not.toContain('reconnect');
    expect(gaps()).toHaveLength(1);
  });

  test("with resume off, onGap: 'error' ends the stream", async () => {
    const { proxy, ticks, stepNames } = await listening({ resume: false, onGap: 'error' });
    proxy.cut();
    expect(await ticks.ended).toMatchObject({ code: 'GAP' });
    expect(stepNames()).not.toContain('reconnect');
  });

  test("an overrun of the server's buffer is a gap, before what it still held", async () => {
    const { client, proxy, push, received, ticks, joins } = await listening({}, { maxBuffered: 2 });
    const seenAtGap: number[] = [];
    client.notices$.subscribe(({ type }) => {
      if (type === 'gap') seenAtGap.push(ticks.values.length);
    });
    proxy.cut();
    push(2, 3, 4);
    expect(await received(4)).toEqual([1, 3, 4]);
    expect([seenAtGap, joins()]).toEqual([[1], 1]);
  });

  test('a restarted server, which takes the old cursor without a word, is noticed', async () => {
    const { server, push, received, reached, gaps, rejoined } = await listening();
    server.restart();
    push(2);
    await reached('open', 2);
    push(3);
    await rejoined();
    push(4);
    expect(await received(4)).toEqual([1, 4]);
    expect(gaps()).toHaveLength(1);
  });

  test('a restarted server that has forgotten the group and only keeps alive is noticed', async () => {
    const serverOptions = { keepAliveMs: 200, forgetsGroups: true };
    const { server, push, received, notices, settle } = await listening({}, serverOptions);
    server.restart();
    expect(await notices.count(1)).toMatchObject([{ type: 'gap', stream: 'tick' }]);
    await settle();
    push(2);
    expect(await received(2)).toEqual([1, 2]);
  });

  test('a group that is missing from the cursor is joined again, though other pushes flow', async () => {
    const { server, proxy, push, received, gaps, rejoined } = await listening(
      {},
      { forgetsGroups: true },
    );
    proxy.cut();
    server.push('other', []);
    await rejoined();
    push(2);
    expect([await received(2), gaps().length]).toEqual([[1, 2], 1]);
  });

  test.each([
    ['kept its group', false, 0],
    ['lost a push with its group', true, 1],
  ])(
    'a quiet stream that %s has a gap only if it lost a push',
    async (_, forgetsGroups, gapCount) => {
      const rig = await listening({}, { keepAliveMs: 200, forgetsGroups });
      rig.proxy.cut();
      if (forgetsGroups) rig.push(2);
      await rig.rejoined();
      rig.push(3);
      expect([await rig.received(3), rig.gaps().length]).toEqual([[1, 3], gapCount]);
    },
  );

  test('a stream left during the outage is unsubscribed after the resume', async () => {
    const { client, proxy, ticks, reached, calls, settle, gaps } = await listening();
    watch(client.pushes$);
    proxy.refuse();
    await reached('reconnecting');
    ticks.subscription.unsubscribe();
    proxy.restore();
    expect((await calls.count(3))[2]).toEqual({ method: 'Leave', args: ['news'] });
    await settle();
    expect(gaps()).toEqual([]);
  });

  test('a subscribing call that was cut off is made again', async () => {
    const { client, proxy, calls, gaps, callNames } = await simulated();
    watch(client.stream('tick', { subscribe: { method: 'Hang' } }));
    await calls.count(1);
    proxy.cut();
    await calls.count(2);
    expect([callNames(), gaps()]).toEqual([['Hang', 'Hang'], []]);
  });

  test('the last subscriber leaving mid-outage releases everything', async () => {
    const { proxy, ticks, reached } = await listening({ lingerMs: 0 });
    proxy.refuse();
    await reached('reconnecting');
    ticks.subscription.unsubscribe();
    expect(await reached('idle', 2)).toHaveLength(2);
  });

  test('an oversized frame is not asked for again', async () => {
    const { server, gaps, rejoined, stepNames } = await listening({ maxFrameBytes: 1000 });
    server.push('tick', ['x'.repeat(2000)], 'news');
    await rejoined();
    expect(gaps()).toHaveLength(1);
    expect(stepNames()).not.toContain('reconnect');
  });
});

describe('the server', () => {
  test('can ask for a reconnect, which carries its last cursor and token', async () => {
    const { client, say, peers, notices } = await scripted();
    const ticks = watch(client.stream('tick'));
    await say({ C: 'c1', G: 'g+/1', M: [] }, { C: 'c|2,', T: 1, M: [tick(1)] });
    const { pathname, searchParams } = (await peers.count(2))[1]!.url;
    expect([pathname, searchParams.get('messageId'), searchParams.get('groupsToken')]).toEqual([
      '/signalr/reconnect',
      'c|2,',
      'g+/1',
    ]);
    await say({ C: 'c3', M: [tick(2)] });
    expect(await ticks.count(2)).toEqual([[1], [2]]);
    expect(notices.values).toMatchObject([{ type: 'gap', stream: 'tick' }]);
  });

  test('may put a colon in the name of a topic, and a loss still shows', async () => {
    const { client, say, peers, gaps } = await scripted();
    const ticks = watch(client.stream('tick'));
    /** Pushes once on a link, with the topic at `count`, and asks for a reconnect. */
    const gapsAfter = async (count: number, link: number) => {
      await peers.count(link);
      await say({ C: `d-D5-B,0|bP:,${count.toString(16)}`, T: 1, M: [tick(count)] });
      await ticks.count(link);
      return gaps().length;
    };
    expect(await gapsAfter(1, 1)).toBe(0);
    expect(await gapsAfter(2, 2)).toBe(0);
    expect(await gapsAfter(2001, 3)).toBe(1);
  });

  test.each([
    ['a keep-alive', ['{}']],
    ['nothing at all', []],
    ['a cursor that cannot be read', [{ C: 's-0,5', M: [] }]],
  ])('is subscribed to again, with a gap, if a resume brings %s', async (_, frames) => {
    const { client, say, peers, heard, notices } = await scripted();
    watch(client.stream('tick', NEWS));
    await heard.count(1);
    await say({ I: '1' }, { C: 'd-D5-B,1', T: 1, M: [] });
    await peers.count(2);
    await say(...frames);
    expect(JSON.parse((await heard.count(2))[1]!)).toMatchObject({ M: 'Join', I: 2 });
    await say({ I: '2' });
    expect(await notices.count(1)).toMatchObject([{ type: 'gap', stream: 'tick' }]);
  });

  test('ends a stream by refusing its repeated call', async () => {
    const { client, say, peers, heard } = await scripted();
    const ticks = watch(client.stream('tick', NEWS));
    await heard.count(1);
    await say({ I: '1' }, { C: 'd-D5-B,1', T: 1, M: [] });
    await peers.count(2);
    await say('{}');
    await heard.count(2);
    await say({ I: '2', E: 'No such group' });
    expect(await ticks.ended).toMatchObject({ serverMessage: 'No such group' });
  });

  test('is negotiated with anew if only it can put the client back in its groups', async () => {
    const { client, say, peers, notices } = await scripted();
    watch(client.stream('tick'));
    await say({ C: 'd-D5-B,1', G: 'token', T: 1, M: [] });
    await peers.count(2);
    await say('{}');
    expect((await peers.count(3))[2]!.url.pathname).toBe('/signalr/connect');
    expect(await notices.count(1)).toMatchObject([{ type: 'gap' }]);
  });

  test('can end the connection with an error, which leads to a fresh negotiation', async () => {
    const { client, say, reached, peers, gaps } = await scripted();
    watch(client.stream('tick'));
    await reached('open');
    await say({ E: 'Shutting down' });
    expect((await reached('reconnecting'))[0].error.serverMessage).toBe('Shutting down');
    await reached('open', 2);
    expect([peers.values[1]!.url.pathname, gaps().length]).toEqual(['/signalr/connect', 1]);
  });

  test('is given up when its keep-alives stop, though it still answers pings', async () => {
    const { url } = await scriptedServer({ KeepAliveTimeout: 0.1 });
    const { client, reached } = connect(url);
    watch(client.pushes$);
    expect((await reached('reconnecting'))[0].error).toMatchObject({
      code: 'STALLED',
      message: expect.stringContaining('100 ms'),
    });
  });

  test('is kept for as long as its keep-alives come', async () => {
    const traced$ = new Subject<unknown>();
    const frames = watch(traced$);
    const trace = (frame: unknown) => traced$.next(frame);
    const { client, inState } = await simulated({ trace }, { keepAliveMs: 400 });
    watch(client.pushes$);
    await frames.count(6);
    expect(inState('reconnecting')).toEqual([]);
  });
});
