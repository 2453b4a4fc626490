import { once } from 'node:events';
import { brotliCompressSync, deflateSync, gzipSync } from 'node:zlib';
import { firstValueFrom } from 'rxjs';
import { describe, expect, it } from 'vitest';
import { failureOf, type Seen, serve, transports } from '../fixtures/http.js';
import { createHttp } from './index.js';

const repeated = (bytes: Buffer, times: number) => Buffer.concat(Array(times).fill(bytes));
/** Gzip members add up, so a bomb is cheap to make: this one holds 1 GiB. */
const GIBIBYTE = repeated(gzipSync(Buffer.alloc(2 ** 20)), 1024);

/** Writes for as long as the client reads. */
function flood({ response }: Seen) {
  const chunk = Buffer.alloc(65_536);
  const fill = () => {
    let hasRoom = true;
    while (hasRoom) hasRoom = response.write(chunk);
  };
  response.on('drain', fill);
  fill();
  return undefined;
}

async function hungUp({ response }: Seen) {
  if (!response.closed) await once(response, 'close');
}

describe.each(transports)('through %s', (_, transport) => {
  it('an endless body is refused at the cap, once, and its connection closed', async () => {
    const server = await serve(flood);
    const error = await failureOf(server.client(transport).request({ url: '/' }));
    expect(error).toMatchObject({ code: 'LIMIT_EXCEEDED', status: 200, retryable: false });
    expect(error.message).toMatch(/over 33554432 bytes.*maxResponseBytes/);
    expect(server.seen).toHaveLength(1);
    await hungUp(server.seen[0]!);
  });

  it('an endless trickle costs one timeout, not one for each retry', async () => {
    const server = await serve(({ response }) => {
      const drip = setInterval(() => response.write('x'), 5);
      response.on('close', () => clearInterval(drip));
      return undefined;
    });
    const error = await failureOf(server.client(transport).request({ url: '/', timeoutMs: 1000 }));
    expect(error).toMatchObject({ code: 'TIMEOUT', status: 200 });
    expect(error.message).toMatch(/still sending.*endless/);
    expect(server.seen).toHaveLength(1);
  });

  it.each([
    [{ 'content-type': 'text/event-stream' }, 'UNSUPPORTED'],
    [{ 'content-length': String(2 ** 40) }, 'LIMIT_EXCEEDED'],
  ])('%o is refused on sight', async (headers, code) => {
    const server = await serve(({ response }) => void response.writeHead(200, headers).write('x'));
    expect(await failureOf(server.client(transport).request({ url: '/' }))).toMatchObject({ code });
    await hungUp(server.seen[0]!);
  });

  it('an event stream that ends can be read as text, and HEAD can name any length', async () => {
    const server = await serve(
      [200, 'data: 1\n\n', { 'content-type': 'text/event-stream' }],
      [200, '', { 'content-length': String(2 ** 40) }],
    );
    const http = server.client(transport);
    expect((await firstValueFrom(http.request({ url: '/', parse: 'text' }))).body).toBe(
      'data: 1\n\n',
    );
    expect((await firstValueFrom(http.request({ url: '/', method: 'HEAD' }))).status).toBe(200);
  });

  it('an endless error page keeps its status, and never passes for an empty one', async () => {
    const server = await serve((seen) => {
      seen.response.writeHead(404);
      flood(seen);
      return undefined;
    });
    const http = server.client({ ...transport, maxResponseBytes: 1000 });
    expect(await failureOf(http.request({ url: '/' }))).toMatchObject({ code: 'SERVER_ERROR' });
    expect(await failureOf(http.request({ url: '/', acceptStatus: () => true }))).toMatchObject({
      code: 'LIMIT_EXCEEDED',
      status: 404,
    });
  });

  it.each([
    ['a 1 GiB bomb', 'gzip', GIBIBYTE, 'LIMIT_EXCEEDED'],
    ['a bomb in a bomb', 'gzip, gzip', repeated(gzipSync(GIBIBYTE), 100), 'LIMIT_EXCEEDED'],
    ['a thousand encodings', Array(1000).fill('gzip').join(), Buffer.of(0), 'DECODE_FAILED'],
    ['broken gzip', 'gzip', Buffer.from('not gzip at all'), 'DECODE_FAILED'],
    ['broken Brotli', 'br', Buffer.alloc(20, 0xff), 'DECODE_FAILED'],
  ])('%s is refused, once', async (_, encoding, body, code) => {
    const server = await serve([200, body, { 'content-encoding': encoding }]);
    expect(await failureOf(server.client(transport).request({ url: '/' }))).toMatchObject({ code });
    expect(server.seen).toHaveLength(1);
  });

  it.each([
    ['br', brotliCompressSync('plain')],
    ['deflate', deflateSync('plain')],
    ['X-GZIP', gzipSync('plain')],
    ['gzip, br', brotliCompressSync(gzipSync('plain'))],
  ])('%s is inflated', async (encoding, body) => {
    const server = await serve([200, body, { 'content-encoding': encoding }]);
    expect((await firstValueFrom(server.client(transport).request({ url: '/' }))).body).toBe(
      'plain',
    );
  });
});

it("does not abort what fetch has already refused, which Node's would not survive", async () => {
  const signals: AbortSignal[] = [];
  const fetch = (_: string, { signal }: RequestInit) => {
    signals.push(signal!);
    return Promise.reject(new TypeError('fetch failed'));
  };
  await failureOf(createHttp({ fetch, retry: false }).request({ url: 'http://127.0.0.1/' }));
  expect(signals).toMatchObject([{ aborted: false }]);
});
