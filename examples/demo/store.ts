import { BehaviorSubject, firstValueFrom, filter, type Observable, of, timeout } from 'rxjs';

/** After this long the demo goes on without a record, and the tally shows it as missing. */
const PATIENCE_MS = 5000;

/** What an app does with a chain stream: add each record, and take it out again if it is reverted. */
export interface Store {
  readonly keys: () => readonly string[];
  /** Resolves once this record is held. Rejects if the stream fails. */
  readonly has: (key: string | undefined) => Promise<unknown>;
}

export function store<T extends object>(
  records$: Observable<T>,
  keyOf: (record: T) => string,
  show: (record: T) => void,
): Store {
  const held$ = new BehaviorSubject<readonly string[]>([]);
  records$.subscribe({
    next(record) {
      show(record);
      const key = keyOf(record);
      const held = held$.value;
      // A revert must undo the newest record. One that does not is kept, so that the tally shows it.
      const isUndone = 'reverted' in record && record.reverted && held.at(-1) === key;
      held$.next(isUndone ? held.slice(0, -1) : [...held, key]);
    },
    error: (error: unknown) => held$.error(error),
  });
  return {
    keys: () => held$.value,
    has: (key) =>
      firstValueFrom(
        held$.pipe(
          filter((held) => key === undefined || held.includes(key)),
          timeout({ first: PATIENCE_MS, with: () => of(undefined) }),
        ),
      ),
  };
}
