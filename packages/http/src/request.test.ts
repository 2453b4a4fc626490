import { once } from 'node:events';
import { gzipSync } from 'node:zlib';
import * as c from '@millrace/core/codecs';
import { watch } from '@millrace/support';
import fc from 'fast-check';
import { firstValueFrom, Subject } from 'rxjs';
import { describe, expect, it } from 'vitest';
import { everythingIn, failureOf, hang, serve, transports } from '../fixtures/http.js';
import { createHttp, type HttpRequest, urlPath } from './index.js';
import { resolveUrl, withQuery } from './url.js';

describe.each(transports)('a request through %s', (_, transport) => {
  it('is cold, and joins the base URL, query and headers', async () => {
    const server = await serve([200, { ok: true }, { 'X-Reply': 'yes' }]);
    const http = server.client({
      ...transport,
      baseUrl: ` ${server.baseUrl}/api/?v=1\n`,
      headers: { 'X-A': 'client', 'X-B': 'client\n' },
    });
    const query = { q: 'a b+c&d=é', n: 2n ** 70n, tag: ['x', 'y'], no: null, at: new Date(0) };
    const request$ = http.request({ url: '/things?raw=a,b', query, headers: { 'x-a': 'call' } });
    expect(await firstValueFrom(request$)).toMatchObject({
      status: 200,
      headers: { 'x-reply': 'yes' },
      body: { ok: true },
    });
    await firstValueFrom(request$);
    expect(server.seen).toHaveLength(2);
    expect(server.seen[0]).toMatchObject({
      method: 'GET',
      url: '/api/things?v=1&raw=a,b&q=a%20b%2Bc%26d%3D%C3%A9&n=1180591620717411303424&tag=x&tag=y&at=1970-01-01T00%3A00%3A00.000Z',
      headers: { 'x-a': 'call', 'x-b': 'client' },
    });
  });

  it.each<[Partial<HttpRequest>, string, string]>([
    [{ body: { wei: 2n ** 64n } }, 'application/json', '{"wei":18446744073709551616}'],
    [{ method: 'put', body: [] }, 'application/json', '[]'],
    [{ form: { abc: 'a&b', ghi: 5.6 } }, 'application/x-www-form-urlencoded', 'abc=a%26b&ghi=5.6'],
    [{ body: new URLSearchParams({ a: 'b' }) }, 'application/x-www-form-urlencoded', 'a=b'],
    [{ body: '<a>é</a>', contentType: 'xml' }, 'application/xml; charset=utf-8', '<a>é</a>'],
    [{ body: 'a,b\n', contentType: 'csv' }, 'text/csv; charset=utf-8', 'a,b\n'],
    [{ method: 'PROPFIND', body: 'x' }, 'text/plain; charset=utf-8', 'x'],
    [{ body: 'x', headers: { 'Content-Type': 'a/b' } }, 'a/b', 'x'],
    [{ body: Buffer.from('bytes') }, 'application/octet-stream', 'bytes'],
  ])('labels the body of %o', async (request, type, text) => {
    const server = await serve([204]);
    const { body } = await firstValueFrom(
      server.client(transport).request({ url: '/', ...request }),
    );
    expect(body).toBeUndefined();
    const method = request.method?.toUpperCase() ?? 'POST';
    expect(server.seen[0]).toMatchObject({ method, text, headers: { 'content-type': type } });
  });

  it('sends multipart bodies, whatever type the client defaults to', async () => {
    const server = await serve([200]);
    const http = server.client({ ...transport, headers: { 'content-type': 'application/json' } });
    const file = { data: 'a,b', filename: 'day.csv', contentType: 'text/csv' };
    await firstValueFrom(http.request({ url: '/', multipart: { n: [1, 2], file } }));
    const { text, headers } = server.seen[0]!;
    const boundary = /^multipart\/form-data; boundary=(.+)/.exec(headers['content-type']!)![1];
    const parts = text.split(`--${boundary}`).slice(1, -1);
    expect(parts.map((part) => part.replace('\r\nContent-Disposition: form-data; ', ''))).toEqual([
      'name="n"\r\n\r\n1\r\n',
      'name="n"\r\n\r\n2\r\n',
      'name="file"; filename="day.csv"\r\nContent-Type: text/csv\r\n\r\na,b\r\n',
    ]);
  });

  it.each<[string, string | Buffer, unknown]>([
    ['application/json', '{"id":9007199254740993}', { id: 9007199254740993n }],
    ['Application/Problem+JSON; charset=UTF-8', '\ufeff[1]', [1]],
    ['text/csv; charset="ISO-8859-1"', Buffer.from([0xe9, 0x80]), 'é€'],
    ['text/plain', Buffer.from('\ufeffhé', 'utf16le'), 'hé'],
    ['text/plain', '{"a":1}', '{"a":1}'],
    [
      'application/xml',
      Buffer.from('<?xml version="1.0" encoding="latin1"?>é', 'latin1'),
      '<?xml version="1.0" encoding="latin1"?>é',
    ],
    ['image/png', Buffer.from([0x89, 0]), Uint8Array.of(0x89, 0)],
    ['application/json', '', undefined],
  ])('reads %s', async (type, sent, expected) => {
    const server = await serve([200, sent, { 'content-type': type }]);
    expect((await firstValueFrom(server.client(transport).request({ url: '/' }))).body).toEqual(
      expected,
    );
  });

  it('caps a reply after inflating it', async () => {
    const zipped = gzipSync('x'.repeat(100_000));
    const server = await serve([200, zipped, { 'content-encoding': 'gzip' }]);
    const get = (maxResponseBytes: number) =>
      server.client(transport).request<string>({ url: '/', maxResponseBytes });
    expect((await firstValueFrom(get(100_000))).body).toHaveLength(100_000);
    expect(await failureOf(get(99_999))).toMatchObject({ code: 'LIMIT_EXCEEDED', status: 200 });
  });

  it('fails on a reply that is cut short', async () => {
    const server = await serve(({ response }) => {
      response.writeHead(200, { 'content-length': 9 }).write('a,b', () => response.destroy());
      return undefined;
    });
    const error = await failureOf(server.client(transport).request({ url: '/', retry: false }));
    expect(error).toMatchObject({ code: 'DISCONNECTED', sent: true });
  });

  it('times out on a body that stalls', async () => {
    const server = await serve(({ response }) => void response.write('a'));
    const request$ = server.client(transport).request({ url: '/', timeoutMs: 200, retry: false });
    expect(await failureOf(request$)).toMatchObject({ code: 'TIMEOUT', sent: true });
  });

  it('aborts when unsubscribed', async () => {
    const server = await serve(hang);
    const { subscription } = watch(server.client(transport).request({ url: '/' }));
    const [seen] = await server.arrivals.count(1);
    subscription.unsubscribe();
    await once(seen!.response, 'close');
    expect(seen!.response.writableEnded).toBe(false);
  });
});

