import { execFile } from 'node:child_process';
import { inspect, promisify } from 'node:util';
import { createSocket, frameText, listConnections, type TracedFrame } from '@millrace/core';
import { watch } from '@millrace/support';
import { first, lastValueFrom, take } from 'rxjs';
import { describe, expect, it } from 'vitest';
import { link } from './fixtures/link.js';

describe('sharing and teardown', () => {
  it('connects for the first subscriber and releases after the last', async () => {
    const { socket, peers, statuses, reached, proxy } = await link({ lingerMs: 0 });
    expect(statuses.values).toEqual([{ state: 'idle' }]);
    const brief = watch(socket.messages$.pipe(take(1)));
    const longer = watch(socket.messages$.pipe(take(2)));
    const [peer] = await peers.count(1);
    peer!.send('1');
    peer!.send('2');
    await reached('idle', 2);
    await lastValueFrom(peer!.text$, { defaultValue: '' });
    expect([brief.values, longer.values, proxy.totalLinks()]).toEqual([[1], [1, 2], 1]);
    expect(statuses.values.map(({ state }) => state)).toEqual([
      'idle',
      'connecting',
      'open',
      'idle',
    ]);
  });

  it('completes every stream at close, and refuses to send afterwards', async () => {
    const { socket, reached, notices } = await link();
    const messages = watch(socket.messages$);
    await reached('open');
    socket.close();
    const ends = [messages, notices, watch(socket.messages$)].map(({ ended }) => ended);
    expect(await Promise.all(ends)).toEqual([undefined, undefined, undefined]);
    expect(watch(socket.status$).values).toEqual([{ state: 'closed' }]);
    expect(() => socket.send(1)).toThrow(expect.objectContaining({ code: 'CLOSED' }));
  });

  it.each(['socket.close()', 'subscription.unsubscribe()'])(
    'lets Node exit after %s on a silent link',
    async (leave) => {
      const { proxy, received } = await link({}, { onPeer: (peer) => peer.send('1') });
      const script = `
      import { createSocket } from '@millrace/core';
      const socket = createSocket({ url: process.argv[1] });
      const subscription = socket.messages$.subscribe(() => { socket.send('bye'); ${leave}; });`;
      const flags = ['--import', 'tsx', '--input-type=module', '-e', script, proxy.url];
      const exited = promisify(execFile)(process.execPath, flags, {
        cwd: import.meta.dirname,
        timeout: 20_000,
      });
      await received.count(1);
      proxy.silence();
      expect(await exited).toMatchObject({ stdout: '', stderr: '' });
    },
  );

  it('lists open connections with their counters', async () => {
    const { socket, proxy } = await link({}, { onPeer: (peer) => peer.text$.subscribe(peer.send) });
    socket.send('not json');
    socket.send([1]);
    await watch(socket.messages$).count(1);
    const host = `127.0.0.1:${proxy.port}`;
    expect(listConnections()).toMatchObject([
      { host, framesIn: 2, framesOut: 2, sizeIn: 11, badFrames: 1 },
    ]);
    socket.close();
    expect(listConnections()).toEqual([]);
  });
});

