import { createSocket, type Frame, type SocketOptions } from '@millrace/core';
import { capturePath, lacksCaptures, watch } from '@millrace/support';
import { owned } from '@millrace/support/vitest';
import { describe, expect, it } from 'vitest';
import { readRecording, type RecordingEntry, startReplay } from './index.js';

const retry = { initialDelayMs: 1 };
const connect = (url: string, options: Partial<SocketOptions<Frame>> = {}) =>
  owned(createSocket<Frame>({ url, parse: (frame) => frame, retry, ...options }));
const inbound = (data: string, t = 0, conn = 0): RecordingEntry => ({ t, dir: 'in', conn, data });

describe('startReplay', () => {
  it('keeps text as text and bytes as bytes', async () => {
    const bytes = Uint8Array.of(0, 255);
    const replay = owned(await startReplay([inbound('a'), { t: 0, dir: 'in', data: bytes }]));
    expect(await watch(connect(replay.url).messages$).count(2)).toEqual(['a', Buffer.from(bytes)]);
    await replay.finished;
  });

  it('holds a reply until the client has spoken', async () => {
    const entries = [
      inbound('hello'),
      { t: 0, dir: 'out', data: 'ask' } as const,
      inbound('reply'),
    ];
    const replay = owned(await startReplay(entries, { maxWaitMs: Infinity }));
    const socket = connect(replay.url);
    const seen = watch(socket.messages$);
    await seen.count(1);
    for (const peer of replay.peers) peer.send('marker');
    await seen.count(2);
    socket.send('anything');
    expect(await seen.count(3)).toEqual(['hello', 'marker', 'reply']);
  });

  it.each([0, 10])('goes on without a silent client after %d ms', async (maxWaitMs) => {
    const entries = [{ t: 0, dir: 'out', data: 'ask' } as const, inbound('reply')];
    const replay = owned(await startReplay(entries, { maxWaitMs }));
    expect(await watch(connect(replay.url).messages$).count(1)).toEqual(['reply']);
  });

  it('keeps the recorded pace, scaled', async () => {
    const replay = owned(
      await startReplay([inbound('a', 1e9), inbound('b', 1e9 + 2000)], { speed: 10 }),
    );
    const start = performance.now();
    await watch(connect(replay.url).messages$).count(2);
    expect(performance.now() - start).toBeGreaterThan(190);
  });

  it('gives each client the next connection, and refuses one too many', async () => {
    const replay = owned(
      await startReplay([
        inbound('a'),
        inbound('b', 0, 7),
        { t: 0, dir: 'close', code: 4000, reason: 'bye' },
        { t: 0, dir: 'close', conn: 7, code: 1006 },
        inbound('c'),
        { t: 0, dir: 'close' },
      ]),
    );
    const socket = connect(replay.url);
    const statuses = watch(socket.status$);
    const seen = watch(socket.messages$);
    await statuses.until((all) =>
      all.some((status) => 'error' in status && status.error.status === 410),
    );
    expect(seen.values).toEqual(['a', 'b', 'c']);
    const codes = statuses.values.flatMap((status) =>
      status.state === 'reconnecting' ? status.error.serverCode : [],
    );
    expect(codes.slice(0, 3)).toEqual([4000, 1001, 1001]);
  });

  it('starts over when told to loop', async () => {
    const replay = owned(await startReplay([inbound('a'), { t: 0, dir: 'close' }], { loop: true }));
    expect(await watch(connect(replay.url).messages$).count(2)).toEqual(['a', 'a']);
  });

  it('answers HTTP by method, path and query', async () => {
    const url = 'https://example.com/v1/[redacted]/trades?b=2&a=1&key=[redacted]&_=1';
    const { baseUrl } = owned(
      await startReplay([
        { t: 0, dir: 'http', url, data: 'first', status: 429, headers: { Sequence: '5' } },
        { t: 0, dir: 'http', url, data: 'second' },
      ]),
    );
    const ask = (query: string, method = 'GET') =>
      fetch(`${baseUrl}/v1/k/trades?${query}`, { method });
    const first = await ask('a=1&key=x&b=2');
    expect(first.status).toBe(429);
    expect(first.headers.get('sequence')).toBe('5');
    expect(await first.text()).toBe('first');
    expect(await (await ask('a=1&b=2&key=y&_=2')).text()).toBe('second');
    expect(await (await ask('a=1&b=2&key=y')).text()).toBe('second');
    expect((await ask('a=9&b=2&key=y')).status).toBe(404);
    expect((await ask('a=1&b=2&key=y', 'POST')).status).toBe(404);
  });

  it('refuses an empty recording and a speed of zero', async () => {
    await expect(startReplay([])).rejects.toThrow('The recording is empty');
    await expect(startReplay([inbound('a')], { speed: 0 })).rejects.toThrow('speed must be');
  });
});

describe.skipIf(lacksCaptures())('captured traffic', () => {
  it.each([
    ['bitfinex/2021-04-05-eight-markets.jsonl', 22_675],
    ['bittrex/2021-06-14-c3.jsonl', 865],
  ])('replays %s frame for frame', async (file, count) => {
    const entries = await readRecording(capturePath(file));
    const replay = owned(await startReplay(capturePath(file), { maxWaitMs: 0 }));
    const frames = await watch(connect(replay.url).messages$).count(count);
    expect(frames).toEqual(entries.flatMap((entry) => (entry.dir === 'in' ? [entry.data] : [])));
  });
});
