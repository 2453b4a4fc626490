import type { Observable, Subscription } from 'rxjs';

/** A running record of a stream, with promises for waiting on it. */
export interface Watched<T> {
  readonly values: T[];
  readonly subscription: Subscription;
  /** Resolves with the values once `test` holds. Rejects if the stream ends first. */
  readonly until: (test: (values: T[]) => unknown) => Promise<T[]>;
  readonly count: (count: number) => Promise<T[]>;
  /** Resolves when the stream ends: with its error, or `undefined` if it completed. */
  readonly ended: Promise<unknown>;
}

export function watch<T>(source: Observable<T>): Watched<T> {
  const values: T[] = [];
  const checks = new Set<() => void>();
  let end: (error?: unknown) => void;
  const ended = new Promise<unknown>((resolve) => {
    end = resolve;
  });
  const subscription = source.subscribe({
    next(value) {
      values.push(value);
      for (const check of checks) check();
    },
    error: (error: unknown) => end(error),
    complete: () => end(),
  });

  const until = (test: (values: T[]) => unknown): Promise<T[]> =>
    new Promise((resolve, reject) => {
      const check = (): void => {
        if (!test(values)) return;
        checks.delete(check);
        resolve(values);
      };
      checks.add(check);
      check();
      void ended.then((error) =>
        reject(error instanceof Error ? error : new Error(`Ended after ${values.length} values`)),
      );
    });
  return {
    values,
    subscription,
    until,
    ended,
    count: (count) => until(() => values.length >= count),
  };
}
