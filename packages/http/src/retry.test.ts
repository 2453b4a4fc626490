import { MillraceError } from '@millrace/core';
import { watch } from '@millrace/support';
import { firstValueFrom, merge } from 'rxjs';
import { afterEach, describe, expect, it, vi } from 'vitest';
import { type Answer, failureOf, hang, reset, serve, transports } from '../fixtures/http.js';
import { createHttp, type HttpOptions } from './index.js';

describe.each(transports)('retries through %s', (_, transport) => {
  it('heal a read', async () => {
    const server = await serve([503], reset, [429], [200, 'at last']);
    expect((await firstValueFrom(server.client(transport).request({ url: '/' }))).body).toBe(
      'at last',
    );
  });

  it('end with the last failure, and skip one that cannot heal', async () => {
    const server = await serve([500], [500], [500], [502, { why: 'down' }], [404]);
    const get$ = server.client(transport).request({ url: '/' });
    expect(await failureOf(get$)).toMatchObject({ status: 502, data: { why: 'down' } });
    expect(await failureOf(get$)).toMatchObject({ status: 404, retryable: false });
    expect(server.seen).toHaveLength(5);
  });

  describe.each(['POST', 'PUT', 'PATCH', 'DELETE'])('never repeat a %s', (method) => {
    it.each([
      ['a 503', [503, '', { 'retry-after': '0' }] as Answer],
      ['a reset', reset],
    ])('after %s, even if told to', async (_, fault) => {
      const server = await serve(fault, [200]);
      const http = server.client({ ...transport, retry: { shouldRetry: () => true } });
      const error = await failureOf(http.request({ method, url: '/' }));
      expect(error).toMatchObject({ sent: true, retryable: false });
      expect(server.seen).toHaveLength(1);
    });
  });

  it('never repeat a write whose result page fails', async () => {
    const server = await serve([303, '', { location: '/result' }], [429]);
    const error = await failureOf(server.client(transport).request({ url: '/', body: {} }));
    expect(error).toMatchObject({ status: 429, sent: true, retryable: false });
    expect(server.seen).toHaveLength(2);
  });

  it('repeat a write that was turned away, or that is marked repeatable', async () => {
    const server = await serve([429], [200], [503], [200]);
    const http = server.client(transport);
    await firstValueFrom(http.request({ url: '/', body: 'a' }));
    await firstValueFrom(http.request({ url: '/', body: 'b', repeatable: true }));
    expect(server.seen.map(({ text }) => text)).toEqual(['a', 'a', 'b', 'b']);
  });

  it('repeat a write that never left', async () => {
    const server = await serve();
    await server.close();
    const trace = vi.fn();
    const error = await failureOf(
      server.client({ ...transport, trace }).request({ url: '/', body: 'a' }),
    );
    expect(error).toMatchObject({ code: 'CONNECT_FAILED', sent: false, retryable: true });
    expect(trace).toHaveBeenCalledTimes(4);
  });
});

it('does not repeat a write that timed out', async () => {
  const server = await serve(hang);
  const trace = vi.fn();
  const error = await failureOf(
    server.client({ trace }).request({ url: '/', body: 'a', timeoutMs: 50 }),
  );
  expect(error).toMatchObject({ code: 'TIMEOUT', sent: true, retryable: false });
  await vi.waitFor(() => expect(trace).toHaveBeenCalledTimes(1));
});

it('retries what `check` calls retryable', async () => {
  const server = await serve([200, { busy: true }], [200, { busy: false }]);
  const http = server.client({
    check({ body }: any) {
      if (body.busy) throw new MillraceError('SERVER_ERROR', 'busy', { retryable: true });
    },
  });
  expect((await firstValueFrom(http.request({ url: '/' }))).body).toEqual({ busy: false });
});

it('keeps to maxInFlight, bounds its queue and frees the slots of those who leave', async () => {
  const server = await serve(hang);
  const http = server.client({ maxInFlight: 1, maxQueuedRequests: 2 });
  const [first, second, third] = ['/1', '/2', '/3'].map((url) => watch(http.request({ url })));
  expect(await failureOf(http.request({ url: '/4' }))).toMatchObject({ code: 'LIMIT_EXCEEDED' });
  await server.arrivals.count(1);
  second!.subscription.unsubscribe();
  first!.subscription.unsubscribe();
  await server.arrivals.count(2);
  server.seen[1]!.response.end();
  await third!.count(1);
  expect(server.seen.map(({ url }) => url)).toEqual(['/1', '/3']);
});

describe('in virtual time', () => {
  afterEach(() => void vi.useRealTimers());

  function scripted(answers: [number, Record<string, string>?][], options: HttpOptions = {}) {
    vi.useFakeTimers({ now: 0 });
    const times: number[] = [];
    const fetch = () => {
      const [status, headers] = answers[times.length] ?? [200];
      times.push(Date.now());
      return Promise.resolve(new Response(null, { status, headers }));
    };
    const http = createHttp({
      baseUrl: 'http://127.0.0.1',
      fetch,
      retry: { jitter: 0 },
      ...options,
    });
    return { http, times, get$: http.request({ url: '/' }) };
  }

  it('backs off, and waits out Retry-After as seconds or a date', async () => {
    const date = new Date(20_000).toUTCString();
    const { get$, times } = scripted([
      [500],
      [429, { 'retry-after': '7' }],
      [503, { 'retry-after': date }],
    ]);
    watch(get$);
    await vi.runAllTimersAsync();
    expect(times).toEqual([0, 250, 7250, 20_000]);
  });

  it('fails at once when asked to wait too long', async () => {
    const { get$ } = scripted([[429, { 'retry-after': '3600' }]], { rate: { count: 9, perMs: 1 } });
    expect(await failureOf(get$)).toMatchObject({ code: 'RATE_LIMITED', retryAfterMs: 3_600_000 });
    expect(await failureOf(get$)).toMatchObject({ code: 'RATE_LIMITED', sent: false });
  });

  it('paces attempts, and holds them all for a Retry-After', async () => {
    const rate = { count: 1, perMs: 1000 };
    const { get$, times } = scripted([[200], [429, { 'retry-after': '5' }]], { rate });
    const { values } = watch(merge(get$, get$, get$));
    await vi.runAllTimersAsync();
    expect(times).toEqual([0, 1000, 6000, 7000]);
    expect(values).toHaveLength(3);
  });

  it('polls no faster than the server asks, through any number of failures', async () => {
    const { http, times } = scripted([
      [200, { 'x-poll-interval': '9' }],
      [304],
      [500],
      [500],
      [500],
      [500],
      [500],
    ]);
    const onRetry = vi.fn();
    watch(http.poll({ url: '/' }, { intervalMs: 1000, onRetry }));
    await vi.advanceTimersByTimeAsync(18_000);
    expect(times).toEqual([0, 9000, 10_000, 10_250, 10_750, 11_750, 13_750, 17_750]);
    expect(onRetry).toHaveBeenCalledTimes(5);
    http.close();
    expect(vi.getTimerCount()).toBe(0);
  });

  it('gives up on a 202 at its deadline', async () => {
    const { http, times } = scripted([[202], [202, { 'retry-after': '3' }], [202], [202]]);
    const failure = failureOf(http.request({ url: '/', untilReady: { timeoutMs: 5000 } }));
    await vi.runAllTimersAsync();
    expect(await failure).toMatchObject({ code: 'TIMEOUT', status: 202 });
    expect(times).toEqual([0, 1000, 4000, 5000]);
  });
});
