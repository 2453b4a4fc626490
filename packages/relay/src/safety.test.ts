import { once } from 'node:events';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { watch } from '@millrace/support';
import { owned } from '@millrace/support/vitest';
import fc from 'fast-check';
import { fromEventPattern, lastValueFrom, map, NEVER, of } from 'rxjs';
import { describe, expect, it, vi } from 'vitest';
import { WebSocketServer } from 'ws';
import { bareClient, eventually, range, setUp } from '../fixtures/relay.js';
import { createRelayClient } from './client/index.js';
import { attachRelay, startRelay } from './index.js';
import { SUBPROTOCOL } from './protocol.js';

/** Whether a page of this origin gets in. A refusal must be a 403. */
async function admits(url: string, origin?: string, host?: string) {
  try {
    await bareClient(url, [], { origin, headers: host ? { host } : {} });
    return true;
  } catch (error) {
    expect(String(error)).toMatch(/403/);
    return false;
  }
}

describe('who gets in', () => {
  it('listens on loopback, for programs and for local pages alone', async () => {
    const { relay, log } = await setUp();
    expect(relay.url).toBe(`ws://127.0.0.1:${relay.port}/`);
    for (const origin of [
      undefined,
      'http://localhost:5173',
      'https://127.0.0.1',
      'http://[::1]',
    ]) {
      expect(await admits(relay.url, origin)).toBe(true);
    }
    for (const origin of [
      'https://a.test',
      'null',
      'http://localhost.a.test',
      'http://127.0.0.1.a.test',
    ]) {
      expect(await admits(relay.url, origin)).toBe(false);
    }
    expect(log.values[0]?.message).toMatch(/"https:\/\/a.test" is not in `origins`/);
  });

  it('does not trust an origin for matching the Host header, as a rebound name does', async () => {
    const { relay } = await setUp();
    const host = `rebound.test:${relay.port}`;
    expect(await admits(relay.url, `http://${host}`, host)).toBe(false);
  });

  it('takes a list of origins, however they are typed, or a rule', async () => {
    const listed = (await setUp({ origins: [' HTTPS://App.test:443/page/ '] })).relay;
    const ruled = (await setUp({ origins: (origin) => origin.endsWith('.app.test') })).relay;
    const origins = [
      'https://app.test',
      'http://app.test',
      'http://localhost',
      'https://a.app.test',
    ];
    const verdicts = (url: string) => Promise.all(origins.map((origin) => admits(url, origin)));
    expect(await verdicts(listed.url)).toEqual([true, false, false, false]);
    expect(await verdicts(ruled.url)).toEqual([false, false, false, true]);
  });

  it('refuses bad credentials at once, in both protocols', async () => {
    const { relay, connect, proxy, counts } = await setUp({
      authorize: ({ url }) => Promise.resolve(url.searchParams.get('token') === 'right'),
    });
    const refused = watch(connect({ url: `${proxy.url}?token=wrong` }).client.stream('ticks'));
    expect(await refused.ended).toMatchObject({ code: 'UNAUTHORIZED', status: 401 });
    await expect(bareClient(relay.url)).rejects.toThrow(/401/);
    expect([proxy.totalLinks(), counts.subscribed]).toEqual([1, 0]);
    watch(connect({ url: `${proxy.url}?token=right` }).client.stream('ticks'));
    await eventually(() => counts.subscribed);
  });

  it('has clients try again when authorize throws or hangs', async () => {
    const answers = [() => Promise.reject(new Error('down')), () => new Promise(() => undefined)];
    const { connect, log } = await setUp({
      authorize: () => answers.shift()?.() ?? true,
      requestTimeoutMs: 20,
      streams: { one: of(1) },
    });
    expect(await lastValueFrom(connect().client.stream('one'))).toBe(1);
    expect(log.values).toHaveLength(2);
  });

  it('keeps each session to its own streams and records', async () => {
    const { connect, subscribed, emit } = await setUp(
      { authorize: ({ headers }) => headers['x-user'] },
      { allow: (_, user) => user !== 'guest', filter: ({ owner }, _, user) => owner === user },
    );
    const streamAs = (user: string) =>
      watch(connect({ headers: { 'x-user': user } }).client.stream('ticks'));
    const ofA = streamAs('a');
    const ofB = streamAs('b');
    expect(await streamAs('guest').ended).toMatchObject({ code: 'UNAUTHORIZED' });
    await subscribed(2);
    emit([{ owner: 'a' }, { owner: 'b' }]);
    expect(await ofA.count(1)).toEqual([{ owner: 'a' }]);
    expect(await ofB.count(1)).toEqual([{ owner: 'b' }]);
  });
});

