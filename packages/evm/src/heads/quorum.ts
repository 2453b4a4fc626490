// The `quorum` option: asks every endpoint, and believes only what enough of them say.
import { task } from '@millrace/chain/internal';
import { MillraceError } from '@millrace/core';
import {
  catchError,
  elementAt,
  EMPTY,
  filter,
  map,
  merge,
  Observable,
  Subject,
  switchMap,
  takeUntil,
  tap,
  timer,
  toArray,
} from 'rxjs';
import type { PoolMember } from '../endpoints/health.js';
import { runOn, type NodeWork } from '../endpoints/node.js';
import type { Pool } from '../endpoints/pool.js';

/** Once enough endpoints have given nearly the same height, the rest get this long to answer. */
const GRACE_MS = 250;
/** Once enough endpoints have answered but may disagree, the rest get this long. */
const DISPUTE_MS = 3000;
/** An endpoint that keeps disagreeing is named this often. */
const NOTICE_INTERVAL_MS = 60_000;

/** Questions that several endpoints must answer alike. */
export interface Quorum {
  /** Gives the first answer whose key enough endpoints share, or `null` if there is none. */
  readonly vote: <T>(
    what: string,
    work: NodeWork<T>,
    keyOf: (answer: T) => string,
  ) => Observable<T | null>;
  /** Gives the greatest height that enough endpoints have reached. */
  readonly height: (work: NodeWork<number>) => Observable<number>;
}

interface Ballot<T> {
  readonly member: PoolMember;
  readonly answer: T;
}

interface BallotListener {
  /** Called for each reply, even one that is `null`. */
  readonly onReply?: () => void;
  readonly onError?: (error: MillraceError) => void;
}

/** Asks every endpoint, and emits each answer other than `null` as it comes. It never fails. */
function askAll<T>(pool: Pool, work: NodeWork<T>, listener: BallotListener): Observable<Ballot<T>> {
  const asked = pool.members.map((member) =>
    runOn(pool, member, work).pipe(
      tap({ next: listener.onReply }),
      filter((answer) => answer !== null),
      map((answer) => ({ member, answer })),
      catchError((error: MillraceError) => {
        listener.onError?.(error);
        return EMPTY;
      }),
    ),
  );
  return merge(...asked);
}

/** Like `askAll`, but it ends a while after `size` endpoints have replied, so none can stall it. */
function ballotsOf<T>(pool: Pool, size: number, work: NodeWork<T>): Observable<Ballot<T>> {
  const replies$ = new Subject<void>();
  const over$ = replies$.pipe(
    elementAt(size - 1),
    switchMap(() => timer(DISPUTE_MS)),
  );
  const ballots$ = askAll(pool, work, { onReply: () => replies$.next() });
  return ballots$.pipe(takeUntil(over$), takeUntil(pool.closed$));
}

function agreedHeight(pool: Pool, size: number, work: NodeWork<number>): Observable<number> {
  return task(async (wait) => {
    const errors: MillraceError[] = [];
    /** The answers so far, highest first. */
    const heights: number[] = [];
    const enough$ = new Subject<void>();

    function count({ answer }: Ballot<number>): void {
      heights.push(answer);
      heights.sort((a, b) => b - a);
      if (heights.length >= size) enough$.next();
    }
    // While the answers are far apart, one of them may be a lie, so the rest are given longer.
    const areClose = (): boolean => (heights[0] as number) - (heights[size - 1] as number) <= 1;
    const over$ = enough$.pipe(switchMap(() => timer(areClose() ? GRACE_MS : DISPUTE_MS)));
    const ballots$ = askAll(pool, work, { onError: (error) => errors.push(error) });
    await wait(ballots$.pipe(tap(count), takeUntil(over$), toArray()));

    const found = heights[size - 1];
    if (found !== undefined) return found;
    const lasting = errors.filter(({ retryable }) => !retryable);
    const isOutOfReach = pool.members.length - lasting.length < size;
    if (lasting[0] && isOutOfReach) throw lasting[0];
    const summary = `Only ${heights.length} of the endpoints answer, and the quorum is ${size}`;
    throw new MillraceError('CONNECT_FAILED', summary, { retryable: true, cause: errors[0] });
  });
}

export function createQuorum(pool: Pool, size: number): Quorum {
  const reportedAt = new Map<PoolMember, number>();

  function reportDissent(member: PoolMember, what: string): void {
    if (Date.now() - (reportedAt.get(member) ?? -Infinity) < NOTICE_INTERVAL_MS) return;
    reportedAt.set(member, Date.now());
    pool.inform(`${member.host()} disagrees with the other endpoints about ${what}`);
  }

  function vote<T>(
    what: string,
    work: NodeWork<T>,
    keyOf: (answer: T) => string,
  ): Observable<T | null> {
    return new Observable((subscriber) => {
      const keysByMember = new Map<PoolMember, string>();
      let agreedKey: string | undefined;

      function reportDissenters(): void {
        for (const [member, key] of keysByMember) {
          if (key !== agreedKey) reportDissent(member, what);
        }
      }

      function count({ member, answer }: Ballot<T>): void {
        const key = keyOf(answer);
        keysByMember.set(member, key);
        if (agreedKey) {
          reportDissenters();
          return;
        }
        const votes = [...keysByMember.values()].filter((other) => other === key).length;
        if (votes < size) return;
        agreedKey = key;
        reportDissenters();
        subscriber.next(answer);
        subscriber.complete();
      }

      function end(): void {
        if (agreedKey) return;
        // With no agreed key, this reports every endpoint that answered.
        const didAnswersDiffer = new Set(keysByMember.values()).size > 1;
        if (didAnswersDiffer) reportDissenters();
        subscriber.next(null);
        subscriber.complete();
      }

      const counting = ballotsOf(pool, size, work).subscribe({ next: count, complete: end });
      // Counting goes on after a decision, so that a slow endpoint that disagrees is still reported.
      return () => {
        if (!agreedKey) counting.unsubscribe();
      };
    });
  }

  return { vote, height: (work) => agreedHeight(pool, size, work) };
}
