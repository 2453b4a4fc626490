import { type Connection, MillraceError } from '@millrace/core';
import { BehaviorSubject, filter, type Observable, of, Subject, switchMap } from 'rxjs';
import { type Batch, connectionError, type HubFrame } from './frames.js';
import type { Terms } from './negotiate.js';
import { createResumption, type Memberships, type ResumePoint } from './resumption.js';

export type Link = Connection<HubFrame>;

/** Stands in a session's messages where the server may have skipped some. */
export const SKIPPED = { kind: 'skipped' } as const;
export type SessionMessage = HubFrame | typeof SKIPPED;

/**
 * One negotiated connection, which outlives the sockets that carry it. Subscriptions run on this,
 * so a resume that proves whole neither repeats them nor counts as a gap.
 */
export interface Session extends Connection<SessionMessage>, Memberships {
  readonly terms: Terms;
  /** The open link if there is one, then each that replaces it. */
  readonly links$: Observable<Link>;
  /** Takes a link whose handshake is over. Doing so twice changes nothing. */
  readonly attach: (link: Link) => void;
  /** What `/reconnect` needs, unless the server will have forgotten us. */
  readonly position: () => ResumePoint | undefined;
  /** How many frames have come, over all links. */
  readonly frameCount: () => number;
  readonly end: () => void;
}

export function createSession(terms: Terms, canResume: boolean): Session {
  const { keepAliveTimeoutMs = Infinity, disconnectTimeoutMs } = terms;
  const inbox = new Subject<SessionMessage>();
  const links = new BehaviorSubject<Link | undefined>(undefined);
  const resumption = createResumption({
    onGap: () => inbox.next(SKIPPED),
    onLost: (reason) => drop(new MillraceError('DISCONNECTED', reason, { retryable: true })),
  });
  let frames = 0;
  let heardAt = Date.now();
  let expiresAt = Infinity;
  let isOpen = true;

  function end(): void {
    isOpen = false;
    resumption.stop();
    inbox.complete();
  }

  function drop(error: MillraceError): void {
    end();
    links.value?.drop(error);
  }

  function receiveBatch(batch: Batch, link: Link): void {
    resumption.see(batch);
    inbox.next(batch);
    if (batch.error) drop(connectionError(batch.error));
    else if (batch.mustReconnect) {
      const summary = `${link.host} asked for a reconnect`;
      link.drop(new MillraceError('DISCONNECTED', summary, { retryable: true }));
    }
  }

  function attach(link: Link): void {
    if (link === links.value) return;
    link.messages$.subscribe({
      next(frame) {
        frames++;
        heardAt = Date.now();
        if (frame.kind === 'batch') receiveBatch(frame, link);
      },
      complete() {
        // A machine that slept notices the loss long after the server did.
        expiresAt = Math.min(Date.now(), heardAt + keepAliveTimeoutMs) + disconnectTimeoutMs;
        // An oversized frame would only be sent again.
        if (!canResume || link.error()?.code === 'LIMIT_EXCEEDED') end();
      },
    });
    resumption.watch(link);
    links.next(link);
  }

  return {
    terms,
    attach,
    end,
    drop,
    keep: resumption.keep,
    whileLeaving: resumption.whileLeaving,
    host: terms.endpoint.url.host,
    messages$: inbox.asObservable(),
    links$: links.pipe(filter((link): link is Link => !!link?.isOpen())),
    paused$: links.pipe(switchMap((link) => link?.paused$ ?? of(false))),
    isOpen: () => isOpen,
    error: () => links.value?.error(),
    send: (value, beforeWrite) => links.value?.send(value, beforeWrite),
    keepReading: (isBusy) => links.value?.keepReading(isBusy) ?? (() => undefined),
    frameCount: () => frames,
    position: () => (isOpen && Date.now() < expiresAt ? resumption.point() : undefined),
  };
}
