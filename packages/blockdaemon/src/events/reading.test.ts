import * as c from '@millrace/core/codecs';
import { watch } from '@millrace/support';
import { asyncScheduler, firstValueFrom, noop, observeOn, retry, take, timer, toArray } from 'rxjs';
import { describe, expect, it } from 'vitest';
import { blockEvent, heightsOf, heldHandler, setUp } from '../../fixtures/events.js';

const gone = (peer: { text$: any }) => watch(peer.text$).ended;

describe.each([1, 100])('with up to %i events unacknowledged', (maxUnacknowledged) => {
  const start = (options = {}) => setUp(options, { maxUnacknowledged });

  it('consume acknowledges each event once its handler is done, and no sooner', async () => {
    const { client, mine, server, acks, peers } = await start();
    const { handler, call, calls } = heldHandler();
    mine(1, 2, 3);
    const handled = watch(client.consume(handler));
    (await call(1)).finish();
    await call(2);
    handled.subscription.unsubscribe();
    await gone(peers.values[0]!);
    expect(acks.values).toEqual(['block-1']);
    expect(server.unacknowledged()).toEqual(['block-2', 'block-3']);
    expect(heightsOf(handled.values)).toEqual([1]);
    expect(calls.values.length).toEqual(2);
  });

  it('a failed handler ends the stream, and a retry gets that event again', async () => {
    const { client, mine, server } = await start();
    const attempts: unknown[] = [];
    mine(1, 2, 3);
    const handled$ = client.consume(({ data }) => {
      attempts.push(data.block_number);
      if (attempts.length === 2) throw new Error('The database is down');
    });
    const handled = watch(handled$.pipe(retry(1)));
    await server.drained();
    expect(heightsOf(handled.values).sort()).toEqual([1, 2, 3]);
    expect(attempts.sort()).toEqual([1, 2, 2, 3]);
  });

  it('a loop acknowledges an event by asking for the next, and not by leaving', async () => {
    const { client, mine, acks, peers } = await start();
    mine(1, 2, 3);
    for await (const { data } of client.stream()) if (data.block_number === 2) break;
    await gone(peers.values[0]!);
    expect(acks.values).toEqual(['block-1']);
  });

  it('deliveries are acknowledged by hand, once, from behind any operator', async () => {
    const { client, mine, server, peers } = await start();
    const deliveries = watch(client.deliveries().pipe(observeOn(asyncScheduler)));
    const frames = watch((await peers.count(1))[0]!.text$);
    mine(1, 2);
    const [first] = await deliveries.count(1);
    first!.ack();
    first!.ack();
    await deliveries.count(2);
    deliveries.subscription.unsubscribe();
    await frames.ended;
    expect(frames.values).toEqual(['{"id":"block-1"}']);
    expect(server.unacknowledged()).toEqual(['block-2']);
  });

  it('an event that is sent again while it is being handled is handled once', async () => {
    const { client, mine, server, proxy, peers, notices } = await start();
    const { handler, call, calls } = heldHandler();
    mine(1);
    watch(client.consume(handler));
    const first = await call(1);
    proxy.cut();
    await peers.count(2);
    mine(2);
    first.finish();
    (await call(2)).finish();
    await server.drained();
    expect(heightsOf(calls.values.map(({ event }) => event))).toEqual([1, 2]);
    expect(notices.values).toEqual([]);
  });

  it('close starts no further handler, and leaves the rest unacknowledged', async () => {
    const { client, mine, acks, peers } = await start();
    const { handler, call, calls } = heldHandler();
    mine(1, 2, 3);
    const handled = watch(client.consume(handler));
    const first = await call(1);
    const closed = gone(peers.values[0]!);
    client.close();
    first.finish();
    await closed;
    expect(await handled.ended).toBeUndefined();
    expect(calls.values.length).toEqual(1);
    expect(acks.values).toEqual([]);
  });
});

