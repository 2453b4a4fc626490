import { type IncomingMessage, STATUS_CODES } from 'node:http';
import type { Duplex } from 'node:stream';
import { MillraceError } from '@millrace/core';
import { catchError, defer, map, type Observable, of, timeout } from 'rxjs';
import type { RelayContext } from './epoch.js';
import type { RelayOptions } from './options.js';
import { originCheck } from './origin.js';
import { describeError } from './reporter.js';
import { sessionOf } from './verdict.js';

export interface Refusal {
  readonly error: MillraceError;
  readonly status: number;
}

/** Emits the client's session, which is `undefined` if it has none, or why it is refused. */
export type Gate = (
  request: IncomingMessage,
  clients: number,
) => Observable<{ readonly session: unknown } | Refusal>;

/** Joined as text: as a reference, `//name` would be read as a host. */
export function urlOf({ url = '' }: IncomingMessage): URL {
  return new URL(`http://relay.invalid${url.startsWith('/') ? url : '/'}`);
}

export function refuseUpgrade(tcp: Duplex, status: number, body: string): void {
  const head = [
    `HTTP/1.1 ${status} ${STATUS_CODES[status] ?? ''}`,
    'Connection: close',
    'Content-Type: text/plain',
    `Content-Length: ${Buffer.byteLength(body)}`,
  ];
  tcp.on('error', () => undefined).end(`${head.join('\r\n')}\r\n\r\n${body}`, () => tcp.destroy());
}

export function createGate(
  { origins, authorize }: RelayOptions,
  { limits, reporter }: RelayContext,
): Gate {
  const allowsOrigin = originCheck(origins);

  function refuse(status: 401 | 403 | 503, summary: string, reason: string): Refusal {
    reporter.info('clients', `refused a client: ${reason}`);
    const retryable = status === 503;
    const code = retryable ? 'CONNECT_FAILED' : 'UNAUTHORIZED';
    return { status, error: new MillraceError(code, summary, { status, retryable }) };
  }

  const decide: Gate = (request, clients) => {
    const { headers } = request;
    const { origin } = headers;
    if (origin !== undefined && !allowsOrigin(origin)) {
      const reason = `the origin ${JSON.stringify(origin)} is not in \`origins\``;
      return of(refuse(403, 'The relay does not serve this origin', reason));
    }
    if (clients >= limits.maxClients) {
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

  return (request, clients) =>
    defer(() => decide(request, clients)).pipe(
      catchError((error: unknown) =>
        of(refuse(503, 'The relay could not check this client', describeError(error))),
      ),
    );
}
