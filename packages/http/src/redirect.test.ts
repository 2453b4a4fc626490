import { watch } from '@millrace/support';
import { firstValueFrom } from 'rxjs';
import { describe, expect, it } from 'vitest';
import { type Answer, everythingIn, failureOf, serve, transports } from '../fixtures/http.js';
import type { Http } from './index.js';
import { createCookieJar } from './node/index.js';

describe.each(transports)('redirects through %s', (_, transport) => {
  it.each([
    [301, 'POST', 'GET', ''],
    [302, 'PUT', 'PUT', '{"a":1}'],
    [303, 'PUT', 'GET', ''],
    [307, 'POST', 'POST', '{"a":1}'],
    [308, 'PATCH', 'PATCH', '{"a":1}'],
  ])('a %i to %s goes on as %s', async (status, method, nextMethod, text) => {
    const server = await serve([status, 'moved', { location: '../new' }], [200]);
    const http = server.client({ ...transport, headers: { 'x-key': 'mine' } });
    const { url } = await firstValueFrom(http.request({ method, url: '/a/b/old', body: { a: 1 } }));
    expect(url).toBe(`${server.baseUrl}/a/new`);
    expect(server.seen[1]).toMatchObject({
      method: nextMethod,
      text,
      headers: { 'x-key': 'mine' },
    });
    expect('content-type' in server.seen[1]!.headers).toBe(!!text);
  });

  it('stop at the hop limit', async () => {
    const server = await serve([302, '', { location: '/' }]);
    const http = server.client(transport);
    const error = await failureOf(http.request({ url: '/', maxRedirects: 2 }));
    expect([error.code, server.seen.length]).toEqual(['LIMIT_EXCEEDED', 3]);
    expect(await failureOf(http.request({ url: '/', maxRedirects: 0 }))).toMatchObject({
      status: 302,
    });
  });
});

describe('another origin', () => {
  const request = {
    url: '/',
    query: { api_key: 'SECRET-1' },
    headers: { 'X-Odd-Name': 'SECRET-2', accept: 'a/b' },
    untilReady: { intervalMs: 1 },
  };
  const ways: [string, (url: string) => Answer, keyof Http & ('request' | 'paginate')][] = [
    ['a redirect', (location) => [302, '', { location }], 'request'],
    ['the Location of a 202', (location) => [202, '', { location }], 'request'],
    ['a Link', (url) => [200, [], { link: `<${url}>; rel="next"` }], 'paginate'],
  ];

  it.each(ways)('gets no credential by %s, nor does the way back', async (_, pointTo, member) => {
    const other = await serve(() => pointTo(`${home.baseUrl}/back`));
    const home: Awaited<ReturnType<typeof serve>> = await serve(
      ({ url }) => pointTo(`${other.baseUrl}${url}&page=2`),
      [200],
    );
    const cookies = createCookieJar();
    cookies.set('id=SECRET-3', home.baseUrl);
    const headers = { 'x-api-key': 'SECRET-4' };
    const http = home.client({ cookies, headers, auth: { bearer: 'SECRET-5' } });
    expect(await watch(http[member](request)).ended).toBeUndefined();

    const secretsIn = ({ url, headers }: any) => JSON.stringify([url, headers]).match(/SECRET/g);
    expect(secretsIn(home.seen[0])).toHaveLength(5);
    expect(other.seen).toMatchObject([{ url: '/?page=2', headers: { accept: 'a/b' } }]);
    expect([other.seen[0], home.seen[1]].map(secretsIn)).toEqual([null, null]);
  });

  it("gets the request's own headers but not the client's, when it is named outright", async () => {
    const home = await serve();
    const other = await serve();
    const http = home.client({ auth: { bearer: 'SECRET' } });
    await firstValueFrom(http.request({ url: other.baseUrl, headers: { 'x-key': 'theirs' } }));
    expect(other.seen[0]!.headers['x-key']).toBe('theirs');
    expect(everythingIn(other.seen[0]!.headers)).not.toContain('SECRET');
  });

  it('gets a body only if it holds no credential', async () => {
    const other = await serve();
    const home = await serve([307, '', { location: other.baseUrl }]);
    const http = home.client({ auth: { bearer: 'SECRET-1' } });
    for (const body of [{ client_secret: 'x' }, { deep: ['SECRET-1'] }]) {
      expect(await failureOf(http.request({ url: '/', body }))).toMatchObject({
        code: 'UNSUPPORTED',
      });
    }
    await firstValueFrom(http.request({ url: '/', body: { author: 'me' } }));
    expect(other.seen.map(({ text }) => text)).toEqual(['{"author":"me"}']);
  });

  it('must be http(s)', async () => {
    const server = await serve([302, '', { location: 'data:,hello' }]);
    const error = await failureOf(server.client().request({ url: '/' }));
    expect(error.message).toContain('no http(s) URL');
  });
});
