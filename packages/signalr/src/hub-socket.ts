import { createSocket, type Notice, type Socket } from '@millrace/core';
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
import type { Link, Session, SessionMessage } from './session.js';
import { abort, keepPinging, start } from './steps.js';
import type { SignalROptions } from './types.js';

/** One socket, seen in two ways. */
export interface HubSocket {
  /** Its connections are WebSockets, with which unanswered calls end. */
  readonly links: Socket<HubFrame>;
  /** Its connections are `Session`s, with which subscriptions end. */
  readonly sessions: Socket<SessionMessage>;
}

type HeaderMap = Readonly<Record<string, string>>;

function headersFor(options: SignalROptions, { session, url }: Attempt): Observable<HeaderMap> {
  const given = session.terms.endpoint.isTrusted ? options.headers : undefined;
  // A load balancer's cookie from the negotiation leads the socket to the same server.
  const stored = options.http?.cookies?.get(url);
  return resolve(given ?? {}).pipe(
    map((headers) => {
      if (!stored) return headers;
      const name = Object.keys(headers).find((key) => /^cookie$/i.test(key)) ?? 'cookie';
      return { ...headers, [name]: [headers[name]?.trim(), stored].filter(Boolean).join('; ') };
    }),
  );
}

export function createHubSocket(options: SignalROptions): HubSocket {
  const { headers = {}, pingIntervalMs = 300_000 } = options;
  const hasHeaders =
    typeof headers === 'function' ||
    Object.keys(checkHeaders(headers)).length > 0 ||
    !!options.http?.cookies;
  const notify = (notice: Notice): void => socket.notify(notice);
  const dialer = createDialer(options);
  let planned = new ReplaySubject<Attempt>(1);
  let attempt: Attempt;
  /** The latest session that got as far as a ready link. */
  let established: Session | undefined;

  const socket: Socket<HubFrame> = createSocket({
    ...options,
    parse: parseFrame,
    // The core asks for the URL and the headers at once, but both follow from the negotiation.
    beforeConnect$: defer(() => of((planned = new ReplaySubject<Attempt>(1)))),
    url: () =>
      dialer.attempt$.pipe(
        tap((next) => planned.next((attempt = next))),
        map(({ url }) => url),
      ),
    headers: hasHeaders
      ? () => planned.pipe(switchMap((next) => headersFor(options, next)))
      : undefined,
    reviseError: dialer.reviseError,
    handshake({ messages$, expectKeepAlive }) {
      const { terms } = attempt.session;
      if (terms.keepAliveTimeoutMs && !options.heartbeat) expectKeepAlive(terms.keepAliveTimeoutMs);
      // A resumed link gets no ready frame.
      return attempt.isResume ? undefined : start(messages$, terms, options.skipStart);
    },
  });

  function adopt(link: Link): void {
    const { session } = attempt;
    session.attach(link);
    if (session === established) return;
    established = session;
    const pings = keepPinging(session.terms, pingIntervalMs, notify).subscribe();
    session.messages$.subscribe().add(pings);
  }

  socket.status$.subscribe(({ state }) => {
    if (state !== 'idle' && state !== 'failed' && state !== 'closed') return;
    if (established && established === attempt.session) abort(established.terms).subscribe();
    established = undefined;
    dialer.reset();
  });

  const links$ = socket.connections$.pipe(tap(adopt));
  const sessions$ = links$.pipe(
    map(() => attempt.session),
    distinctUntilChanged(),
  );
  return {
    links: { ...socket, connections$: links$ },
    sessions: { ...socket, connections$: sessions$ },
  };
}
