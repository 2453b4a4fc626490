import { createSocket, type Handshake, MillraceError } from '@millrace/core';
import { watch } from '@millrace/support';
import { owned } from '@millrace/support/vitest';
import { type Peer, startServer } from '@millrace/testing';
import { describe, expect, it } from 'vitest';
import { link } from './fixtures/link.js';

const greet = { onPeer: (peer: Peer) => peer.send('"hello"') };

describe('reconnecting', () => {
  it('treats a polite close as an outage', async () => {
    const { socket, peers, notices } = await link({}, greet);
    const messages = watch(socket.messages$);
    await messages.count(1);
    peers.values[0]!.close(1000, 'restarting');
    expect(await messages.count(2)).toEqual(['hello', 'hello']);
    expect(notices.values).toMatchObject([{ type: 'gap' }]);
  });

  it('keeps backing off from a server that accepts and drops', async () => {
    const retry = { initialDelayMs: 8, maxDelayMs: 64, jitter: 0.25 };
    const { socket, reached } = await link({ retry }, { onPeer: (peer) => peer.close() });
    watch(socket.messages$);
    const delays = (await reached('reconnecting', 6)).map(({ delayMs }) => delayMs);
    [8, 16, 32, 64, 64, 64].forEach((ceiling, index) => {
      expect(delays[index]).toBeLessThanOrEqual(ceiling);
      expect(delays[index]).toBeGreaterThanOrEqual(ceiling * 0.75);
    });
  });

  it('counts consecutive failures only', async () => {
    const { socket, proxy, reached } = await link({
      retry: { initialDelayMs: 1, maxRetries: 1, stableAfterMs: 0 },
    });
    watch(socket.messages$);
    for (let drops = 1; drops <= 4; drops++) {
      await reached('open', drops);
      proxy.cut();
    }
    expect((await reached('reconnecting', 4)).map(({ attempt }) => attempt)).toEqual([1, 1, 1, 1]);
  });

  it('gives up with a typed error, and starts afresh for the next subscriber', async () => {
    const { socket, proxy } = await link({ retry: { initialDelayMs: 1, maxRetries: 2 } }, greet);
    proxy.refuse();
    for (const links of [3, 6]) {
      const error = await watch(socket.messages$).ended;
      expect(error).toMatchObject({ code: 'RETRIES_EXHAUSTED', cause: { code: 'CONNECT_FAILED' } });
      expect(proxy.totalLinks()).toBe(links);
    }
    proxy.restore();
    expect(await watch(socket.messages$).count(1)).toEqual(['hello']);
  });

  it('resolves credentials anew, and lets the caller choose what is fatal', async () => {
    let token = 0;
    const { socket, peers } = await link(
      {
        headers() {
          token++;
          return Promise.resolve({ authorization: `Bearer token-${token}` });
        },
        protocols: () => [`v${token}`],
        retry: {
          initialDelayMs: 1,
          shouldRetry: (error) => (error as MillraceError).serverCode === 4401,
        },
      },
      { onPeer: (peer) => peer.close(token === 1 ? 4401 : 4403, 'no') },
    );
    expect(await watch(socket.messages$).ended).toMatchObject({
      serverCode: 4403,
      serverMessage: 'no',
    });
    expect(
      peers.values.map(({ headers }) => [headers.authorization, headers['sec-websocket-protocol']]),
    ).toEqual([
      ['Bearer token-1', 'v1'],
      ['Bearer token-2', 'v2'],
    ]);
  });

  it('fails at once on a refused key, with the HTTP status', async () => {
    const { socket, proxy, reached } = await link(
      {},
      { refuse: () => ({ status: 403, body: 'plan expired' }) },
    );
    const error = await watch(socket.messages$).ended;
    expect(error).toMatchObject({
      code: 'UNAUTHORIZED',
      status: 403,
      serverMessage: 'plan expired',
    });
    expect(await reached('failed')).toEqual([{ state: 'failed', error }]);
    expect(proxy.totalLinks()).toBe(1);
  });

  it('shows the cause of each failed attempt, and honours Retry-After', async () => {
    const { socket, reached } = await link(
      {},
      { refuse: () => ({ status: 429, headers: { 'Retry-After': '7' } }) },
    );
    watch(socket.messages$);
    expect(await reached('reconnecting')).toMatchObject([
      { delayMs: 7000, error: { code: 'RATE_LIMITED' } },
    ]);
  });

  it('fails over past an endpoint that is down and one that refuses the key', async () => {
    const down = await startServer();
    await down.close();
    const refusing = owned(await startServer({ refuse: () => ({ status: 401 }) }));
    const good = owned(await startServer(greet));
    const retry = { initialDelayMs: 1 };
    const socket = owned(createSocket({ url: [down.url, refusing.url, good.url], retry }));
    expect(await watch(socket.messages$).count(1)).toEqual(['hello']);
    const hopeless = owned(createSocket({ url: [refusing.url, `${refusing.url}/b`], retry }));
    expect(await watch(hopeless.messages$).ended).toMatchObject({ code: 'UNAUTHORIZED' });
  });

  it('lets a provider revise a failure before it is judged', async () => {
    const reviseError = (cause: MillraceError) =>
      new MillraceError('CONNECT_FAILED', 'stale ticket', { cause, retryable: true });
    const { socket, reached } = await link({ reviseError }, { refuse: () => ({ status: 403 }) });
    watch(socket.messages$);
    expect((await reached('reconnecting'))[0]!.error).toMatchObject({ cause: { status: 403 } });
  });

  it('retries a 404 only from a server that has worked', async () => {
    let missing = true;
    const { socket, proxy, reached } = await link(
      {},
      { refuse: () => (missing ? { status: 404 } : undefined) },
    );
    expect(await watch(socket.messages$).ended).toMatchObject({
      code: 'CONNECT_FAILED',
      status: 404,
    });
    missing = false;
    watch(socket.messages$);
    await reached('open');
    missing = true;
    proxy.cut();
    expect((await reached('reconnecting', 2))[1]).toMatchObject({ error: { status: 404 } });
  });

  it('times out an upgrade, a handshake and a URL lookup that never end', async () => {
    const never = () => new Promise<never>(() => undefined);
    for (const options of [{}, { handshake: never }, { url: never }]) {
      const { socket, proxy, reached } = await link({ connectTimeoutMs: 40, ...options });
      if (!Object.keys(options).length) proxy.silence();
      watch(socket.messages$);
      expect((await reached('reconnecting'))[0]!.error.code).toBe('TIMEOUT');
    }
  });

  it('gives up on a server whose frames are always too large', async () => {
    const { socket } = await link(
      { maxFrameBytes: 100 },
      { onPeer: (peer) => peer.send('x'.repeat(101)) },
    );
    expect(await watch(socket.messages$).ended).toMatchObject({ code: 'LIMIT_EXCEEDED' });
  });
});

