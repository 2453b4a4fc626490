import { type IncomingMessage, STATUS_CODES } from 'node:http';
import type { Duplex } from 'node:stream';
import { MillraceError } from '@millrace/core';
import { catchError, defer, map, noop, type Observable, of, timeout } from 'rxjs';
import type { RelayContext } from './context.js';
import { sessionOf } from './hook-answers.js';
import type { RelayOptions } from './options.js';
import { originCheck } from './origin.js';
import { messageOf } from './reporter.js';

export interface Refusal {
  readonly error: MillraceError;
  /** The HTTP status. */
  readonly status: number;
}

/**
 * Decides on an upgrade request, by its origin, the number of other clients and `authorize`. It emits
 * either the client's session, which is `undefined` without `authorize`, or a refusal.
 */
export type Admit = (
  request: IncomingMessage,
  otherClients: number,
) => Observable<{ readonly session: unknown } | Refusal>;

/** The path is appended as text, because `new URL(path, base)` would read `//name` as a host. */
export function urlOf({ url = '' }: IncomingMessage): URL {
  return new URL(`http://relay.invalid${url.startsWith('/') ? url : '/'}`);
}

/** Answers an upgrade request with an HTTP error, and closes its socket. */
export function refuseUpgrade(tcp: Duplex, status: number, body: string): void {
  const head = [
    `HTTP/1.1 ${status} ${STATUS_CODES[status] ?? ''}`,
    'Connection: close',
    'Content-Type: text/plain',
    `Content-Length: ${Buffer.byteLength(body)}`,
  ];
  tcp.on('error', noop);
  tcp.end(`${head.join('\r\n')}\r\n\r\n${body}`, () => tcp.destroy());
}

export function createAdmission(
  { origins, authorize }: RelayOptions,
  { limits, reporter }: RelayContext,
): Admit {
  const allowsOrigin = originCheck(origins);

  /** The client is told the `summary`, and the operator the `reason`. */
  function refuse(status: 401 | 403 | 503, summary: string, reason: string): Refusal {
    reporter.info('clients', `refused a client: ${reason}`);
    const retryable = status === 503;
    const code = retryable ? 'CONNECT_FAILED' : 'UNAUTHORIZED';
    return { status, error: new MillraceError(code, summary, { status, retryable }) };
  }

  const decide: Admit = (request, otherClients) => {
    const { headers } = request;
    const { origin } = headers;
    if (origin !== undefined && !allowsOrigin(origin)) {
      const reason = `the origin ${JSON.stringify(origin)} is not in \`origins\``;
      return of(refuse(403, 'The relay does not serve this origin', reason));
    }
    if (otherClients >= limits.maxClients) {
      return of(refuse(503, 'The relay is full', `\`maxClients\` is ${limits.maxClients}`));
    }
    if (!authorize) return of({ session: undefined });
    const { remoteAddress } = request.socket;
    return sessionOf(authorize({ url: urlOf(request), headers, remoteAddress })).pipe(
      timeout({ first: limits.requestTimeoutMs }),
      map((session) =>
        session
          ? { session }
          : refuse(401, 'The relay refused the credentials', '`authorize` said no'),
      ),
    );
  };

  return (request, otherClients) =>
    defer(() => decide(request, otherClients)).pipe(
      catchError((error: unknown) =>
        of(refuse(503, 'The relay could not check this client', messageOf(error))),
      ),
    );
}
