import { MillraceError } from '@millrace/core';
import { invalid } from './url.js';
function toResponse(message, method) {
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
  const chunks = message[Symbol.asyncIterator]();
  const body = new ReadableStream({
    async pull(controller) {
      const { value } = await chunks.next();
      if (value) controller.enqueue(value);
      else controller.close();
    },
    cancel: () => void message.destroy(),
  });
  const isZipped = /^gzip$/i.test(headers.get('content-encoding') ?? '');
  const plain = isZipped ? body.pipeThrough(new DecompressionStream('gzip')) : body;
  return new Response(plain, { status, headers });
}
/**
 * Node's `fetch` takes neither an `http.Agent` nor TLS settings, so with those a request goes
 * through `node:http`. That is looked up rather than imported, which keeps it from bundlers.
 */
export function chooseFetch({ agent, tls, fetch: custom }) {
  if (!agent && !tls) return custom ?? ((url, init) => fetch(url, init));
  if (custom) throw invalid('fetch cannot be combined with agent or tls');
  const node = globalThis.process;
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
    const settings = { ...tls, agent: agent, method, headers, signal };
    const message = await new Promise((resolve, reject) => {
      request(url, settings, resolve).on('error', reject).end(bytes);
    });
    return toResponse(message, method);
  };
}