describe('liveness', () => {
  it('holds a server to the keep-alive it promised, without probing', async () => {
    const { socket, reached } = await link({
      handshake: ({ expectKeepAlive }: Handshake<unknown>) => expectKeepAlive(60),
    });
    watch(socket.messages$);
    expect((await reached('reconnecting'))[0]!.error.message).toContain('silent for 60 ms');
  });

  it('replaces a silent link', async () => {
    const { socket, proxy, reached } = await link(
      { heartbeat: { intervalMs: 40, timeoutMs: 200 } },
      greet,
    );
    const messages = watch(socket.messages$);
    await messages.count(1);
    proxy.silence();
    proxy.restore();
    await messages.count(2);
    expect((await reached('reconnecting'))[0]!.error.code).toBe('STALLED');
  });

  it("uses the provider's probe, with a deadline that runs from the probe", async () => {
    const { socket, proxy, received } = await link(
      { heartbeat: { intervalMs: 20, timeoutMs: 2000, message: () => ({ event: 'ping' }) } },
      { onPeer: (peer) => peer.text$.subscribe(() => peer.send('"pong"')) },
    );
    proxy.delay(60);
    await watch(socket.messages$).count(1);
    expect(received.values[0]).toBe('{"event":"ping"}');
    expect(proxy.totalLinks()).toBe(1);
  });
});

it('makes a heartbeat message that throws an error of the stream', async () => {
  const { url } = owned(await startServer());
  const message = () => {
    throw new Error('no token');
  };
  const socket = owned(createSocket({ url, heartbeat: { intervalMs: 20, message } }));
  expect(await watch(socket.messages$).ended).toMatchObject({
    code: 'INVALID_ARGUMENT',
    message: 'heartbeat.message failed: no token',
  });
});
