import { decodeValue, MillraceError } from '@millrace/core';
import * as c from '@millrace/core/codecs';
import { catchError, type Observable, of, switchMap } from 'rxjs';
import { createEndpoint, type Endpoint, type StepQuery, parseBase } from './endpoint.js';
import type { SignalROptions } from './types.js';

/** What a negotiation settles. */
export interface Terms {
  readonly endpoint: Endpoint;
  /** Goes on every later step but the ping. */
  readonly query: StepQuery;
  /** Absent if the server sends no keep-alives. */
  readonly keepAliveTimeoutMs: number | undefined;
  readonly disconnectTimeoutMs: number;
}

interface Diversion {
  readonly Error?: string;
  readonly RedirectUrl?: string;
  readonly AccessToken?: string;
  /** Only ASP.NET Core sends this. */
  readonly availableTransports?: unknown;
}

interface Offer {
  readonly ConnectionToken: string;
  readonly ProtocolVersion?: string;
  readonly TryWebSockets?: boolean;
  readonly KeepAliveTimeout?: number;
  readonly DisconnectTimeout?: number;
}

export const PROTOCOLS: readonly string[] = ['1.5', '2.0', '2.1'];
const MAX_REDIRECTS = 10;
const CORE_HINT = 'ASP.NET Core SignalR is another protocol: use @microsoft/signalr for it.';

const text = /* @__PURE__ */ c.optional(c.string);
const seconds = /* @__PURE__ */ c.optional(c.number);
const diversionCodec = /* @__PURE__ */ c.object<Diversion>('negotiation', {
  Error: text,
  RedirectUrl: text,
  AccessToken: text,
  availableTransports: c.unknown,
});
const offerCodec = /* @__PURE__ */ c.object<Offer>('negotiation', {
  ConnectionToken: c.string,
  ProtocolVersion: text,
  TryWebSockets: /* @__PURE__ */ c.optional(c.boolean),
  KeepAliveTimeout: seconds,
  DisconnectTimeout: seconds,
});

/** A step over HTTP is part of connecting, so its failure is judged like a refused upgrade. */
export function failStep(step: string, error: unknown): never {
  if (!(error instanceof MillraceError)) throw error;
  const { code, status, retryAfterMs, serverMessage, message } = error;
  if (code !== 'SERVER_ERROR' && code !== 'DECODE_FAILED') throw error;
  const hint = status === 405 ? CORE_HINT : 'Check the URL and the name of the hub.';
  const failure = new MillraceError('CONNECT_FAILED', `Cannot ${step}: ${message}`, {
    ...{ status, retryAfterMs, retryable: error.retryable, cause: error },
    hint: error.retryable ? undefined : hint,
  });
  throw Object.assign(failure, serverMessage && { serverMessage });
}

function termsOf(endpoint: Endpoint, offer: Offer): Terms {
  const { host } = endpoint.url;
  const { ProtocolVersion = '1.5', KeepAliveTimeout, DisconnectTimeout = 30 } = offer;
  if (!PROTOCOLS.includes(ProtocolVersion)) {
    throw new MillraceError('UNSUPPORTED', `${host} speaks SignalR protocol ${ProtocolVersion}`, {
      hint: `This client speaks ${PROTOCOLS.join(', ')}.`,
    });
  }
  if (offer.TryWebSockets === false) {
    throw new MillraceError('UNSUPPORTED', `${host} has WebSockets turned off`, {
      hint: 'This client has no other transport.',
    });
  }
  return {
    endpoint,
    query: { transport: 'webSockets', connectionToken: offer.ConnectionToken },
    keepAliveTimeoutMs: KeepAliveTimeout ? KeepAliveTimeout * 1000 : undefined,
    disconnectTimeoutMs: DisconnectTimeout * 1000,
  };
}

export function negotiate(options: SignalROptions, base: URL): Observable<Terms> {
  const ask = (endpoint: Endpoint, redirects: number): Observable<Terms> =>
    endpoint.http.request(endpoint.request('negotiate')).pipe(
      catchError((error: unknown) => failStep('negotiate', error)),
      switchMap(({ body }) => {
        const { host, protocol } = endpoint.url;
        const diversion = decodeValue(diversionCodec, body);
        const { Error: serverMessage, RedirectUrl, AccessToken: accessToken } = diversion;
        if (diversion.availableTransports || serverMessage?.includes('ASP.NET Core')) {
          const details = { serverMessage, hint: CORE_HINT };
          throw new MillraceError('UNSUPPORTED', `${host} is not classic SignalR`, details);
        }
        if (serverMessage) {
          throw new MillraceError('SERVER_ERROR', `${host} will not negotiate`, { serverMessage });
        }
        if (!RedirectUrl) return of(termsOf(endpoint, decodeValue(offerCodec, body)));
        const next = parseBase(RedirectUrl);
        if (redirects === MAX_REDIRECTS) {
          throw new MillraceError('CONNECT_FAILED', `${host} redirects without end`);
        }
        if (protocol === 'https:' && next.protocol !== protocol) {
          throw new MillraceError('CONNECT_FAILED', `${host} redirects to an unencrypted address`);
        }
        return ask(createEndpoint(options, next, { from: endpoint, accessToken }), redirects + 1);
      }),
    );
  return ask(createEndpoint(options, base), 0);
}
