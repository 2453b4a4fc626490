// Sends a request through `node:http`, for the options `agent` and `tls`. Redirects, cookies,
// timeouts and size limits are not handled here, since they are the same for every `fetch`.
//
// Undici cannot take this file's place. It has no way to use an `http.Agent`, which is what `agent`
// is. For `tls` alone it would ignore `ca` on Bun, bypass `http.globalAgent`, drop a `Host` header,
// refuse the ports that browsers block, and accept gzip that is cut short. The tests beside this
// file hold most of those differences.
//
// Node's modules are looked up and not imported, which keeps them out of browser bundles.
import type { Agent, IncomingMessage, RequestOptions } from 'node:http';
import type { Readable } from 'node:stream';
import { MillraceError } from '@millrace/core';
import { decompressionFailure } from './failures.js';
import type { HttpOptions } from './options.js';

const DEFAULT_HEADERS = { accept: '*/*', 'accept-encoding': 'gzip', 'user-agent': 'node' };
const STATUSES_WITHOUT_BODY = [204, 205, 304];
const KNOWN_ENCODINGS = ['gzip', 'x-gzip', 'deflate', 'br'];
/** Each encoding costs a decompressor. Node's `fetch` has the same limit. */
const MAX_ENCODINGS = 5;

/** Undoes a body's `Content-Encoding`, no faster than the result is read. */
function decompress(message: IncomingMessage, host: string): Readable {
  const zlib = process.getBuiltinModule('node:zlib');
  const { pipeline } = process.getBuiltinModule('node:stream');
  const encodings = message.headers['content-encoding']?.toLowerCase().match(/[^\s,]+/g) ?? [];
  if (encodings.length > MAX_ENCODINGS) {
    message.destroy();
    throw decompressionFailure(host, `too many content-encodings: ${encodings.length}`);
  }
  if (!encodings.every((encoding) => KNOWN_ENCODINGS.includes(encoding))) return message;

  let body: Readable = message;
  for (const encoding of encodings.reverse()) {
    const decompressor = encoding === 'br' ? zlib.createBrotliDecompress() : zlib.createUnzip();
    // The callback has nothing to do, since any error also reaches the reader of the last stream.
    body = pipeline(body, decompressor, () => undefined);
  }
  return body;
}

function toWebStream(body: Readable): ReadableStream<BufferSource> {
  const chunks = body[Symbol.asyncIterator]() as AsyncIterator<Uint8Array<ArrayBuffer>, void>;
  return new ReadableStream<BufferSource>({
    async pull(controller) {
      const { value } = await chunks.next();
      if (value) controller.enqueue(value);
      else controller.close();
    },
    cancel() {
      body.destroy();
    },
  });
}

function toResponse(message: IncomingMessage, method: string, host: string): Response {
  const status = message.statusCode ?? 0;
  const headers = new Headers();
  for (const [name, values = []] of Object.entries(message.headersDistinct)) {
    for (const value of values) headers.append(name, value);
  }
  const isEmpty = headers.get('content-length') === '0' || STATUSES_WITHOUT_BODY.includes(status);
  if (isEmpty || method === 'HEAD') {
    // The connection is not reused until its message has been read to the end.
    message.resume();
    return new Response(null, { status, headers });
  }
  return new Response(toWebStream(decompress(message, host)), { status, headers });
}

/** Has the platform's `Request` encode the body, and choose the boundary of a multipart one. */
async function encodeRequest(
  url: string,
  { method, headers: given, body }: RequestInit,
): Promise<{ headers: RequestOptions['headers']; bytes?: Uint8Array }> {
  const request = new Request(url, { method, headers: given, body });
  const headers = { ...DEFAULT_HEADERS, ...Object.fromEntries(request.headers) };
  if (body == null) return { headers };
  const bytes = new Uint8Array(await request.arrayBuffer());
  return { headers: { ...headers, 'content-length': bytes.length }, bytes };
}

/** Gives a `fetch` that uses an `http.Agent` and TLS settings. It follows no redirect. */
export function createNodeHttpFetch({
  agent,
  tls,
}: HttpOptions): (url: string, init: RequestInit) => Promise<Response> {
  const node = globalThis.process as Partial<NodeJS.Process> | undefined;
  const http = node?.getBuiltinModule?.('node:http');
  const https = node?.getBuiltinModule?.('node:https');
  if (!http || !https) throw new MillraceError('UNSUPPORTED', 'agent and tls need Node');

  return async (url, init) => {
    const method = init.method ?? 'GET';
    const { headers, bytes } = await encodeRequest(url, init);
    const options: RequestOptions = {
      ...(tls as object),
      agent: agent as Agent,
      method,
      headers,
      signal: init.signal ?? undefined,
    };
    const { request } = url.startsWith('https:') ? https : http;
    const message = await new Promise<IncomingMessage>((resolve, reject) => {
      request(url, options, resolve).on('error', reject).end(bytes);
    });
    return toResponse(message, method, new URL(url).host);
  };
}
