import type { MillraceError } from '@millrace/core';
import { resolve } from '@millrace/core/provider';
import { catchError, defer, map, type Observable, of, switchMap } from 'rxjs';
import { parseBase } from './endpoint.js';
import { negotiate } from './negotiate.js';
import { createSession, type Session } from './session.js';
import type { SignalROptions } from './types.js';

/** Where one attempt's socket goes. */
export interface Attempt {
  readonly session: Session;
  readonly url: string;
  readonly isResume: boolean;
}

/** Chooses between resuming and negotiating, from how the attempts before went. */
export interface Dialer {
  readonly attempt$: Observable<Attempt>;
  /** Learns of a failed attempt or a lost link, and gives the error to judge it by. */
  readonly fail: (error: MillraceError) => MillraceError;
  /** Ends the session, and forgets every failure. */
  readonly reset: () => void;
}

export const parseBases = (urls: unknown): URL[] =>
  (Array.isArray(urls) && urls.length ? urls : [urls]).map(parseBase);

function retryable(error: MillraceError): MillraceError {
  return Object.assign(error, { retryable: true });
}

export function createDialer(options: SignalROptions): Dialer {
  let session: Session | undefined;
  /** Set while the current attempt is a resume. */
  let resume: { readonly framesBefore: number; readonly wasReachable: boolean } | undefined;
  let isInDoubt = false;
  let urlCount = 1;
  let failures = 0;
  let refusals = 0;

  const fresh$ = resolve(options.url).pipe(
    switchMap((urls) => {
      const bases = parseBases(urls);
      urlCount = bases.length;
      return negotiate(options, bases[failures % urlCount] as URL);
    }),
    map((terms): Attempt => {
      session = createSession(terms, options.resume ?? true);
      return { session, url: terms.endpoint.socketUrl('connect', terms.query), isResume: false };
    }),
  );

  /** A browser hides why a socket failed, so HTTP has to tell a refusal from an outage. */
  const isReachable = ({ terms: { endpoint } }: Session): Observable<boolean> =>
    endpoint.http.request(endpoint.request('ping')).pipe(
      map(() => true),
      catchError((error: MillraceError) => {
        if (error.retryable) throw error;
        return of(true);
      }),
    );

  function forget(): void {
    session?.end();
    session = resume = undefined;
    isInDoubt = false;
  }

  const attempt$ = defer(() => {
    const current = session;
    const position = current?.position();
    if (!current || !position) {
      forget();
      return fresh$;
    }
    const framesBefore = current.frameCount();
    resume = { framesBefore, wasReachable: false };
    return (isInDoubt ? isReachable(current) : of(false)).pipe(
      map((wasReachable): Attempt => {
        resume = { framesBefore, wasReachable };
        const { endpoint, query } = current.terms;
        const url = endpoint.socketUrl('reconnect', { ...query, ...position });
        return { session: current, url, isResume: true };
      }),
    );
  });

  function fail(error: MillraceError): MillraceError {
    if (resume && session) {
      const mayBeQuiet = error.code === 'STALLED' && !session.terms.keepAliveTimeoutMs;
      isInDoubt = session.frameCount() === resume.framesBefore && !mayBeQuiet;
      // A refusal ends this session, and says nothing about the next.
      if (!error.retryable || (isInDoubt && resume.wasReachable)) forget();
      return retryable(error);
    }
    failures++;
    if (error.retryable || session?.frameCount()) refusals = 0;
    // One endpoint's refusal says nothing about the others.
    return !error.retryable && ++refusals < urlCount ? retryable(error) : error;
  }

  return {
    attempt$,
    fail,
    reset() {
      forget();
      failures = refusals = 0;
    },
  };
}
