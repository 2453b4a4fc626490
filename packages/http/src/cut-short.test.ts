// Replies that end early. Node's `fetch` passes some of them as whole, and `node:http` does not.
import { brotliCompressSync, deflateSync, gzipSync } from 'node:zlib';
import { describe, expect, it } from 'vitest';
import { failureOf, type Seen, serve, transports } from '../fixtures/http.js';

const LIST = Buffer.from(JSON.stringify(Array.from({ length: 5000 }, (_, index) => index)));
const GZIPPED = gzipSync(LIST);

/** Sends the first half of a body. Then it either drops the connection or ends the reply. */
function half(body: Buffer, headers: Record<string, string>, ending: 'drop' | 'end') {
  return ({ response }: Seen) => {
    response.writeHead(200, { 'content-type': 'application/json', ...headers });
    response.write(body.subarray(0, body.length / 2), () => {
      if (ending === 'drop') response.destroy();
      else response.end();
    });
    return undefined;
  };
}

const gzip = { 'content-encoding': 'gzip' };
const closing = { connection: 'close' };
const lengthOf = (body: Buffer) => ({ 'content-length': String(body.length) });

const CAUGHT_BY_BOTH = [
  ['a body below its length', half(LIST, { ...lengthOf(LIST), ...closing }, 'drop')],
  ['gzip below its length', half(GZIPPED, { ...lengthOf(GZIPPED), ...gzip }, 'drop')],
  ['chunks with no end', half(LIST, {}, 'drop')],
  ['chunks of gzip with no end', half(GZIPPED, gzip, 'drop')],
] as const;

const MISSED_BY_FETCH = [
  ['chunks with no end after `Connection: close`', half(LIST, closing, 'drop')],
  ['half of gzip', half(GZIPPED, gzip, 'end')],
  ['half of deflate', half(deflateSync(LIST), { 'content-encoding': 'deflate' }, 'end')],
  ['half of Brotli', half(brotliCompressSync(LIST), { 'content-encoding': 'br' }, 'end')],
] as const;

describe.each(transports)('through %s', (_, transport) => {
  it.each(CAUGHT_BY_BOTH)('text fails on %s', async (_, step) => {
    const http = (await serve(step)).client({ ...transport, retry: false });
    const error = await failureOf(http.request({ url: '/', parse: 'text' }));
    expect(error).toMatchObject({ code: 'DISCONNECTED', sent: true, retryable: true });
  });

  it.each(MISSED_BY_FETCH)('a JSON array fails on %s', async (_, step) => {
    const http = (await serve(step)).client({ ...transport, retry: false });
    const error = await failureOf(http.request({ url: '/' }));
    expect(error.code).toMatch(/^(DISCONNECTED|DECODE_FAILED)$/);
  });
});

it.each(MISSED_BY_FETCH)('with `tls`, text fails on %s', async (_, step) => {
  const http = (await serve(step)).client({ tls: {}, retry: false });
  const error = await failureOf(http.request({ url: '/', parse: 'text' }));
  expect(error).toMatchObject({ code: 'DISCONNECTED', sent: true, retryable: true });
});
