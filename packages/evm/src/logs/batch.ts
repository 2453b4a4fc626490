// Lets streams that want the same block or range at the same moment share one call.
import { defer, finalize, map, type Observable, share, switchMap, timer } from 'rxjs';
import type { RpcLog } from '../records.js';
import type { Pattern } from './pattern.js';
import { createLogRouter } from './log-router.js';

interface Fetched {
  readonly logs: readonly RpcLog[];
}

type FetchLogs<Result> = (patterns: readonly Pattern[]) => Observable<Result | null>;

/**
 * Fetches with equal keys that start within a moment share one call, with their filters merged.
 * Each gets the result with only the logs that match its own patterns.
 */
export type Batcher<Result> = (
  key: string,
  patterns: readonly Pattern[],
  fetch: FetchLogs<Result>,
) => Observable<Result | null>;

interface Batch<Result> {
  /** The patterns of each caller that has joined. */
  readonly members: (readonly Pattern[])[];
  /** One result for each member. */
  readonly results$: Observable<Result[] | null>;
}

/** Copies a result for each member, with only that member's logs. */
function distribute<Result extends Fetched>(
  result: Result,
  members: readonly (readonly Pattern[])[],
): Result[] {
  const router = createLogRouter<RpcLog[]>();
  const results = members.map((patterns) => {
    const logs: RpcLog[] = [];
    router.add(logs, patterns);
    return { ...result, logs };
  });
  for (const log of result.logs) {
    for (const logs of router.readersOf(log)) logs.push(log);
  }
  return results;
}

export function createBatcher<Result extends Fetched>(): Batcher<Result> {
  /** The batches that have not been sent yet, and so can still be joined. */
  const open = new Map<string, Batch<Result>>();

  function openBatch(key: string, fetch: FetchLogs<Result>): Batch<Result> {
    const members: (readonly Pattern[])[] = [];
    function close(): void {
      if (open.get(key)?.members === members) open.delete(key);
    }
    const results$ = timer(0).pipe(
      switchMap(() => {
        close();
        return fetch(members.flat());
      }),
      map((result) => result && distribute(result, members)),
      finalize(close),
      share(),
    );
    open.set(key, { members, results$ });
    return { members, results$ };
  }

  return (key, patterns, fetch) =>
    defer(() => {
      const { members, results$ } = open.get(key) ?? openBatch(key, fetch);
      const index = members.length;
      members.push(patterns);
      return results$.pipe(map((results) => results?.[index] ?? null));
    });
}