describe('limits', () => {
  it('has a client wait while the relay is full', async () => {
    const { relay, connect, subscribed } = await setUp({ maxClients: 1 });
    const first = await bareClient(relay.url);
    const { client, statuses } = connect();
    watch(client.stream('ticks'));
    await statuses.until((all) => all.some((each: any) => each.error?.status === 503));
    first.socket.close();
    await subscribed();
  });

  it('refuses one subscription too many, or too large, and keeps the others', async () => {
    const { connect, emit, proxy } = await setUp({ maxSubscriptions: 1, maxFrameBytes: 200 });
    const { client } = connect();
    const kept = watch(client.stream('ticks'));
    for (const [n, option] of [
      [1, /maxSubscriptions/],
      ['é'.repeat(90), /maxFrameBytes/],
    ] as const) {
      expect(await watch(client.stream('ticks', { where: { n } })).ended).toMatchObject({
        code: 'LIMIT_EXCEEDED',
        message: expect.stringMatching(option),
      });
    }
    emit([1]);
    expect([await kept.count(1), proxy.totalLinks()]).toEqual([[1], 1]);
  });

  it('hangs up on an oversized frame', async () => {
    const { relay } = await setUp();
    const { send, closed } = await bareClient(relay.url);
    send('x'.repeat(70_000));
    expect(await closed).toBe(1009);
  });

  it('makes a hasty client wait, and loses none of its frames', async () => {
    const { relay } = await setUp({ maxFramesPerSecond: 2 });
    const { send, frames } = await bareClient(relay.url, [SUBPROTOCOL]);
    const startedAt = performance.now();
    // The first frame is the relay's welcome.
    for (const count of range(2, 5)) {
      send({ type: 'ping' });
      await frames.count(count);
    }
    expect(performance.now() - startedAt).toBeGreaterThan(900);
  });

  it('runs no more requests in a second than the limit, however they are packed', async () => {
    const ranAt: number[] = [];
    const { connect } = await setUp({
      maxFramesPerSecond: 10,
      requests: { count: { run: () => ranAt.push(performance.now()) } },
    });
    const { client } = connect();
    const replies = await Promise.all(
      range(1, 25).map(() => lastValueFrom(client.request('count'))),
    );
    expect(replies).toEqual(range(1, 25));
    const spans = ranAt.slice(10).map((time, index) => time - ranAt[index]!);
    expect(Math.min(...spans)).toBeGreaterThan(800);
  });

  it('counts pings against the same limit', async () => {
    const { relay } = await setUp({ maxFramesPerSecond: 3 });
    const { socket } = await bareClient(relay.url);
    const pongs = watch(fromEventPattern((onPong) => socket.on('pong', onPong)).pipe(map(String)));
    const startedAt = performance.now();
    for (const count of range(1, 4)) socket.ping(String(count));
    expect(await pongs.count(4)).toEqual(['1', '2', '3', '4']);
    expect(performance.now() - startedAt).toBeGreaterThan(900);
  });

  it('does the work of a ws.q frame once for each table, and for a bounded number', async () => {
    const allow = vi.fn(() => true);
    const { relay, log } = await setUp({ maxSubscriptions: 5 }, { allow });
    const { send, sync } = await bareClient(relay.url);
    send({ type: 'sub', tables: range(1, 1000).map(() => 'ticks') });
    send({ type: 'sub', tables: range(1, 1000).map(String) });
    await sync();
    expect(allow).toHaveBeenCalledOnce();
    expect(log.values.length).toBeLessThan(10);
  });

  it('survives malformed frames in both protocols', async () => {
    const { relay, connect, subscribed, emit, log } = await setUp({ maxFramesPerSecond: Infinity });
    const seen = watch(connect().client.stream('ticks'));
    await subscribed();
    const junk = fc.jsonValue({ maxDepth: 2 });
    const frame = fc.record(
      {
        type: fc.constantFrom('subscribe', 'unsubscribe', 'request', 'sub', 'other'),
        id: fc.oneof(fc.nat(), junk),
        name: fc.oneof(fc.constant('ticks'), junk),
        where: junk,
        params: junk,
        syms: junk,
        tables: junk,
        channel: fc.nat(5),
        resume: fc.oneof(junk, fc.record({ epoch: fc.string(), seq: fc.integer() })),
      },
      { requiredKeys: ['type'] },
    );
    for (const protocols of [[], [SUBPROTOCOL]]) {
      const { send, socket, sync } = await bareClient(relay.url, protocols);
      fc.sample(fc.oneof(junk, frame), { numRuns: 1000, seed: 1 }).forEach(send);
      for (const raw of ['', '{', '['.repeat(5000), Uint8Array.of(255, 0)]) socket.send(raw);
      await sync();
    }
    emit([1]);
    expect(await seen.count(1)).toEqual([1]);
    expect(log.values.some(({ type }) => type === 'bad-frame')).toBe(true);
  });

  it('drops a client that does not read, while another gets everything', async () => {
    const { relay, connect, subscribed, emit, log } = await setUp({ maxBufferedBytes: 500_000 });
    const slow = await bareClient(relay.url);
    slow.send({ type: 'sub' });
    slow.socket.pause();
    const seen = watch(connect().client.stream('ticks'));
    await subscribed(2);
    for (let count = 1; !relay.stats().droppedClients; count++) {
      expect(relay.stats().bufferedBytes).toBeLessThan(700_000);
      emit([String(count).padEnd(100_000)]);
      await seen.count(count);
    }
    expect(seen.values.map(Number)).toEqual(range(1, seen.values.length));
    expect(await log.count(1)).toMatchObject([{ type: 'dropped', count: 1 }]);
    await subscribed(1);
  });

  it('drops a client that has gone silent', async () => {
    const { relay, log } = await setUp({ pingIntervalMs: 20 });
    const { socket } = await bareClient(relay.url);
    socket.pause();
    expect((await log.count(1))[0]?.message).toMatch(/stopped answering/);
  });
});

