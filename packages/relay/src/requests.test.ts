import { MillraceError } from '@millrace/core';
import * as c from '@millrace/core/codecs';
import { watch } from '@millrace/support';
import { EMPTY, finalize, lastValueFrom, NEVER, of, throwError } from 'rxjs';
import { expect, it } from 'vitest';
import { eventually, range, setUp } from '../fixtures/relay.js';
import { defineRequest } from './index.js';

it('forwards the listed requests with checked params, and no others', async () => {
  const calls: unknown[] = [];
  function double(amount: bigint) {
    calls.push(amount);
    return of(amount * 2n);
  }
  const { connect } = await setUp({
    requests: {
      double: defineRequest({ params: c.amount, run: double }),
      nothing: defineRequest({ run: () => undefined }),
    },
  });
  const { request } = connect().client;
  expect(await lastValueFrom(request('double', 2n ** 200n))).toBe(2n ** 201n);
  expect(await lastValueFrom(request('nothing'))).toBeUndefined();
  for (const [name, params, code] of [
    ['double', 'two', 'INVALID_ARGUMENT'],
    ['nothing', { admin: true }, 'INVALID_ARGUMENT'],
    ['eth_sendTransaction', [], 'UNSUPPORTED'],
    ['toString', undefined, 'UNSUPPORTED'],
  ] as const) {
    await expect(lastValueFrom(request(name, params))).rejects.toMatchObject({ code });
  }
  expect(calls).toEqual([2n ** 200n]);
});

it("passes on a provider's error, and shows a key in no frame", async () => {
  const key = 'sk-very-secret';
  const refusal = new MillraceError('RATE_LIMITED', 'eth_call', {
    retryable: true,
    retryAfterMs: 1000,
    serverMessage: `slow down, ${key}`,
    data: { used: 5n, key },
    cause: new Error('unlisted-secret'),
  });
  const { connect, log } = await setUp({
    secrets: [key],
    requests: {
      typed: { run: () => throwError(() => refusal) },
      untyped: { run: () => Promise.reject(new Error('GET /?key=unlisted-secret')) },
    },
  });
  const frames: unknown[] = [];
  const { request } = connect({ trace: ({ data }) => frames.push(data) }).client;
  expect(await watch(request('typed')).ended).toMatchObject({
    code: 'RATE_LIMITED',
    message: 'eth_call: slow down, [redacted]',
    retryAfterMs: 1000,
    data: { used: 5n },
  });
  expect(await watch(request('untyped')).ended).toMatchObject({ code: 'SERVER_ERROR' });
  expect(frames.join()).toMatch(/RATE_LIMITED.*SERVER_ERROR/);
  expect(frames.join()).not.toMatch(/secret/);
  expect(log.values).toMatchObject([{ message: 'failed: GET /?key=unlisted-secret' }]);
});

it('answers even when there is no result, or none that JSON can carry', async () => {
  const circular: any = {};
  circular.self = circular;
  const requests = {
    empty: { run: () => EMPTY },
    circular: { run: () => circular },
    never: { run: () => NEVER },
  };
  const { connect } = await setUp({ requests, requestTimeoutMs: 20 });
  const { request } = connect().client;
  const errors = await Promise.all(Object.keys(requests).map((name) => watch(request(name)).ended));
  expect(errors).toMatchObject([{ code: 'SERVER_ERROR' }, { sent: true }, { code: 'TIMEOUT' }]);
});

it('limits unanswered requests, and cancels those of a client that leaves', async () => {
  let cancelled = 0;
  const requests = { slow: { run: () => NEVER.pipe(finalize(() => cancelled++)) } };
  const { connect, proxy } = await setUp({ requests, maxInFlight: 2 });
  const { request } = connect().client;
  const first = watch(request('slow'));
  watch(request('slow'));
  const third = watch(request('slow'));
  expect(await third.ended).toMatchObject({ code: 'LIMIT_EXCEEDED' });
  proxy.cut();
  expect(await first.ended).toMatchObject({ code: 'DISCONNECTED', sent: true });
  await eventually(() => cancelled === 2);
});

it('queues a burst within the default limits', async () => {
  const echo = defineRequest({
    params: c.integer,
    run: (n) => new Promise((resolve) => setTimeout(resolve, 5, n)),
  });
  const { connect } = await setUp({ requests: { echo } });
  const { request } = connect().client;
  const replies = range(1, 500).map((n) => lastValueFrom(request('echo', n)));
  expect(await Promise.all(replies)).toEqual(range(1, 500));
});
