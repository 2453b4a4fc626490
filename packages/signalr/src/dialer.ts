// Decides where each connection attempt goes: back into the current session with `/reconnect`, or
// into a new one with `/negotiate` and `/connect`.
import type { MillraceError } from '@millrace/core';
import { createFailover } from '@millrace/core/internal';
import { resolve } from '@millrace/core/provider';
import { catchError, defer, map, type Observable, of, switchMap } from 'rxjs';
import { parseBases } from './endpoint.js';
import { negotiate } from './negotiate.js';
import type { ResumePoint } from './resumption.js';
import { createSession, type Session } from './session.js';
import type { SignalROptions } from './types.js';

/** Where one attempt's socket goes. */
export interface Attempt {
  readonly session: Session;
  readonly url: string;
  readonly isResume: boolean;
}

export interface Dialer {
  /** Plans one attempt for each subscriber, from how the attempts before it went. */
  readonly attempt$: Observable<Attempt>;
  /** Takes note of a failed attempt or a lost link, and gives the error for the retry policy. */
  readonly reviseError: (error: MillraceError) => MillraceError;
  /** Ends the session, and forgets every failure. */
  readonly reset: () => void;
}

/** The latest attempt was a `/reconnect`. Its link may be opening, open or lost. */
interface Resuming {
  readonly phase: 'resuming';
  readonly session: Session;
  /** The session's frame count when this attempt began. */
  readonly framesBefore: number;
  /** Whether the server answered a ping just before this attempt. */
  readonly answeredPing: boolean;
}

type DialerState =
  | { readonly phase: 'no-session' }
  // The session is on its first link, from `/connect`, which may be opening, open or lost.
  | { readonly phase: 'negotiated'; readonly session: Session }
  | Resuming
  // The last resume brought no frame, which is either a refusal or an outage.
  | { readonly phase: 'resume-unanswered'; readonly session: Session };

function markRetryable(error: MillraceError): MillraceError {
  return Object.assign(error, { retryable: true });
}

/** Emits if the server answers a ping, even with a refusal. It errors during an outage. */
function ping({ negotiation: { endpoint } }: Session): Observable<unknown> {
  return endpoint.http.request(endpoint.requestFor('ping')).pipe(
    catchError((error: MillraceError) => {
      if (error.retryable) throw error;
      return of(undefined);
    }),
  );
}

/** Whether a resume ended before any frame had come. */
function wentUnanswered({ session, framesBefore }: Resuming, error: MillraceError): boolean {
  // A server that sends no keep-alives may have accepted the resume and had nothing to say.
  const mayBeQuiet = error.code === 'STALLED' && !session.negotiation.keepAliveTimeoutMs;
  return session.frameCount() === framesBefore && !mayBeQuiet;
}

export function createDialer(options: SignalROptions): Dialer {
  // The socket sees one URL for each attempt, so it cannot fail over for us.
  let failover = createFailover();
  let state: DialerState = { phase: 'no-session' };

  const currentSession = (): Session | undefined =>
    state.phase === 'no-session' ? undefined : state.session;

  function endSession(): void {
    currentSession()?.end();
    state = { phase: 'no-session' };
  }

  function negotiateSession(): Observable<Attempt> {
    endSession();
    return resolve(options.url).pipe(
      switchMap((urls) => negotiate(options, failover.pick(parseBases(urls)))),
      map((negotiation) => {
        const session = createSession(negotiation, options.resume ?? true);
        state = { phase: 'negotiated', session };
        return {
          session,
          url: negotiation.endpoint.socketUrl('connect', negotiation.query),
          isResume: false,
        };
      }),
    );
  }

  function resumeSession(session: Session, point: ResumePoint): Observable<Attempt> {
    const { endpoint, query } = session.negotiation;
    const url = endpoint.socketUrl('reconnect', { ...query, ...point });
    const attempt = { session, url, isResume: true };
    // A browser hides why a socket failed, so HTTP has to tell a refusal from an outage.
    const needsPing = state.phase === 'resume-unanswered';
    const framesBefore = session.frameCount();
    const resuming: Resuming = { phase: 'resuming', session, framesBefore, answeredPing: false };
    state = resuming;
    if (!needsPing) return of(attempt);
    return ping(session).pipe(
      map(() => {
        state = { ...resuming, answeredPing: true };
        return attempt;
      }),
    );
  }

  function resumeFailed(resuming: Resuming, error: MillraceError): MillraceError {
    const isUnanswered = wentUnanswered(resuming, error);
    // A server that answers a ping, and then not the resume, is up and has refused the session.
    const wasRefused = !error.retryable || (isUnanswered && resuming.answeredPing);
    const { session } = resuming;
    if (wasRefused) endSession();
    else if (isUnanswered) state = { phase: 'resume-unanswered', session };
    // Even a refusal is retried, since the next attempt will negotiate a new session.
    return markRetryable(error);
  }

  /** Takes a failure of `/negotiate` or `/connect`, or the loss of a session's first link. */
  function connectFailed(error: MillraceError): MillraceError {
    failover.advance();
    const hasWorked = !!currentSession()?.frameCount();
    if (error.retryable || hasWorked) failover.forgetRefusals();
    if (error.retryable) return error;
    // A refusal is final only once every URL has refused.
    const hasOthers = failover.countRefusal();
    return hasOthers ? markRetryable(error) : error;
  }

  return {
    attempt$: defer(() => {
      const session = currentSession();
      const point = session?.resumePoint();
      return session && point ? resumeSession(session, point) : negotiateSession();
    }),
    reviseError: (error) =>
      state.phase === 'resuming' ? resumeFailed(state, error) : connectFailed(error),
    reset() {
      endSession();
      failover = createFailover();
    },
  };
}
