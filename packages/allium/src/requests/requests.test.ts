import { inspect } from 'node:util';
import * as c from '@millrace/core/codecs';
import { watch } from '@millrace/support';
import { firstValueFrom } from 'rxjs';
import { describe, expect, it } from 'vitest';
import { setUp } from '../../fixtures/allium.js';

const path = '/api/v1/echo';
const never = () => new Promise(() => undefined);

describe('request', () => {
  it.each(['socket', 'http'] as const)('sends all five methods exactly over %s', async (over) => {
    const { allium } = await setUp({ onCall: (call) => call }, { requestsOver: over });
    const body = { amount: 2n ** 70n, text: 'a&b=c +', limit: 10 };
    for (const method of ['POST', 'PUT', 'PATCH', 'DELETE'] as const) {
      const reply = await firstValueFrom(allium.request({ method, path, body }));
      expect(reply).toEqual({ over, method, path, query: {}, body });
    }
    const query = { amount: '1180591620717411303424', text: 'a&b=c +', limit: '10', x: '1' };
    const reply = await firstValueFrom(
      allium.request({ method: 'GET', path: `${path}?x=1`, body }),
    );
    expect(reply).toEqual({ over, method: 'GET', path, query });
  });

  it('goes over HTTP with an array body or a query on a POST, unless told otherwise', async () => {
    const { allium } = await setUp({ onCall: ({ over }) => ({ over }) });
    const post = (more: object) =>
      firstValueFrom(allium.request({ method: 'POST', path, ...more }));
    expect(await post({ body: [1] })).toEqual({ over: 'http' });
    expect(await post({ path: `${path}?limit=1` })).toEqual({ over: 'http' });
    await expect(post({ body: [1], over: 'socket' })).rejects.toThrow('body must be an object');
  });

  it('takes settings for its HTTP side', async () => {
    const urls: string[] = [];
    const spy: typeof fetch = (url, init) => {
      urls.push(new Request(url).url);
      return fetch(url, init);
    };
    const { allium, proxy } = await setUp({ onCall: () => 'ok' }, { http: { fetch: spy } });
    const reply$ = allium.request({ method: 'GET', path, body: { id: [1, 2] } });
    expect(await firstValueFrom(reply$)).toBe('ok');
    expect(urls).toEqual([`${proxy.url}${path}?id=1&id=2`]);
  });

  it('matches 10,000 replies that come out of order, with never more than 1,000 in flight', async () => {
    const total = 10_000;
    const held: (() => void)[] = [];
    let seen = 0;
    let turn = 0;
    /** Answers a request from somewhere in the middle. A prime stride scatters the choices. */
    function answerOne() {
      turn += 617;
      const [answer] = held.splice(turn % held.length, 1);
      answer?.();
    }
    const { simulator, allium } = await setUp(
      {
        onCall: ({ body }) =>
          new Promise((resolve) => {
            held.push(() => resolve(body));
            seen++;
            if (seen === total) {
              while (held.length > 0) answerOne();
            } else if (held.length === 1000) {
              for (let count = 0; count < 300; count++) answerOne();
            }
          }),
      },
      { requestTimeoutMs: 60_000 },
    );
    const arrivals: number[] = [];
    const sent = Array.from({ length: total }, (_, index) => ({ index }));
    const replies = await Promise.all(
      sent.map((body) =>
        firstValueFrom(allium.request({ method: 'POST', path, body })).finally(() =>
          arrivals.push(body.index),
        ),
      ),
    );
    expect(replies).toEqual(sent);
    expect(arrivals.filter((index, at) => index < arrivals[at - 1]!).length).toBeGreaterThan(1000);
    expect(simulator.requestCounts()).toEqual({ peakInFlight: 1000, refused: 0 });
  });

  it('backs off on the "max inflight" reply, and runs each write once', async () => {
    const { simulator, allium, calls } = await setUp({
      maxInFlight: 5,
      onCall: ({ body }) => new Promise((resolve) => setTimeout(resolve, 20, body)),
    });
    const sent = Array.from({ length: 20 }, (_, index) => ({ index }));
    const replies = sent.map((body) =>
      firstValueFrom(allium.request({ method: 'POST', path, body })),
    );
    expect(await Promise.all(replies)).toEqual(sent);
    expect(simulator.requestCounts().refused).toBeGreaterThan(0);
    expect(calls.values).toHaveLength(20);
  });

  it('gives up at its timeout on a server that stays full', async () => {
    const { allium } = await setUp({ maxInFlight: 0 });
    const error = await watch(allium.request({ method: 'GET', path, timeoutMs: 300 })).ended;
    expect(error).toMatchObject({ code: expect.stringMatching(/RATE_LIMITED|TIMEOUT/) });
  });

  it('waits out a rate limit for a read', async () => {
    const { allium } = await setUp({ maxRequestsPerSecond: 1, onCall: () => 'ok' });
    const get = () => firstValueFrom(allium.request({ method: 'GET', path }));
    expect(await Promise.all([get(), get()])).toEqual(['ok', 'ok']);
  });

  it('repeats a GET after a drop, and says that a POST was sent', async () => {
    let answering = false;
    const { simulator, allium, calls } = await setUp({
      onCall: () => (answering ? 'ok' : never()),
    });
    const read = watch(allium.request({ method: 'GET', path }));
    const write = watch(allium.request({ method: 'POST', path }));
    await calls.count(2);
    answering = true;
    simulator.disconnect();
    expect(await write.ended).toMatchObject({ code: 'DISCONNECTED', sent: true });
    expect(await read.count(1)).toEqual(['ok']);
  });

  it.each(['socket', 'http'] as const)('has typed errors over %s', async (over) => {
    const { simulator, allium, calls } = await setUp(
      {
        onCall({ path: called }) {
          if (called === '/api/v1/leak') throw new Error(`no plan for ${simulator.apiKey}`);
          if (called === '/api/v1/slow') return never();
          return called === path ? { a: 1 } : undefined;
        },
      },
      { requestsOver: over },
    );
    const failure = (request: object) =>
      watch(allium.request({ method: 'GET', path, ...request })).ended;
    expect(await failure({ path: '/api/v1/developer/tokens/search' })).toMatchObject({
      code: 'SERVER_ERROR',
      serverMessage: 'query.q: Field required',
    });
    const leak = inspect(await failure({ path: '/api/v1/leak' }));
    expect(leak).toContain('no plan for [redacted]');
    expect(leak).not.toContain(simulator.apiKey);
    const codec = c.object('A', { a: c.string });
    expect(await failure({ codec })).toMatchObject({ code: 'DECODE_FAILED', field: 'a' });
    const slow = failure({ path: '/api/v1/slow' });
    await calls.count(4);
    allium.close();
    expect(await slow).toMatchObject({ code: 'CLOSED' });

    const stranger = await setUp({}, { apiKey: 'wrong', requestsOver: over });
    const refused = await watch(stranger.allium.request({ method: 'GET', path })).ended;
    expect(refused).toMatchObject({ code: 'UNAUTHORIZED' });
  });

  it.each([
    [{ method: 'HEAD' }, /method/],
    [{ path: 'http://127.0.0.1:1/api' }, /path/],
    [{ path: '//127.0.0.1:1/api' }, /path/],
    [{ body: [1] }, /GET/],
    [{ body: { a: {} } }, /parameter a/],
  ])('refuses %o at once', async (request, message) => {
    const { allium } = await setUp();
    expect(() => allium.request({ method: 'GET', path, ...(request as object) })).toThrow(message);
  });
});