describe('a repeat', () => {
  it('is acknowledged and dropped, within a bounded memory', async () => {
    const { client, mine, server, acks } = await setUp({ maxRememberedIds: 2 });
    mine(1, 1, 2, 3, 2, 1, 4, 5, 3);
    const handled = watch(client.consume(noop));
    await server.drained();
    expect(heightsOf(handled.values)).toEqual([1, 2, 3, 1, 4, 5, 3]);
    expect(acks.values.length).toEqual(9);
  });

  it('is acknowledged again if the first acknowledgement was lost', async () => {
    const { client, mine, server, proxy } = await setUp();
    mine(1);
    const handled = watch(client.consume(proxy.cut));
    await server.drained();
    expect(heightsOf(handled.values)).toEqual([1]);
  });

  it('that comes while the event is being handled gets an acknowledgement of its own', async () => {
    const { client, mine, server } = await setUp({}, { maxUnacknowledged: 100 });
    mine(1, 1, 1);
    const handled = watch(client.consume(() => timer(20)));
    await server.drained();
    expect(heightsOf(handled.values)).toEqual([1]);
  });

  it('goes to another reader only if the first one gives the event up', async () => {
    const { client, mine, server, peers, notices } = await setUp();
    const { handler, call } = heldHandler();
    mine(1);
    const failing = watch(client.consume(handler));
    const first = await call(1);
    const other = watch(client.consume(noop));
    const [, otherPeer] = await peers.count(2);
    otherPeer!.send(JSON.stringify({ ...blockEvent(1), protocol: 'ethereum', network: 'mainnet' }));
    mine(2);
    expect(heightsOf(await other.count(1))).toEqual([2]);
    first.fail(new Error('The database is down'));
    await failing.ended;
    await server.drained();
    expect(heightsOf(other.values)).toEqual([2, 1]);
    expect(notices.values).toMatchObject([
      { type: 'info', message: expect.stringMatching(/2 readers/) },
    ]);
  });
});

describe('events that Blockdaemon dropped', () => {
  async function overflowed(options = {}) {
    const rig = await setUp(options, { maxBufferCount: 2 });
    rig.mine(1, 2, 3, 4, 5);
    return rig;
  }

  it('are a gap that counts them, before the next event', async () => {
    const { client, notices } = await overflowed();
    const noticesBefore: number[] = [];
    const handled = watch(client.consume(() => noticesBefore.push(notices.values.length)));
    expect(heightsOf(await handled.count(2))).toEqual([4, 5]);
    expect(noticesBefore).toEqual([1, 1]);
    expect(notices.values).toMatchObject([
      { type: 'gap', stream: 'events', message: expect.stringContaining('dropped 3') },
    ]);
  });

  it("end the stream with onGap: 'error', once", async () => {
    const { client } = await overflowed({ onGap: 'error' });
    expect(await watch(client.consume(noop)).ended).toMatchObject({ code: 'GAP' });
    expect(heightsOf(await watch(client.consume(noop)).count(2)).sort()).toEqual([4, 5]);
  });
});

it('readers that keep up with a target each get a part of its events', async () => {
  const { client, mine, acks, peers } = await setUp();
  const readers = [watch(client.consume(noop)), watch(client.consume(noop))];
  await peers.count(2);
  // Each event is acknowledged before the next is sent, so neither reader is ever the busier one.
  for (const height of [1, 2, 3, 4]) {
    mine(height);
    await acks.count(height);
  }
  const shares = readers.map(({ values }) => heightsOf(values));
  expect(shares.toSorted()).toEqual([
    [1, 3],
    [2, 4],
  ]);
});

it('a system event is a notice, and is acknowledged if it has an id', async () => {
  const { client, server, mine, notices } = await setUp();
  server.send({ event_type: 'system.connection', data: { new_status: 'connected' } });
  mine(1);
  expect(heightsOf(await watch(client.consume(noop)).count(1))).toEqual([1]);
  expect(notices.values).toMatchObject([{ type: 'info', message: 'the target is connected' }]);
});

