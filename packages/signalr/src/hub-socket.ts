// Fits SignalR's way of connecting, which begins over HTTP, onto the core's reconnecting socket.
import { createSocket, type Socket } from '@millrace/core';
import { checkHeaders, resolve } from '@millrace/core/provider';
import {
  defer,
  distinctUntilChanged,
  map,
  type Observable,
  of,
  ReplaySubject,
  switchMap,
  tap,
} from 'rxjs';
import { type Attempt, createDialer } from './dialer.js';
import { type HubFrame, parseFrame } from './frames.js';
import { abort, keepPinging, start } from './http-steps.js';
import type { Link, Session, SessionMessage } from './session.js';
import type { SignalROptions } from './types.js';

/**
 * One socket, seen in two ways. A link is one WebSocket. A session is one negotiation, and goes on
 * over a new link after each resume.
 */
export interface HubSocket {
  /** Its connections are WebSockets. An unanswered call ends with its WebSocket. */
  readonly links: Socket<HubFrame>;
  /** Its connections are `Session`s. A subscription lasts as long as its session. */
  readonly sessions: Socket<SessionMessage>;
}

type HeaderMap = Readonly<Record<string, string>>;

function withCookies(headers: HeaderMap, cookies: string | undefined): HeaderMap {
  if (!cookies) return headers;
  const name = Object.keys(headers).find((key) => key.toLowerCase() === 'cookie') ?? 'cookie';
  const given = headers[name]?.trim();
  return { ...headers, [name]: given ? `${given}; ${cookies}` : cookies };
}

function headersFor(options: SignalROptions, { session, url }: Attempt): Observable<HeaderMap> {
  const given = session.negotiation.endpoint.isTrusted ? options.headers : undefined;
  // A load balancer's cookie from the negotiation leads the socket to the same server.
  const cookies = options.http?.cookies?.get(url);
  return resolve(given ?? {}).pipe(map((headers) => withCookies(headers, cookies)));
}

/** A browser's socket refuses a function for its headers, so one is passed only if it is needed. */
function needsHeaders({ headers = {}, http }: SignalROptions): boolean {
  if (typeof headers === 'function') return true;
  return Object.keys(checkHeaders(headers)).length > 0 || !!http?.cookies;
}

export function createHubSocket(options: SignalROptions): HubSocket {
  const { pingIntervalMs = 300_000 } = options;
  const dialer = createDialer(options);
  /** The latest attempt that the dialer has planned. No link exists before there is one. */
  let attempt: Attempt;
  /** The core asks for the URL and the headers at once, so the headers wait for the plan here. */
  let planned$ = new ReplaySubject<Attempt>(1);
  /** The latest session that got as far as a ready link. */
  let established: Session | undefined;

  const beginAttempt$ = defer(() => {
    planned$ = new ReplaySubject<Attempt>(1);
    return of(undefined);
  });
  const url$ = dialer.attempt$.pipe(
    map((next) => {
      attempt = next;
      planned$.next(next);
      return next.url;
    }),
  );
  const headers$ = defer(() => planned$).pipe(switchMap((next) => headersFor(options, next)));

  const socket: Socket<HubFrame> = createSocket({
    ...options,
    parse: parseFrame,
    beforeConnect$: beginAttempt$,
    url: () => url$,
    headers: needsHeaders(options) ? () => headers$ : undefined,
    reviseError: dialer.reviseError,
    handshake({ messages$, expectKeepAlive }) {
      const { negotiation } = attempt.session;
      const { keepAliveTimeoutMs } = negotiation;
      if (keepAliveTimeoutMs && !options.heartbeat) expectKeepAlive(keepAliveTimeoutMs);
      // A resumed link gets no ready frame.
      return attempt.isResume ? undefined : start(messages$, negotiation, options.skipStart);
    },
  });

  function attachToSession(link: Link): void {
    const { session } = attempt;
    session.attach(link);
    if (session === established) return;
    established = session;
    const pings = keepPinging(session.negotiation, pingIntervalMs, socket.notify).subscribe();
    // The pings stop when the session's messages end.
    session.messages$.subscribe().add(pings);
  }

  function leaveSession(): void {
    // If a newer session has been negotiated since, the established one was given up already.
    const isCurrent = established !== undefined && established === attempt.session;
    if (isCurrent) abort(attempt.session.negotiation).subscribe();
    established = undefined;
    dialer.reset();
  }

  socket.status$.subscribe(({ state }) => {
    if (state === 'idle' || state === 'failed' || state === 'closed') leaveSession();
  });

  const links$ = socket.connections$.pipe(tap(attachToSession));
  const sessions$ = links$.pipe(
    map(() => attempt.session),
    distinctUntilChanged(),
  );
  return {
    links: { ...socket, connections$: links$ },
    sessions: { ...socket, connections$: sessions$ },
  };
}