describe('frames', () => {
  it('keeps large integers exact both ways, compressed and split', async () => {
    const { socket, proxy, received, peers } = await link(
      {},
      { compression: true, onPeer: (peer) => peer.text$.subscribe(peer.send) },
    );
    proxy.split(3);
    const order = { id: 9007199254740993n, note: 'é'.repeat(2000) };
    socket.send(order);
    expect(await watch(socket.messages$).count(1)).toEqual([order]);
    expect(received.values[0]).toContain('{"id":9007199254740993,');
    expect(peers.values[0]!.headers['sec-websocket-extensions']).toContain('permessage-deflate');
  });

  it('reports malformed, empty and non-UTF-8 frames, and keeps the connection', async () => {
    const frames = ['{"a":', '', Uint8Array.of(0xff), '1'];
    const { socket, notices, proxy } = await link(
      {},
      { onPeer: (peer) => frames.forEach(peer.send) },
    );
    expect(await watch(socket.messages$).count(1)).toEqual([1]);
    expect(notices.values.map(({ type }) => type)).toEqual(['bad-frame', 'bad-frame', 'bad-frame']);
    expect(proxy.totalLinks()).toBe(1);
  });

  it('errors when no frame parses, and reads the same feed with `parse`', async () => {
    const script = { onPeer: (peer: any) => ['a', 'b', 'c'].forEach(peer.send) };
    const asJson = await link({}, script);
    expect(await watch(asJson.socket.messages$).ended).toMatchObject({ code: 'DECODE_FAILED' });
    const asText = await link({ parse: frameText }, script);
    expect(await watch(asText.socket.messages$).count(3)).toEqual(['a', 'b', 'c']);
  });

  it('runs the handshake before any other frame, on each connection, and loses no message', async () => {
    const { socket, received, proxy } = await link(
      {
        handshake({ send, messages$ }) {
          send('login');
          return lastValueFrom(messages$.pipe(first((message) => message === 'welcome')));
        },
      },
      {
        onPeer: (peer) =>
          peer.text$.pipe(take(1)).subscribe(() => ['"welcome"', '1'].forEach(peer.send)),
      },
    );
    socket.send('queued');
    const messages = watch(socket.messages$);
    await received.count(2);
    proxy.cut();
    expect(await messages.count(4)).toEqual(['welcome', 1, 'welcome', 1]);
    expect(received.values).toEqual(['login', 'queued', 'login']);
  });

  it('bounds the send queue, and counts what close discards', async () => {
    const { socket, notices } = await link({ maxQueuedFrames: 2 });
    socket.send(1);
    socket.send(2);
    expect(() => socket.send(3)).toThrow(expect.objectContaining({ code: 'LIMIT_EXCEEDED' }));
    socket.close();
    expect(notices.values).toMatchObject([{ type: 'dropped', count: 2 }]);
  });

  it("makes a gap an error under onGap: 'error'", async () => {
    const { socket, proxy, reached } = await link({ onGap: 'error' });
    const messages = watch(socket.messages$);
    await reached('open');
    proxy.cut();
    expect(await messages.ended).toMatchObject({ code: 'GAP' });
  });
});

describe('secrets and arguments', () => {
  it('shows no key, even when the server echoes them all', async () => {
    const keys = {
      path: 'pathKey0123456789abcdef',
      query: 'query-key',
      header: 'header-key',
      frame: 'frame-key',
    };
    const traced: TracedFrame[] = [];
    let refusing = false;
    const { socket, statuses, notices } = await link(
      {
        headers: { authorization: `Bearer ${keys.header}\n` },
        trace: (frame) => traced.push(frame),
      },
      {
        refuse: ({ url, headers }) =>
          refusing ? { status: 401, body: `${url} ${headers.authorization}` } : undefined,
        onPeer: (peer) =>
          peer.text$.subscribe(() => {
            refusing = true;
            peer.send(`bad ${peer.url}`);
            peer.send(Buffer.from(keys.header));
            peer.close(4000, keys.query);
          }),
      },
      `/v2/${keys.path}?apiKey=${keys.query}`,
    );
    socket.send({ op: 'login', apiKey: keys.frame });
    const error = await watch(socket.messages$).ended;
    const frames = traced.map(({ data }) => frameText(data));
    const shown = inspect([error, statuses.values, notices.values, frames], { depth: null });
    expect(frames).toHaveLength(3);
    expect(shown).toContain('Bearer [redacted]');
    for (const key of Object.values(keys)) expect(shown).not.toContain(key);
  });

  it.each([
    [{ url: undefined }, /url is missing.*environment variable/],
    [{ url: [] }, /url is missing/],
    [{ url: 'localhost:8545' }, /url must be like/],
    [{ url: 'ws://127.0.0.1', headers: { key: 'a\r\nHost: b' } }, /Header key holds a forbidden/],
    [{ url: 'ws://127.0.0.1', retry: { maxDelayMs: NaN } }, /maxDelayMs must be a number/],
    [{ url: 'ws://127.0.0.1', sendRate: { count: 0, perMs: 1 } }, /rate.count must be/],
  ])('refuses %j at once', (options, message) => {
    expect(() => createSocket(options as any)).toThrow(message);
  });

  it('sends the user and password of a URL decoded', async () => {
    const { server, peers } = await link();
    const { socket } = await link({ url: server.url.replace('//', '//me:p%40é@') });
    watch(socket.messages$);
    const [peer] = await peers.count(1);
    expect(peer!.headers.authorization).toBe(`Basic ${Buffer.from('me:p@é').toString('base64')}`);
  });

  it('takes an http URL with white space around it', async () => {
    const { server } = await link({}, { onPeer: (peer) => peer.send('1') });
    const { socket } = await link({ url: ` ${server.baseUrl}/\n` });
    expect(await watch(socket.messages$).count(1)).toEqual([1]);
  });
});