describe('an event that does not fit its type', () => {
  const misfit = { event_type: 'unified_block', data: { block_number: 'tall' } };

  it('is named and skipped, so that the target goes on', async () => {
    const { client, server, mine, notices } = await setUp();
    const id = server.send(misfit);
    mine(1);
    expect(heightsOf(await watch(client.consume(noop)).count(1))).toEqual([1]);
    expect(notices.values).toMatchObject([
      { type: 'bad-frame', field: 'data.block_number' },
      { type: 'gap', message: expect.stringContaining(id) },
    ]);
  });

  it("stays with Blockdaemon under onGap: 'error', for a reader with another codec", async () => {
    const { client, server } = await setUp({ onGap: 'error' });
    server.send(misfit);
    expect(await watch(client.consume(noop)).ended).toMatchObject({ code: 'GAP' });
    expect(await firstValueFrom(client.consume(noop, { codec: c.unknown }))).toMatchObject(misfit);
  });

  it('ends the stream after ten in a row, and a retry loses no more', async () => {
    const { client, server, peers } = await setUp({}, { maxUnacknowledged: 100 });
    for (let count = 0; count < 50; count++) server.send(misfit);
    const handled = watch(
      client
        .consume(noop)
        .pipe(retry({ count: 2, delay: () => gone(peers.values.at(-1)!).then(noop) })),
    );
    expect(await handled.ended).toMatchObject({ code: 'DECODE_FAILED' });
    expect(server.unacknowledged()).toHaveLength(40);
  });
});

it('a frame without a readable id costs the link only once that has gone quiet', async () => {
  const { client, mine, peers, notices } = await setUp({ heartbeat: { intervalMs: 500 } });
  const handled = watch(client.consume(noop));
  const [peer] = await peers.count(1);
  peer!.send('{"id":"blo');
  mine(1);
  await handled.count(1);
  expect([peers.values.length, notices.values]).toMatchObject([1, [{ type: 'bad-frame' }]]);
  await peers.count(2);
});

it('a slow handler is not taken for a dead link', async () => {
  const { client, mine, server, peers } = await setUp({
    heartbeat: { intervalMs: 10, timeoutMs: 500 },
  });
  mine(1);
  watch(client.consume(() => timer(800)));
  await server.drained();
  expect(peers.values).toHaveLength(1);
});

it('a target in noack mode is read, with a warning, however much comes at once', async () => {
  const { client, connect, mine } = await setUp();
  const body = { name: 'hasty', type: 'websocket', settings: { mode: 'noack' } };
  const { id: target } = await firstValueFrom(client.request<any>({ url: '/targets', body }));
  await firstValueFrom(
    client.createRule({ name: 'blocks', protocol: 'ethereum', target, eventTypes: ['block'] }),
  );
  const heights = Array.from({ length: 5000 }, (_, index) => index);
  mine(...heights);
  const hasty = connect({ target });
  const notices = watch(hasty.notices$);
  // The first handler waits for the warning, so that the other events queue up behind it.
  const handled$ = hasty.consume(({ data }) =>
    data.block_number === 0 ? notices.count(1) : undefined,
  );
  const handled = watch(handled$.pipe(take(5000), toArray()));
  expect(heightsOf((await handled.count(1))[0]!)).toEqual(heights);
  expect(notices.values).toMatchObject([
    { type: 'info', message: expect.stringContaining('noack') },
  ]);
});

describe('connecting', () => {
  it('is lazy, sends the key in its header, and ends with the reader', async () => {
    const { client, server, peers, statuses, proxy } = await setUp();
    const handled$ = client.consume(noop);
    expect(proxy.totalLinks()).toBe(0);
    const { subscription } = watch(handled$);
    await statuses.count(3);
    subscription.unsubscribe();
    expect(peers.values[0]!.headers['x-api-key']).toBe(server.apiKey);
    expect(statuses.values.map(({ state }) => state)).toEqual([
      'idle',
      'connecting',
      'open',
      'idle',
    ]);
  });

  it.each([
    [{ apiKey: 'another-key' }, 'UNAUTHORIZED', /Check the key/],
    [{ target: 'deposits' }, 'CONNECT_FAILED', /id, not its name/],
  ])('with %o fails at once', async (options, code, message) => {
    const { client, statuses } = await setUp(options);
    const error = await watch(client.consume(noop)).ended;
    expect(error).toMatchObject({ code, message: expect.stringMatching(message) });
    expect(statuses.values.at(-1)).toMatchObject({ state: 'failed' });
  });

  it('names a missing target, a malformed one and a missing handler', async () => {
    const { client, connect } = await setUp();
    expect(() => connect({ target: undefined }).stream()).toThrow(/target is missing/);
    expect(() => connect({ target: '../rules' })).toThrow(/target must be an id/);
    expect(() => client.consume(undefined as never)).toThrow(/handler must be/);
  });
});
