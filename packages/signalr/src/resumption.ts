// Follows a session's cursor, and works out what each resume has lost. A server accepts any resume
// without complaint, even one for which it has neither the pushes nor the groups.
import type { Connection } from '@millrace/core';
import {
  filter,
  merge,
  type MonoTypeOperatorFunction,
  type Observable,
  Subscription,
  take,
  tap,
  timer,
} from 'rxjs';
import { continuity, onlyTopicMoved } from './cursor.js';
import type { Batch, HubFrame } from './frames.js';

/** A server sends what was missed at once, so a resume that is silent this long has nothing. */
const QUIET_MS = 2000;

/** What `/reconnect` needs, under the names of its query parameters. */
export interface ResumePoint {
  readonly messageId: string;
  readonly groupsToken: string | undefined;
}

/** How the streams of a session tell it of the groups that they join and leave. */
export interface GroupTracking {
  /** Keeps a stream's `subscribe` call, to be made again if need be. The call must not error. */
  readonly rememberSubscribeCall: (call$: Observable<unknown>) => Subscription;
  /** Marks an `unsubscribe` call, during which a group may rightly vanish from the cursor. */
  readonly trackUnsubscribeCall: <T>() => MonoTypeOperatorFunction<T>;
}

export interface Resumption extends GroupTracking {
  readonly point: () => ResumePoint | undefined;
  /** Takes each link of the session. All but the first are resumes. */
  readonly onLink: (link: Connection<HubFrame>) => void;
  /** Takes each batch, before its pushes are delivered. */
  readonly onBatch: (batch: Batch) => void;
  readonly stop: () => void;
}

export interface ResumptionEvents {
  /** Pushes may be missing, but the session can go on. */
  readonly onGap: () => void;
  /** The session is of no more use: only a new negotiation makes the server send everything. */
  readonly onLost: (reason: string) => void;
}

export function createResumption({ onGap, onLost }: ResumptionEvents): Resumption {
  const subscribeCalls = new Set<Observable<unknown>>();
  const repeatedCalls = new Subscription();
  let unsubscribesUnderWay = 0;
  let cursor: string | undefined;
  let groupsToken: string | undefined;
  /** The cursor's topic that counts our own group changes, once a batch has shown which it is. */
  let commandTopic: string | undefined;
  /** The cursor that the session resumed from. It is cleared when a later one has been checked. */
  let resumedFrom: string | undefined;

  function subscribeAgain(onAnswered?: () => void): void {
    repeatedCalls.add(merge(...subscribeCalls).subscribe({ complete: () => onAnswered?.() }));
  }

  /**
   * Handles a resume that has brought no cursor to check. The hub may have nothing to say, or may
   * have forgotten our groups. Joining them again makes it send a cursor, and if none has come by
   * the time that it answers, a gap cannot be ruled out.
   */
  function checkQuietResume(): void {
    if (!resumedFrom) return;
    if (subscribeCalls.size > 0) {
      subscribeAgain(() => {
        if (resumedFrom) onGap();
      });
    } else if (groupsToken) {
      onLost('The server may have forgotten the groups');
    }
  }

  function checkResume(before: string, after: string, pushCount: number): void {
    switch (continuity(before, after, pushCount, { commandTopic, unsubscribesUnderWay })) {
      case 'whole':
        break;
      case 'skipped':
        onGap();
        break;
      case 'unknown':
        onGap();
        subscribeAgain();
        break;
      case 'other-server':
        onLost('The server has restarted');
        break;
      case 'groups-lost':
        onLost('The server has forgotten the groups');
        break;
    }
  }

  function onBatch(batch: Batch): void {
    groupsToken = batch.groupsToken ?? groupsToken;
    if (!batch.cursor) return;
    const previous = cursor;
    const unchecked = resumedFrom;
    cursor = batch.cursor;
    resumedFrom = undefined;
    if (unchecked) {
      checkResume(unchecked, cursor, batch.pushes.length);
    } else if (previous && batch.groupsToken && batch.pushes.length === 0) {
      // This batch only changed our groups, so the topic that moved is the one that counts those.
      commandTopic ??= onlyTopicMoved(previous, cursor);
    }
  }

  function onLink(link: Connection<HubFrame>): void {
    resumedFrom = cursor;
    // A session's first link has no cursor yet, and is no resume.
    if (!resumedFrom) return;
    const keepAlives$ = link.messages$.pipe(
      filter((frame) => frame.kind === 'batch' && !frame.cursor),
    );
    const waiting = merge(keepAlives$, timer(QUIET_MS)).pipe(take(1)).subscribe(checkQuietResume);
    // The wait ends with the link.
    link.messages$.subscribe().add(waiting);
  }

  return {
    onBatch,
    onLink,
    point: () => (cursor ? { messageId: cursor, groupsToken } : undefined),
    stop: () => repeatedCalls.unsubscribe(),
    rememberSubscribeCall(call$) {
      subscribeCalls.add(call$);
      return new Subscription(() => subscribeCalls.delete(call$));
    },
    trackUnsubscribeCall: () =>
      tap({
        subscribe() {
          unsubscribesUnderWay++;
        },
        finalize() {
          unsubscribesUnderWay--;
        },
      }),
  };
}
