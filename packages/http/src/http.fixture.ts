import type { IncomingHttpHeaders, ServerResponse } from 'node:http';
import { buffer } from 'node:stream/consumers';
import { inspect } from 'node:util';
import type { MillraceError } from '@millrace/core';
import { watch } from '@millrace/support';
import { owned } from '@millrace/support/vitest';
import { startServer } from '@millrace/testing';
import { type Observable, ReplaySubject } from 'rxjs';
import { createHttp, type HttpOptions } from './index.js';

export interface Seen {
  method: string;
  url: string;
  headers: IncomingHttpHeaders;
  bytes: Buffer;
  text: string;
  at: number;
  response: ServerResponse;
}

/** An object body is sent as JSON. */
export type Answer = [status: number, body?: unknown, headers?: Record<string, string | string[]>];
type Script = Answer | ((seen: Seen, index: number) => Answer | undefined);

/** A server that gives each answer in turn, then the last for ever. `undefined` leaves it hanging. */
export async function serve(...script: Script[]) {
  const seen: Seen[] = [];
  const seen$ = new ReplaySubject<Seen>();
  const server = await startServer({
    onRequest: (request, response) =>
      void buffer(request).then((bytes) => {
        const { method = '', url = '', headers } = request;
        const entry = { method, url, headers, bytes, text: String(bytes), response };
        const index = seen.push({ ...entry, at: performance.now() }) - 1;
        const step = script[Math.min(index, script.length - 1)] ?? [200];
        const answer = typeof step === 'function' ? step(seen[index]!, index) : step;
        if (answer) {
          const [status, body = '', fields] = answer;
          const isRaw = typeof body === 'string' || body instanceof Uint8Array;
          const type = isRaw ? {} : { 'content-type': 'application/json' };
          response
            .writeHead(status, { ...type, ...fields })
            .end(isRaw ? body : JSON.stringify(body));
        }
        seen$.next(seen[index]!);
      }),
  });
  const client = (options: HttpOptions = {}) =>
    owned(createHttp({ baseUrl: server.baseUrl, retry: { initialDelayMs: 1 }, ...options }));
  return { ...owned(server), seen, arrivals: watch(seen$), client };
}

export const hang = () => undefined;
export const reset = ({ response }: Seen) => void response.destroy();

export const failureOf = async (source: Observable<unknown>) =>
  (await watch(source).ended) as MillraceError;

export const everythingIn = (value: unknown) => inspect(value, { depth: 20, showHidden: true });

/** The platform's `fetch`, and the path through `node:http` that `agent` and `tls` select. */
export const transports: [string, HttpOptions][] = [
  ['fetch', {}],
  ['node:http', { tls: {} }],
];