describe('auth', () => {
  it('sends basic and bearer credentials, fresh for each attempt', async () => {
    const server = await serve([503], [200]);
    let count = 0;
    function freshToken() {
      count++;
      return Promise.resolve({ bearer: `t${count}\n` });
    }
    const http = server.client({ auth: freshToken });
    await firstValueFrom(http.request({ url: '/' }));
    await firstValueFrom(http.request({ url: '/', auth: { username: 'zoë', password: 'a: b\n' } }));
    await firstValueFrom(
      server.client({ baseUrl: server.baseUrl.replace('//', '//u:p%40+s@') }).request({ url: '' }),
    );
    expect(server.seen.map(({ headers }) => headers.authorization)).toEqual([
      'Bearer t1',
      'Bearer t2',
      `Basic ${Buffer.from('zoë:a: b').toString('base64')}`,
      `Basic ${btoa('u:p@+s')}`,
    ]);
  });
});

describe('failures', () => {
  it.each([
    [401, { error: { message: 'bad key' } }, 'UNAUTHORIZED', 'bad key'],
    [415, [{ status: 415, message: 'wrong type' }], 'SERVER_ERROR', 'wrong type'],
    [429, 'slow down', 'RATE_LIMITED', 'slow down'],
    [502, 'x'.repeat(501), 'SERVER_ERROR', undefined],
  ])('makes a %i a typed error that holds its body', async (status, data, code, serverMessage) => {
    const server = await serve([status, data]);
    const error = await failureOf(server.client().request({ url: '/' }));
    expect(error).toMatchObject({ name: 'MillraceError', code, status, data });
    expect(error.serverMessage).toBe(serverMessage);
  });

  it('hands over a status that the caller accepts, without the codec', async () => {
    const server = await serve([404, { gone: true }]);
    const check = () => expect.unreachable();
    const request = { url: '/', acceptStatus: () => true, check, codec: c.string };
    expect((await firstValueFrom(server.client().request(request))).body).toEqual({ gone: true });
  });

  it('names what does not decode', async () => {
    const json = { 'content-type': 'application/json' };
    const server = await serve(
      [200, '{"n":"7"}'],
      [200, { n: 'x' }],
      [200, '{', json],
      [200, Buffer.of(0xff), json],
    );
    const get$ = server.client().request({ url: '/', codec: c.object('N', { n: c.amount }) });
    expect((await firstValueFrom(get$)).body).toEqual({ n: 7n });
    expect(await failureOf(get$)).toMatchObject({ code: 'DECODE_FAILED', field: 'n' });
    expect(await failureOf(get$)).toMatchObject({ code: 'DECODE_FAILED', data: '{' });
    expect((await failureOf(get$)).message).toContain('charset utf-8');
  });

  it('masks every credential that a server echoes, in errors and traces', async () => {
    const server = await serve(({ url, headers, text }) => [
      400,
      { message: `${url} pass-SECRET-1 SECRET-6`, headers, text },
    ]);
    const traces: unknown[] = [];
    const http = server.client({
      auth: { username: 'me', password: 'pass-SECRET-1' },
      headers: { 'X-Custom': 'SECRET-2', cookie: 'a=SECRET-6; b=1' },
      secrets: ['SECRET-3'],
      trace: (trace) => traces.push(trace),
    });
    const error = await failureOf(
      http.request({
        url: '/SECRET-3',
        query: { apiKey: 'SECRET-4' },
        form: { token: 'SECRET-5' },
      }),
    );
    expect(error.message).toContain('[redacted]');
    expect(traces).toMatchObject([{ method: 'POST', status: 400 }]);
    // `bWU6` is how the Basic token starts: "me:" in base64.
    expect(everythingIn([error, traces])).not.toMatch(/SECRET|bWU6/);
  });

  it.each<[Partial<HttpRequest>, RegExp]>([
    [{ url: undefined }, /url is missing/],
    [{ url: 'example.com/x' }, /url must be like/],
    [{ url: 'file:///x' }, /url must be like/],
    [{ method: 'GET', body: {} }, /GET cannot carry a body/],
    [{ method: 'GE T' }, /method must be/],
    [{ body: 'a', form: {} }, /only one of/],
    [{ body: new ReadableStream() }, /stream/],
    [{ body: [{ a: 1 }], contentType: 'CSV' }, /sent as JSON, not as text\/csv/],
    [{ body: 'a=b', contentType: 'form' }, /contentType must be/],
    [{ query: { a: {} as never } }, /a must be text/],
    [{ query: { a: NaN } }, /a must be text/],
    [{ headers: { a: 'b\r\nc: d' } }, /forbidden character/],
    [{ auth: { bearer: undefined as never } }, /auth.bearer is missing/],
    [{ auth: { username: 'a', password: undefined as never } }, /auth must be/],
    [{ timeoutMs: 0 }, /timeoutMs/],
    [{ retry: { factor: 0 } }, /factor/],
    [{ parse: 'xml' as never }, /parse must be/],
  ])('throws at once for %o', (request, message) => {
    expect(() => createHttp().request({ url: 'http://127.0.0.1/', ...request })).toThrow(message);
  });
});

