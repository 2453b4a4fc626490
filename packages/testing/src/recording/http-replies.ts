import type { RequestListener } from 'node:http';
import type { HttpEntry } from './entries.js';

/** These describe one transfer of a body, and a recording holds the body itself. */
export const TRANSFER_HEADER =
  /^(connection|keep-alive|content-length|content-encoding|transfer-encoding)$/i;

/**
 * A request as text to compare. It leaves out the host, the order of parameters, and the parameter
 * `_`, which only defeats caches.
 */
function canonical(method: string, url: URL): string {
  const query = new URLSearchParams(url.search);
  query.delete('_');
  query.sort();
  return `${method.toUpperCase()} ${url.pathname}?${query.toString()}`;
}

/** A masked credential matches whatever a client sends in its place. */
function patternOf({ method = 'GET', url }: HttpEntry): RegExp {
  const parts = canonical(method, new URL(url)).split(/\[redacted\]|%5Bredacted%5D/);
  const literals = parts.map((part) => part.replace(/[\\^$.*+?()[\]{}|]/g, '\\$&'));
  return new RegExp(`^${literals.join('[^/&?]*')}$`);
}

/** Answers equal requests with their recorded replies in order, and repeats the last. */
export function answerFrom(entries: readonly HttpEntry[]): RequestListener {
  const replies = entries.map((entry) => ({ entry, pattern: patternOf(entry), used: false }));
  return (request, response) => {
    const asked = canonical(request.method ?? 'GET', new URL(`http://replay${request.url ?? ''}`));
    const matches = replies.filter(({ pattern }) => pattern.test(asked));
    const reply = matches.find(({ used }) => !used) ?? matches.at(-1);
    if (!reply) {
      response.writeHead(404).end('The recording has no reply to this request');
      return;
    }
    reply.used = true;
    const { status = 200, headers = {}, data } = reply.entry;
    try {
      response.setHeader('content-type', 'application/json');
      for (const [name, value] of Object.entries(headers)) {
        if (!TRANSFER_HEADER.test(name)) response.setHeader(name, value);
      }
      response.writeHead(status).end(data);
    } catch {
      response.writeHead(500).end('The recorded reply has a header that HTTP forbids');
    }
  };
}
