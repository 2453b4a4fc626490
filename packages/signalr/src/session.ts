import { type Connection, MillraceError, type Notice } from '@millrace/core';
import { BehaviorSubject, filter, type Observable, Subject } from 'rxjs';
import { continuity } from './cursor.js';
import { type Batch, connectionError, type HubFrame } from './frames.js';
import type { Terms } from './negotiate.js';

export type Link = Connection<HubFrame>;

/** Stands in a session's messages where the server may have skipped some. */
export const SKIPPED = { kind: 'skipped' } as const;
export type SessionMessage = HubFrame | typeof SKIPPED;

/**
 * One negotiated connection, which outlives the sockets that carry it. Subscriptions run on this,
 * so a resume neither repeats them nor counts as a gap.
 */
export interface Session extends Connection<SessionMessage> {
  readonly terms: Terms;
  /** The open link if there is one, then each that replaces it. */
  readonly links$: Observable<Link>;
  /** Takes a link whose handshake is over. Doing so twice changes nothing. */
  readonly attach: (link: Link) => void;
  /** What `/reconnect` needs, unless the server will have forgotten us. */
  readonly position: () => { messageId: string; groupsToken: string | undefined } | undefined;
  /** How many frames have come, over all links. */
  readonly frameCount: () => number;
  readonly end: () => void;
}

export function createSession(
  terms: Terms,
  canResume: boolean,
  notify: (notice: Notice) => void,
): Session {
  const { keepAliveTimeoutMs = Infinity, disconnectTimeoutMs } = terms;
  const inbox = new Subject<SessionMessage>();
  const links = new BehaviorSubject<Link | undefined>(undefined);
  let cursor: string | undefined;
  let groupsToken: string | undefined;
  /** The cursor that the current link resumed from, until the next one has been checked. */
  let resumedFrom: string | undefined;
  let frames = 0;
  let heardAt = Date.now();
  let expiresAt = Infinity;
  let isOpen = true;

  function end(): void {
    isOpen = false;
    inbox.complete();
  }

  function drop(error: MillraceError): void {
    end();
    links.value?.drop(error);
  }

  function checkResume(from: string, to: string, pushCount: number): void {
    const verdict = continuity(from, to, pushCount);
    if (verdict === 'skipped') inbox.next(SKIPPED);
    else if (verdict === 'other-server') {
      drop(new MillraceError('DISCONNECTED', 'The server has restarted', { retryable: true }));
    } else if (verdict === 'unknown') {
      const message = "resumed, but this server's cursors cannot show that nothing was skipped";
      notify({ type: 'info', stream: 'messages', message });
    }
  }

  function receiveBatch(batch: Batch, link: Link): void {
    if (batch.cursor) {
      if (resumedFrom) checkResume(resumedFrom, batch.cursor, batch.pushes.length);
      resumedFrom = undefined;
      cursor = batch.cursor;
    }
    groupsToken = batch.groupsToken ?? groupsToken;
    inbox.next(batch);
    if (batch.error) drop(connectionError(batch.error));
    else if (batch.mustReconnect) {
      const summary = `${link.host} asked for a reconnect`;
      link.drop(new MillraceError('DISCONNECTED', summary, { retryable: true }));
    }
  }

  function attach(link: Link): void {
    if (link === links.value) return;
    resumedFrom = cursor;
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
    links.next(link);
  }

  return {
    ...{ terms, attach, end, drop },
    host: terms.endpoint.url.host,
    messages$: inbox.asObservable(),
    links$: links.pipe(filter((link): link is Link => !!link?.isOpen())),
    isOpen: () => isOpen,
    error: () => links.value?.error(),
    send: (value, beforeWrite) => links.value?.send(value, beforeWrite),
    keepReading: (isBusy) => links.value?.keepReading(isBusy) ?? (() => undefined),
    frameCount: () => frames,
    position: () =>
      isOpen && cursor && Date.now() < expiresAt ? { messageId: cursor, groupsToken } : undefined,
  };
}
