import { MillraceError, retryBackoff, type RetryBackoffOptions } from '@millrace/core';
import { asMillraceError, createValve, requireAtLeast } from '@millrace/core/provider';
import { defer, Observable, type ObservableInput, Subject, take, throwIfEmpty } from 'rxjs';
import { checkpointBelow, readStart } from './checkpoint.js';
import { createHeads } from './heads.js';
import { type Change, createLedger } from './ledger.js';
import type { ChainRecord, FollowOptions, FromHeight, Rollback } from './options.js';
import { createReconciler } from './reconciler.js';
import type { BlockLink, ChainSource } from './source.js';

/** How long a server may fail to give a block that it claims to have. */
const PATIENCE_MS = 60_000;
/** A block that was just announced often takes a try or two. */
const QUIET_ATTEMPTS = 2;

/**
 * The records of the canonical chain, in order and once, with reverts after a reorg. Each
 * subscriber has a place of its own, so none is sent the revert of a record that it never got.
 */
export function followChain<T extends object, Header extends BlockLink>(
  source: ChainSource<T, Header>,
  options?: FollowOptions & FromHeight,
): Observable<ChainRecord<T>>;
export function followChain<T extends object, Header extends BlockLink>(
  source: ChainSource<T, Header>,
  options: FollowOptions,
): Observable<ChainRecord<T> | Rollback>;
export function followChain<T extends object, Header extends BlockLink>(
  source: ChainSource<T, Header>,
  options: FollowOptions = {},
): Observable<Change<T>> {
  const { from, confirmations = 0, reorgWindow = 128, concurrency = 32, onGap } = options;
  const { name: stream = 'chain', notify = () => undefined } = options;
  requireAtLeast(0, { confirmations });
  requireAtLeast(1, { reorgWindow, concurrency });
  if (confirmations % 1 || reorgWindow % 1) {
    throw new MillraceError('INVALID_ARGUMENT', 'confirmations and reorgWindow must be whole');
  }
  const start = from === undefined ? from : readStart(from);
  if (start && !source.history) {
    throw new MillraceError('UNSUPPORTED', `${stream} has no history, so it cannot take \`from\``);
  }
  const retry: RetryBackoffOptions = {
    initialDelayMs: 50,
    maxDelayMs: 5000,
    ...options.retry,
    onRetry({ error, attempt }) {
      if (attempt > QUIET_ATTEMPTS)
        notify({ type: 'info', stream, message: `retrying: ${error.message}` });
    },
  };

  return new Observable((subscriber) => {
    const heads = createHeads(source, reorgWindow + confirmations, retryBackoff(retry));
    const resumed$ = new Subject<void>();
    const valve = createValve((paused) => paused || resumed$.next());
    const deliver = (change: Change<T>): void => subscriber.next(change);
    let changes = 0;

    function fail(cause: unknown): void {
      const error = asMillraceError(cause, 'SERVER_ERROR', stream);
      if (error.code === 'CLOSED') subscriber.complete();
      else subscriber.error(error);
    }

    /** Never settles once the stream has ended, which is what stops the loop. */
    const call = <V>(lookup: () => ObservableInput<V>): Promise<V> =>
      new Promise((next, error) => {
        if (subscriber.closed) return;
        subscriber.add(defer(lookup).pipe(take(1), throwIfEmpty()).subscribe({ next, error }));
      });

    async function emit(batch: Iterable<Change<T>>): Promise<void> {
      for (const change of batch) {
        while (valve.isPaused()) await call(() => resumed$);
        valve.emit(deliver, change);
      }
    }

    function persist(step: () => Promise<boolean>): Observable<boolean> {
      let refusedSince: number | undefined;
      const shouldRetry = (error: Error): boolean => {
        heads.check();
        const { code, retryable, data } = asMillraceError(error, 'CONNECT_FAILED', '', {
          retryable: true,
        });
        // An outage, a rate limit and a server that is behind all pass in time.
        const isRefusal =
          code === 'SERVER_ERROR' ||
          (code === 'GAP' &&
            Number((data as { from?: number } | undefined)?.from) <= heads.servedHeight());
        refusedSince = isRefusal ? (refusedSince ?? Date.now()) : undefined;
        return retryable && Date.now() - (refusedSince ?? Infinity) < PATIENCE_MS;
      };
      return defer(step).pipe(retryBackoff({ ...retry, shouldRetry, wake$: heads.changes$ }));
    }

    async function run(tip: Header, announced: boolean): Promise<never> {
      const place = start ?? checkpointBelow(announced ? tip.number : tip.number + 1);
      const ledger = createLedger(place, reorgWindow, source.idOf);
      const limits = { confirmations, reorgWindow, concurrency, onGap };
      const step = createReconciler({
        ...limits,
        source,
        heads,
        ledger,
        stream,
        notify,
        call,
        emit,
      });
      // Leaves the stack of the first announcement, whose source may still be subscribing.
      await Promise.resolve();
      for (;;) {
        const seen = changes;
        const moved = await call(() => persist(step));
        if (!moved && seen === changes) await call(() => heads.changes$);
      }
    }

    heads.changes$.subscribe((announced) => {
      const tip = heads.tip();
      if (changes) changes++;
      else if (tip && ++changes) run(tip, announced).catch(fail);
    });
    return valve.attach(() =>
      heads.run$.subscribe({ error: fail, complete: () => subscriber.complete() }),
    );
  });
}
