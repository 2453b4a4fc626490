import { boundedConcatMap } from '@millrace/core';
import * as c from '@millrace/core/codecs';
import { watch } from '@millrace/support';
import fc from 'fast-check';
import { firstValueFrom, map, NEVER, take, tap, toArray } from 'rxjs';
import { describe, expect, it } from 'vitest';
import { failureOf, serve } from '../fixtures/http.js';
import { type HttpResponse, nextLink } from './index.js';

const bodies = map(({ body }: HttpResponse) => body);
const endless = () => serve((_, index) => [200, [index], { link: `<?p=${index + 1}>; rel=next` }]);

describe('paging', () => {
  it('follows Link as given, and retries a page in place', async () => {
    const server = await serve(
      [200, [1], { link: '</x?a=1,2>; rel="last", </by-id/7?page=2>; rel="next"' }],
      [503],
      [200, [2], { link: '</x>; rel="prev"' }],
    );
    const pages$ = server.client().paginate({ url: '/list', query: { size: 1 } });
    expect(await firstValueFrom(pages$.pipe(bodies, toArray()))).toEqual([[1], [2]]);
    expect(server.seen.map(({ url }) => url)).toEqual([
      '/list?size=1',
      '/by-id/7?page=2',
      '/by-id/7?page=2',
    ]);
  });

  it.each([
    ['query', 'url', ['/?n=5', '/?n=5&cursor=a', '/?n=5&cursor=b']],
    ['form', 'text', ['n=5', 'n=5&cursor=a', 'n=5&cursor=b']],
    ['body', 'text', ['{"n":5}', '{"cursor":"a"}', '{"cursor":"b"}']],
  ] as const)('carries a cursor in the %s', async (place, field, expected) => {
    const server = await serve([200, { cursor: 'a' }], [200, { cursor: 'b' }], [200, {}]);
    const pages$ = server
      .client()
      .paginate<{ cursor?: string }>(
        { url: '/', [place]: { n: 5 } },
        { next: ({ body: { cursor } }) => (cursor ? { [place]: { cursor } } : undefined) },
      );
    expect(await firstValueFrom(pages$.pipe(toArray()))).toHaveLength(3);
    expect(server.seen.map((seen) => seen[field])).toEqual(expected);
  });

  it('encodes the next request only after the subscriber has seen the page', async () => {
    const server = await serve([200, 'a'], [200, 'b'], [200, 'end']);
    const query = { after: '' };
    const pages$ = server
      .client()
      .paginate<string>({ url: '/' }, { next: ({ body }) => (body === 'end' ? null : { query }) });
    const moveCursor = ({ body }: HttpResponse<string>) => {
      query.after = body;
    };
    expect(await watch(pages$.pipe(tap(moveCursor))).ended).toBeUndefined();
    expect(server.seen.map(({ url }) => url)).toEqual(['/', '/?after=a', '/?after=b']);
  });

  it('says so when a list has no end', async () => {
    const long = watch((await endless()).client().paginate({ url: '/' }, { maxPages: 3 }));
    expect(await long.ended).toMatchObject({ code: 'LIMIT_EXCEEDED' });
    expect(long.values).toHaveLength(3);
    const circular = await serve([200, [], { link: '</>; rel=next' }]);
    const error = await failureOf(circular.client().paginate({ url: '/' }));
    expect(error.message).toContain('its own next page');
  });

  it('fetches nothing for a consumer that has left or is behind', async () => {
    const server = await endless();
    let sent = 0;
    const http = server.client({
      fetch(url, init) {
        sent++;
        return fetch(url, init);
      },
    });
    await firstValueFrom(http.paginate({ url: '/' }).pipe(take(2), toArray()));
    expect(sent).toBe(2);
    watch(http.paginate({ url: '/' }).pipe(boundedConcatMap(() => NEVER, { pauseAt: 2 })));
    await server.arrivals.count(5);
    // These round trips give a pager that has not paused the time to fetch more.
    for (let turn = 0; turn < 5; turn++) {
      await firstValueFrom(server.client().request({ url: '/' }));
    }
    expect(sent).toBe(5);
  });

  it('finds `next` among any links', () => {
    const decoy = fc.constantFrom(
      '<a>; rel="prev"',
      '<b?x=1,2;rel=next>; rel=last',
      '<c>; title="a, <d>; rel=next"; rel="first"',
      '<e>; rel="nextish"',
    );
    const rel = fc.constantFrom('rel=next', 'REL="Next"', 'type="a/b" ; rel = "last next"');
    const property = fc.property(fc.array(decoy), fc.array(decoy), rel, (before, after, rel) => {
      const find = (links: string[]) => nextLink({ headers: { link: links.join(', ') } });
      expect(find([...before, ...after])).toBeUndefined();
      expect(find([...before, `</p?a=1,2>; ${rel}`, ...after])).toEqual({ url: '/p?a=1,2' });
    });
    fc.assert(property, { seed: 7 });
  });
});

describe('polling', () => {
  it('sends the validator back, and emits only changes', async () => {
    const since = new Date(0).toUTCString();
    const server = await serve(
      [200, [1], { etag: 'W/"a"' }],
      [304],
      [200, [1], { 'last-modified': since }],
      [200, [2]],
      [401],
    );
    const polled = watch(server.client().poll({ url: '/' }, { intervalMs: 1 }).pipe(bodies));
    expect(await polled.ended).toMatchObject({ code: 'UNAUTHORIZED' });
    expect(polled.values).toEqual([[1], [2]]);
    expect(
      server.seen.map(({ headers }) => headers['if-none-match'] ?? headers['if-modified-since']),
    ).toEqual([undefined, 'W/"a"', 'W/"a"', since, undefined]);
  });

  it('refuses to repeat a write', async () => {
    const http = (await serve()).client();
    expect(() => http.poll({ url: '/', body: {} })).toThrow(/would repeat a POST/);
  });
});

describe('a 202', () => {
  const untilReady = { intervalMs: 1 };

  it('to a GET is waited out by default, and its partial body is never decoded', async () => {
    const server = await serve([202, { half: true }], [200, 'a,b', { 'content-type': 'text/csv' }]);
    const response = await firstValueFrom(server.client().request({ url: '/', codec: c.string }));
    expect(response).toMatchObject({ status: 200, body: 'a,b' });
  });

  it('to a write is the answer, unless it is to be followed', async () => {
    const accepted = [202, 'queued', { location: '/job' }] as const;
    const server = await serve(
      [...accepted],
      [...accepted],
      [202],
      [303, '', { location: '/file' }],
      [200, 'done'],
    );
    const post = { url: '/export', body: {} };
    expect((await firstValueFrom(server.client().request(post))).body).toBe('queued');
    expect((await firstValueFrom(server.client().request({ ...post, untilReady }))).body).toBe(
      'done',
    );
    expect(server.seen.slice(1).map(({ method, url }) => `${method} ${url}`)).toEqual([
      'POST /export',
      'GET /job',
      'GET /job',
      'GET /file',
    ]);
  });

  it.each([
    [{}, 'UNSUPPORTED'],
    [{ location: '/job' }, 'SERVER_ERROR'],
  ])('never leads to the write being repeated (%o)', async (headers, code) => {
    const server = await serve([202, '', headers], [503]);
    const error = await failureOf(server.client().request({ url: '/', body: {}, untilReady }));
    expect(error).toMatchObject({ code, sent: true, retryable: false });
    expect(server.seen.filter(({ method }) => method === 'POST')).toHaveLength(1);
  });
});
