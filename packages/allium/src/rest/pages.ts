import { MillraceError } from '@millrace/core';
import { createValve } from '@millrace/core/provider';
import { BehaviorSubject, EMPTY, expand, first, Observable, of, switchMap } from 'rxjs';

export interface Page<T> {
  readonly items: readonly T[];
  /** Asks for what follows, if anything does. */
  readonly next$?: Observable<Page<T>> | undefined;
}

/** Emits the items of each page in turn, and asks for no page while the consumer is behind. */
export function itemsOf<T>(first$: Observable<Page<T>>): Observable<T> {
  return new Observable<T>((subscriber) => {
    if (subscriber.closed) return undefined;
    const paused$ = new BehaviorSubject(false);
    const valve = createValve((isPaused) => paused$.next(isPaused));
    const deliver = (item: T): void => subscriber.next(item);
    const whenReady = (page$: Observable<Page<T>>): Observable<Page<T>> =>
      paused$.pipe(
        first((isPaused) => !isPaused),
        switchMap(() => page$),
      );
    // An empty page comes first, so that the first real one also waits for the consumer.
    const pages$ = of<Page<T>>({ items: [], next$: first$ }).pipe(
      expand(({ next$ }) => (next$ && !subscriber.closed ? whenReady(next$) : EMPTY)),
    );
    return valve.attach(
      () =>
        pages$.subscribe({
          next: ({ items }) => items.forEach((item) => valve.emit(deliver, item)),
          error: (error: unknown) => subscriber.error(error),
          complete: () => subscriber.complete(),
        }),
      subscriber,
    );
  });
}

const REMEMBERED_CURSORS = 100;

/** Adds a cursor to the recent ones, and refuses one that would go round in a circle. */
export function withCursor(recent: readonly string[], cursor: string, name: string): string[] {
  if (!recent.includes(cursor)) return [cursor, ...recent].slice(0, REMEMBERED_CURSORS);
  throw new MillraceError('SERVER_ERROR', `${name} gave the same cursor twice`);
}
