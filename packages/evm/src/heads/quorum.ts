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
  function ballots<T>(work: Work<T>, errors: MillraceError[]): Observable<Ballot<T>> {
    const asked = pool.members.map((member) =>
      runOn(pool, member, work).pipe(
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
      const decided$ = new Subject<void>();
      let agreedKey: string | undefined;

      function count({ member, answer }: Ballot<T>): void {
        const key = keyOf(answer);
        cast.push({ member, key });
        const wins = !agreedKey && cast.filter((other) => other.key === key).length >= size;
        if (wins) agreedKey = key;
        if (agreedKey) nameDissenters();
        if (!wins) return;
        decided$.next();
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

      // A slower endpoint is still heard for a moment after the decision, so that it can be named.
      const over$ = decided$.pipe(switchMap(() => timer(4 * GRACE_MS)));
      const counting = ballots(work, [])
        .pipe(takeUntil(over$))
        .subscribe({ next: count, complete: end });
      return () => {
        if (!agreedKey) counting.unsubscribe();
      };
    });
  }

  function height(work: Work<number>): Observable<number> {
    return task(async (wait) => {
      const errors: MillraceError[] = [];
      const enough$ = new Subject<void>();
      let answered = 0;
      const heights$ = ballots(work, errors).pipe(
        map(({ answer }) => answer),
        tap(() => ++answered === size && enough$.next()),
        takeUntil(enough$.pipe(switchMap(() => timer(GRACE_MS)))),
        toArray(),
      );
      const found = (await wait(heights$)).sort((a, b) => b - a)[size - 1];
      if (found !== undefined) return found;
      const lasting = errors.filter(({ retryable }) => !retryable);
      if (lasting[0] && pool.members.length - lasting.length < size) throw lasting[0];
      const summary = `Only ${answered} endpoints answer, and the quorum is ${size}`;
      throw new MillraceError('CONNECT_FAILED', summary, { retryable: true, cause: errors[0] });
    });
  }

  return { vote, height };
}
