import { type Connection, MillraceError } from '@millrace/core';
import { BehaviorSubject, filter, type Observable, of, Subject, switchMap } from 'rxjs';
import { type Batch, connectionError, type HubFrame } from './frames.js';
import type { Negotiation } from './negotiate.js';
import { createResumption, type GroupTracking, type ResumePoint } from './resumption.js';

/** One WebSocket of a session. */
export type Link = Connection<HubFrame>;

/** Stands in a session's messages where the server may have skipped some. */
export const SKIPPED = { kind: 'skipped' } as const;
export type SessionMessage = HubFrame | typeof SKIPPED;

/**
 * One negotiated connection, which outlives the links that carry it. Subscriptions belong to the
 * session, so a resume that has lost nothing neither repeats them nor counts as a gap.
 */
export interface Session extends Connection<SessionMessage>, GroupTracking {
  readonly negotiation: Negotiation;
  /** The open link if there is one, then each that replaces it. */
  readonly links$: Observable<Link>;
  /** Takes a link whose handshake is over. Doing so twice changes nothing. */
  readonly attach: (link: Link) => void;
  /** What `/reconnect` needs, unless the server will have forgotten us. */
  readonly resumePoint: () => ResumePoint | undefined;
  /** How many frames have come, over all links. */
  readonly frameCount: () => number;
  readonly end: () => void;
}

export function createSession(negotiation: Negotiation, canResume: boolean): Session {
  const { keepAliveTimeoutMs = Infinity, disconnectTimeoutMs } = negotiation;
  const messages$ = new Subject<SessionMessage>();
  const latestLink$ = new BehaviorSubject<Link | undefined>(undefined);
  const resumption = createResumption({
    onGap: () => messages$.next(SKIPPED),
    onLost: (reason) => drop(new MillraceError('DISCONNECTED', reason, { retryable: true })),
  });
  let frameCount = 0;
  let lastFrameAt = Date.now();
  /** When the server will forget the session, as worked out when a link was last lost. */
  let expiresAt = Infinity;
  let isOpen = true;

  function end(): void {
    isOpen = false;
    resumption.stop();
    messages$.complete();
  }

  function drop(error: MillraceError): void {
    end();
    latestLink$.value?.drop(error);
  }

  function receiveBatch(batch: Batch, link: Link): void {
    resumption.onBatch(batch);
    messages$.next(batch);
    if (batch.error) {
      drop(connectionError(batch.error));
    } else if (batch.mustReconnect) {
      const summary = `${link.host} asked for a reconnect`;
      link.drop(new MillraceError('DISCONNECTED', summary, { retryable: true }));
    }
  }

  function onLinkLost(link: Link): void {
    // A machine that slept notices the loss long after the server did.
    const lostAt = Math.min(Date.now(), lastFrameAt + keepAliveTimeoutMs);
    expiresAt = lostAt + disconnectTimeoutMs;
    // After a frame that was too large, a resume would only bring that frame again.
    if (!canResume || link.error()?.code === 'LIMIT_EXCEEDED') end();
  }

  function attach(link: Link): void {
    if (link === latestLink$.value) return;
    link.messages$.subscribe({
      next(frame) {
        frameCount++;
        lastFrameAt = Date.now();
        if (frame.kind === 'batch') receiveBatch(frame, link);
      },
      complete: () => onLinkLost(link),
    });
    resumption.onLink(link);
    latestLink$.next(link);
  }

  return {
    negotiation,
    attach,
    end,
    drop,
    rememberSubscribeCall: resumption.rememberSubscribeCall,
    trackUnsubscribeCall: resumption.trackUnsubscribeCall,
    host: negotiation.endpoint.url.host,
    messages$: messages$.asObservable(),
    links$: latestLink$.pipe(filter((link): link is Link => !!link?.isOpen())),
    paused$: latestLink$.pipe(switchMap((link) => link?.paused$ ?? of(false))),
    isOpen: () => isOpen,
    error: () => latestLink$.value?.error(),
    send: (value, beforeWrite) => latestLink$.value?.send(value, beforeWrite),
    keepReading: (isBusy) => latestLink$.value?.keepReading(isBusy) ?? (() => undefined),
    frameCount: () => frameCount,
    resumePoint: () => (isOpen && Date.now() < expiresAt ? resumption.point() : undefined),
  };
}
