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

/** What `/reconnect` needs. */
export interface ResumePoint {
  readonly messageId: string;
  readonly groupsToken: string | undefined;
}

/** What the streams of a session tell it, so that a resume can be checked. */
export interface Memberships {
  /** Keeps a stream's subscribing call, to be made again. The call must not error. */
  readonly keep: (subscribe$: Observable<unknown>) => Subscription;
  /** Marks an unsubscribing call, during which a group may rightly vanish from the cursor. */
  readonly whileLeaving: <T>() => MonoTypeOperatorFunction<T>;
}

/**
 * Follows a session's cursor, and works out what each resume has lost. A server accepts any resume
 * without a word, even one for which it has neither the pushes nor the groups.
 */
export interface Resumption extends Memberships {
  readonly point: () => ResumePoint | undefined;
  /** Takes each link of the session. All but the first are resumes. */
  readonly watch: (link: Connection<HubFrame>) => void;
  /** Takes each batch, before its pushes are delivered. */
  readonly see: (batch: Batch) => void;
  readonly stop: () => void;
}

export interface ResumptionEvents {
  /** Pushes may be missing, but the session can go on. */
  readonly onGap: () => void;
  /** Only a fresh negotiation can make the server send everything again. */
  readonly onLost: (reason: string) => void;
}

export function createResumption({ onGap, onLost }: ResumptionEvents): Resumption {
  const subscribeCalls = new Set<Observable<unknown>>();
  const work = new Subscription();
  let cursor: string | undefined;
  let groupsToken: string | undefined;
  let commandTopic: string | undefined;
  let leaving = 0;
  /** The cursor that the session resumed from, until a later one has been compared with it. */
  let unproven: string | undefined;

  function subscribeAgain(onAnswered?: () => void): void {
    work.add(merge(...subscribeCalls).subscribe({ complete: () => onAnswered?.() }));
  }

  /** A quiet hub and one that has forgotten us look alike. Joining a group brings a cursor. */
  function provokeCursor(): void {
    if (!unproven) return;
    if (subscribeCalls.size) {
      subscribeAgain(() => {
        if (unproven) onGap();
      });
    } else if (groupsToken) onLost('The server may have forgotten the groups');
  }

  function judge(from: string, to: string, pushCount: number): void {
    const verdict = continuity(from, to, pushCount, { commandTopic, leaving });
    if (verdict === 'other-server') onLost('The server has restarted');
    if (verdict === 'groups-lost') onLost('The server has forgotten the groups');
    if (verdict === 'skipped' || verdict === 'unknown') onGap();
    if (verdict === 'unknown') subscribeAgain();
  }

  function see(batch: Batch): void {
    groupsToken = batch.groupsToken ?? groupsToken;
    if (!batch.cursor) return;
    const previous = cursor;
    const resumedFrom = unproven;
    cursor = batch.cursor;
    unproven = undefined;
    if (resumedFrom) judge(resumedFrom, cursor, batch.pushes.length);
    else if (previous && batch.groupsToken && !batch.pushes.length) {
      commandTopic ??= onlyTopicMoved(previous, cursor);
    }
  }

  function watch(link: Connection<HubFrame>): void {
    unproven = cursor;
    if (!unproven) return;
    const keepAlives$ = link.messages$.pipe(
      filter((frame) => frame.kind === 'batch' && !frame.cursor),
    );
    const waiting = merge(keepAlives$, timer(QUIET_MS)).pipe(take(1)).subscribe(provokeCursor);
    link.messages$.subscribe().add(waiting);
  }

  return {
    see,
    watch,
    point: () => (cursor ? { messageId: cursor, groupsToken } : undefined),
    stop: () => work.unsubscribe(),
    keep(subscribe$) {
      subscribeCalls.add(subscribe$);
      return new Subscription(() => subscribeCalls.delete(subscribe$));
    },
    whileLeaving: () => tap({ subscribe: () => leaving++, finalize: () => leaving-- }),
  };
}
