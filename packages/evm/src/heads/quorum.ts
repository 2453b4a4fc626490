import { task } from '@millrace/chain/internal';
import { MillraceError } from '@millrace/core';
import {
  catchError,
  EMPTY,
  filter,
  map,
  merge,
  Observable,
  takeUntil,
  timer,
  Subject,
  switchMap,
  tap,
  toArray,
} from 'rxjs';
import { runOn, type Work } from '../endpoints/ask.js';
import type { Member } from '../endpoints/health.js';
import type { Pool } from '../endpoints/pool.js';

/** Once enough endpoints have answered, the rest get this long. */
const GRACE_MS = 250;
const DISPUTE_MS = 3000;
/** An endpoint that keeps disagreeing is named this often. */
const NOTICE_INTERVAL_MS = 60_000;

/** Questions that several endpoints must answer alike. */
export interface Quorum {
  /** Gives the first answer whose key enough endpoints share, or `null` if there is none. */
  readonly vote: <T>(
    what: string,
    work: Work<T>,
    keyOf: (answer: T) => string,
  ) => Observable<T | null>;
  /** Gives the greatest height that enough endpoints have reached. */
  readonly height: (work: Work<number>) => Observable<number>;
}

interface Ballot<T> {
  readonly member: Member;
  readonly answer: T;
}

export function createQuorum(pool: Pool, size: number): Quorum {
  const namedAt = new Map<Member, number>();

  /** Emits each endpoint's answer as it comes, and collects the errors of those that fail. */
  function ballots<T>(
    work: Work<T>,
    errors: MillraceError[],
    onReply?: () => void,
  ): Observable<Ballot<T>> {
    const asked = pool.members.map((member) =>
      runOn(pool, member, work).pipe(
        tap({ next: onReply }),
        filter((answer) => answer !== null),
        map((answer) => ({ member, answer })),
        catchError((error: MillraceError) => {
          errors.push(error);
          return EMPTY;
        }),
      ),
    );
    return merge(...asked);
  }

  function name(member: Member, what: string): void {
    if (Date.now() - (namedAt.get(member) ?? -Infinity) < NOTICE_INTERVAL_MS) return;
    namedAt.set(member, Date.now());
    pool.inform(`${member.host()} disagrees with the other endpoints about ${what}`);
  }

  function vote<T>(
    what: string,
    work: Work<T>,
    keyOf: (answer: T) => string,
  ): Observable<T | null> {
    return new Observable((subscriber) => {
      const cast: { readonly member: Member; readonly key: string }[] = [];
      const enough$ = new Subject<void>();
      let agreedKey: string | undefined;

      function count({ member, answer }: Ballot<T>): void {
        const key = keyOf(answer);
        cast.push({ member, key });
        const wins = !agreedKey && cast.filter((other) => other.key === key).length >= size;
        if (wins) agreedKey = key;
        if (agreedKey) nameDissenters();
        if (!wins) return;
        subscriber.next(answer);
        subscriber.complete();
      }

      function nameDissenters(): void {
        for (const { member, key } of cast) if (key !== agreedKey) name(member, what);
      }

      function end(): void {
        if (agreedKey) return;
        if (new Set(cast.map(({ key }) => key)).size > 1) nameDissenters();
        subscriber.next(null);
        subscriber.complete();
      }

      let replies = 0;
      function onReply(): void {
        if (++replies === size) enough$.next();
      }

      // The rest are heard for a while, so that one can decide or be named, but none can hold things up.
      const over$ = enough$.pipe(switchMap(() => timer(DISPUTE_MS)));
      const counting = ballots(work, [], onReply)
        .pipe(takeUntil(over$), takeUntil(pool.closed$))
        .subscribe({ next: count, complete: end });
      return () => {
        if (!agreedKey) counting.unsubscribe();
      };
    });
  }

  function height(work: Work<number>): Observable<number> {
    return task(async (wait) => {
      const errors: MillraceError[] = [];
      const heights: number[] = [];
      const heard$ = new Subject<void>();
      function count({ answer }: Ballot<number>): void {
        heights.push(answer);
        heights.sort((a, b) => b - a);
        if (heights.length >= size) heard$.next();
      }
      // While those that have answered are far apart, one of them may be lying, so the rest are awaited.
      const isClose = (): boolean => (heights[0] as number) - (heights[size - 1] as number) <= 1;
      const over$ = heard$.pipe(switchMap(() => timer(isClose() ? GRACE_MS : DISPUTE_MS)));
      await wait(ballots(work, errors).pipe(tap(count), takeUntil(over$), toArray()));
      const found = heights[size - 1];
      if (found !== undefined) return found;
      const lasting = errors.filter(({ retryable }) => !retryable);
      if (lasting[0] && pool.members.length - lasting.length < size) throw lasting[0];
      const summary = `Only ${heights.length} of the endpoints answer, and the quorum is ${size}`;
      throw new MillraceError('CONNECT_FAILED', summary, { retryable: true, cause: errors[0] });
    });
  }

  return { vote, height };
}
