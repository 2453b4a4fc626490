import type { Agent, IncomingMessage } from 'node:http';
import type { Readable } from 'node:stream';
import { MillraceError } from '@millrace/core';
import { badEncoding } from './failures.js';
import type { HttpOptions } from './options.js';
import { invalid } from './url.js';

export type Fetch = NonNullable<HttpOptions['fetch']>;

/** As many as `fetch` allows. Each costs a decompressor. */
const MAX_ENCODINGS = 5;

/** Undoes the encodings that `fetch` would, no faster than the result is read. */
function inflated(message: IncomingMessage, host: string): Readable {
  const zlib = process.getBuiltinModule('node:zlib');
  const { pipeline } = process.getBuiltinModule('node:stream');
  const names = message.headers['content-encoding']?.toLowerCase().match(/[^\s,]+/g) ?? [];
  if (names.length > MAX_ENCODINGS) {
    message.destroy();
    throw badEncoding(host, `too many content-encodings: ${names.length}`);
  }
  if (!names.every((name) => /^((x-)?gzip|deflate|br)$/.test(name))) return message;
  return names.reduceRight<Readable>((source, name) => {
    const inflate = name === 'br' ? zlib.createBrotliDecompress() : zlib.createUnzip();
    // The reader meets any error on the last stream.
    return pipeline(source, inflate, () => undefined);
  }, message);
}

function toResponse(message: IncomingMessage, method: string, host: string): Response {
  const status = message.statusCode ?? 0;
  const headers = new Headers();
  for (const [name, values = []] of Object.entries(message.headersDistinct)) {
    for (const value of values) headers.append(name, value);
  }
  const isEmpty = headers.get('content-length') === '0' || [204, 205, 304].includes(status);
  if (isEmpty || method === 'HEAD') {
    message.resume();
    return new Response(null, { status, headers });
  }
  const plain = inflated(message, host);
  const chunks = plain[Symbol.asyncIterator]() as AsyncIterator<Uint8Array<ArrayBuffer>, void>;
  const body = new ReadableStream<BufferSource>({
    async pull(controller) {
      const { value } = await chunks.next();
      if (value) controller.enqueue(value);
      else controller.close();
    },
    cancel: () => void plain.destroy(),
  });
  return new Response(body, { status, headers });
}

/**
 * Node's `fetch` takes neither an `http.Agent` nor TLS settings, so with those a request goes
 * through `node:http`. That is looked up rather than imported, which keeps it from bundlers.
 */
export function chooseFetch({ agent, tls, fetch: custom }: HttpOptions): Fetch {
  if (!agent && !tls) return custom ?? ((url, init) => fetch(url, init));
  if (custom) throw invalid('fetch cannot be combined with agent or tls');
  const node = globalThis.process as Partial<NodeJS.Process> | undefined;
  const http = node?.getBuiltinModule?.('node:http');
  const https = node?.getBuiltinModule?.('node:https');
  if (!http || !https) throw new MillraceError('UNSUPPORTED', 'agent and tls need Node');

  return async (url, { method = 'GET', body, ...init }) => {
    // Lets the platform encode the body, and choose the boundary of a multipart one.
    const encoded = new Request(url, { method, body, headers: init.headers });
    const bytes = body == null ? undefined : new Uint8Array(await encoded.arrayBuffer());
    const headers = {
      ...{ accept: '*/*', 'accept-encoding': 'gzip', 'user-agent': 'node' },
      ...Object.fromEntries(encoded.headers),
      ...(bytes && { 'content-length': bytes.length }),
    };
    const { request } = url.startsWith('https:') ? https : http;
    const signal = init.signal ?? undefined;
    const settings = { ...(tls as object), agent: agent as Agent, method, headers, signal };
    const message = await new Promise<IncomingMessage>((resolve, reject) => {
      request(url, settings, resolve).on('error', reject).end(bytes);
    });
    return toResponse(message, method, new URL(url).host);
  };
}