describe('setting up', () => {
  it.each([
    [{ streams: undefined }, /streams must be/],
    [{ streams: NEVER }, /streams must be/],
    [{ streams: { blocks: undefined } }, /streams.blocks/],
    [{ requests: { call: () => 1 } }, /requests.call/],
    [{ origins: ['app.example.com'] }, /not like https/],
    [{ origins: ['*'] }, /function/],
    [{ origins: ['https://*.example.com'] }, /function/],
    [{ authorize: false }, /authorize must be/],
    [{ authorise: () => false }, /authorise.*`authorize`/],
    [{ origin: ['https://app.example.com'] }, /origin.*`origins`/],
    [{ allow: () => false }, /allow.*definition of a stream/],
    [{ streams: { a: { source: NEVER, allow: false } } }, /streams.a.allow must be a function/],
    [{ streams: { a: { source: NEVER, filter: 0 } } }, /streams.a.filter must be a function/],
    [{ streams: { a: { source: NEVER, authorize: () => false } } }, /streams.a.authorize/],
    [{ requests: { call: { run: () => 1, allow: () => false } } }, /requests.call.allow/],
    [{ host: '' }, /host is missing/],
    [{ port: NaN }, /port must be/],
    [{ port: 70_000 }, /cannot listen/],
    [{ maxClients: 0 }, /maxClients/],
  ])('names what is wrong with %o', async (options: any, message) => {
    await expect(startRelay({ streams: {}, ...options })).rejects.toMatchObject({
      code: 'INVALID_ARGUMENT',
      message: expect.stringMatching(message),
    });
  });

  it('names a port that is taken', async () => {
    const { port } = (await setUp()).relay;
    await expect(startRelay({ streams: {}, port })).rejects.toThrow(/EADDRINUSE/);
  });

  it('shares an HTTP server with its pages, another relay and other sockets', async () => {
    const server = owned(createServer((_, response) => response.end('page')));
    await once(server.listen(0, '127.0.0.1'), 'listening');
    const base = `http://127.0.0.1:${(server.address() as AddressInfo).port}`;
    const relays = ['a', '/b/'].map((path) =>
      owned(attachRelay(server, { path, streams: { path: of(path) } })),
    );
    const read = (path: string) =>
      lastValueFrom(owned(createRelayClient({ url: base + path })).stream('path'));
    expect([await read('/a/'), await read('/b')]).toEqual(['a', '/b/']);
    await expect(read('/c')).rejects.toMatchObject({ status: 404 });

    const others = new WebSocketServer({ noServer: true });
    server.on('upgrade', (request, tcp, head) => {
      if (request.url === '/c') others.handleUpgrade(request, tcp, head, (ws) => ws.send('other'));
    });
    expect(await (await bareClient(`${base}/c`)).frames.count(1)).toEqual(['other']);
    await Promise.all(relays.map((relay) => relay.close()));
    expect(await (await fetch(base)).text()).toBe('page');
    expect(server.listenerCount('upgrade')).toBe(1);
  });

  it('sends what is waiting when it closes, and releases the source', async () => {
    const { relay, connect, subscribed, emit, counts } = await setUp();
    const seen = watch(connect().client.stream('ticks'));
    await subscribed();
    emit([1, 2]);
    await relay.close();
    expect([await seen.count(2), counts.released, relay.stats().clients]).toEqual([[1, 2], 1, 0]);
  });
});