describe('closing', () => {
  it('fails requests, completes polls and sends nothing more', async () => {
    const server = await serve(hang);
    const closed$ = new Subject<void>();
    const http = server.client({ closed$ });
    const pending = failureOf(http.request({ url: '/' }));
    const polled = watch(http.poll({ url: '/' }));
    await server.arrivals.count(2);
    closed$.next();
    expect(await pending).toMatchObject({ code: 'CLOSED' });
    expect(await polled.ended).toBeUndefined();
    http.close();
    expect(await failureOf(http.paginate({ url: '/' }))).toMatchObject({ code: 'CLOSED' });
    expect(server.seen).toHaveLength(2);
  });
});

describe('URLs', () => {
  const base = new URL('http://127.0.0.1/api/');
  const text = fc.string({ unit: 'grapheme', minLength: 1 });

  it('keep any value within its segment or parameter', () => {
    const property = fc.property(text, text, (name, value) => {
      fc.pre(!/^\.{1,2}$/.test(value));
      const url = withQuery(resolveUrl(urlPath`/a/${value}/b`, base), { [name]: value });
      expect(url.pathname.split('/').map(decodeURIComponent)).toEqual(['', 'api', 'a', value, 'b']);
      expect([...url.searchParams]).toEqual([[name, value]]);
    });
    fc.assert(property, { seed: 7 });
    expect(() => urlPath`/a/${'..'}`).toThrow(/path segment/);
  });

  it.each(['//localhost/x', '\\\\localhost/x', '@localhost', 'a:b'])(
    'keep %s on the base',
    (url) => {
      expect(resolveUrl(url, base).origin).toBe(base.origin);
    },
  );
});
