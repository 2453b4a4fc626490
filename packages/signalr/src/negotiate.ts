// The first step of connecting: `/negotiate` gives a connection token and the server's timeouts,
// or sends the client on to another server.
import { decodeValue, MillraceError } from '@millrace/core';
import * as c from '@millrace/core/codecs';
import { catchError, type Observable, of, switchMap } from 'rxjs';
import { createEndpoint, type Endpoint, parseBase, type StepQuery } from './endpoint.js';
import type { SignalROptions } from './types.js';

/** What a negotiation has settled. */
export interface Negotiation {
  readonly endpoint: Endpoint;
  /** The transport and the connection token, which go on every later step but the ping. */
  readonly query: StepQuery;
  /** Absent if the server sends no keep-alives. */
  readonly keepAliveTimeoutMs: number | undefined;
  /** How long the server keeps a session whose link is down. */
  readonly disconnectTimeoutMs: number;
}

/** The fields by which a reply refuses the client or sends it elsewhere. */
interface RefusalOrRedirect {
  readonly Error?: string;
  readonly RedirectUrl?: string;
  readonly AccessToken?: string;
  /** Only ASP.NET Core sends this. */
  readonly availableTransports?: unknown;
}

/** The fields of a reply that accepts the client. Its timeouts are in seconds. */
interface Acceptance {
  readonly ConnectionToken: string;
  readonly ProtocolVersion?: string;
  readonly TryWebSockets?: boolean;
  readonly KeepAliveTimeout?: number;
  readonly DisconnectTimeout?: number;
}

export const PROTOCOLS: readonly string[] = ['1.5', '2.0', '2.1'];
const MAX_REDIRECTS = 10;
const CORE_HINT = 'ASP.NET Core SignalR is another protocol: use @microsoft/signalr for it.';

const optionalText = /* @__PURE__ */ c.optional(c.string);
const optionalSeconds = /* @__PURE__ */ c.optional(c.number);
const refusalOrRedirectCodec = /* @__PURE__ */ c.object<RefusalOrRedirect>('negotiation', {
  Error: optionalText,
  RedirectUrl: optionalText,
  AccessToken: optionalText,
  availableTransports: c.unknown,
});
const acceptanceCodec = /* @__PURE__ */ c.object<Acceptance>('negotiation', {
  ConnectionToken: c.string,
  ProtocolVersion: optionalText,
  TryWebSockets: /* @__PURE__ */ c.optional(c.boolean),
  KeepAliveTimeout: optionalSeconds,
  DisconnectTimeout: optionalSeconds,
});

/** A step over HTTP is part of connecting, so it fails as a refused upgrade would. */
export function failStep(step: string, error: unknown): never {
  if (!(error instanceof MillraceError)) throw error;
  const { code, status, retryable, retryAfterMs, serverMessage, message } = error;
  if (code !== 'SERVER_ERROR' && code !== 'DECODE_FAILED') throw error;
  // ASP.NET Core negotiates by POST, and so answers our GET with 405.
  const hint = status === 405 ? CORE_HINT : 'Check the URL and the name of the hub.';
  const failure = new MillraceError('CONNECT_FAILED', `Cannot ${step}: ${message}`, {
    status,
    retryable,
    retryAfterMs,
    cause: error,
    hint: retryable ? undefined : hint,
  });
  // The message quotes the server already, and the constructor would quote it a second time.
  if (serverMessage) Object.assign(failure, { serverMessage });
  throw failure;
}

function throwIfRefused(host: string, reply: RefusalOrRedirect): void {
  const serverMessage = reply.Error;
  if (reply.availableTransports || serverMessage?.includes('ASP.NET Core')) {
    const details = { serverMessage, hint: CORE_HINT };
    throw new MillraceError('UNSUPPORTED', `${host} is not classic SignalR`, details);
  }
  if (serverMessage) {
    throw new MillraceError('SERVER_ERROR', `${host} will not negotiate`, { serverMessage });
  }
}

function checkRedirect(from: URL, to: URL, redirectsSoFar: number): void {
  if (redirectsSoFar === MAX_REDIRECTS) {
    throw new MillraceError('CONNECT_FAILED', `${from.host} redirects without end`);
  }
  if (from.protocol === 'https:' && to.protocol !== 'https:') {
    throw new MillraceError('CONNECT_FAILED', `${from.host} redirects to an unencrypted address`);
  }
}

function toNegotiation(endpoint: Endpoint, reply: Acceptance): Negotiation {
  const { host } = endpoint.url;
  const { ProtocolVersion = '1.5', KeepAliveTimeout, DisconnectTimeout = 30 } = reply;
  if (!PROTOCOLS.includes(ProtocolVersion)) {
    throw new MillraceError('UNSUPPORTED', `${host} speaks SignalR protocol ${ProtocolVersion}`, {
      hint: `This client speaks ${PROTOCOLS.join(', ')}.`,
    });
  }
  if (reply.TryWebSockets === false) {
    throw new MillraceError('UNSUPPORTED', `${host} has WebSockets turned off`, {
      hint: 'This client has no other transport.',
    });
  }
  return {
    endpoint,
    query: { transport: 'webSockets', connectionToken: reply.ConnectionToken },
    keepAliveTimeoutMs: KeepAliveTimeout ? KeepAliveTimeout * 1000 : undefined,
    disconnectTimeoutMs: DisconnectTimeout * 1000,
  };
}

/** Negotiates with the server at `base`, or with the one that it redirects to. */
export function negotiate(options: SignalROptions, base: URL): Observable<Negotiation> {
  function negotiateAt(endpoint: Endpoint, redirectsSoFar: number): Observable<Negotiation> {
    return endpoint.http.request(endpoint.requestFor('negotiate')).pipe(
      catchError((error: unknown) => failStep('negotiate', error)),
      switchMap(({ body }) => {
        const reply = decodeValue(refusalOrRedirectCodec, body);
        throwIfRefused(endpoint.url.host, reply);
        if (!reply.RedirectUrl) {
          return of(toNegotiation(endpoint, decodeValue(acceptanceCodec, body)));
        }
        const nextBase = parseBase(reply.RedirectUrl);
        checkRedirect(endpoint.url, nextBase, redirectsSoFar);
        const redirect = { from: endpoint, accessToken: reply.AccessToken };
        return negotiateAt(createEndpoint(options, nextBase, redirect), redirectsSoFar + 1);
      }),
    );
  }
  return negotiateAt(createEndpoint(options, base), 0);
}
