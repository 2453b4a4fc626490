import { defer, Observable, type ObservableInput, type OperatorFunction } from 'rxjs';
import { requireAtLeast } from '../arguments.js';
import { subscribeWithin } from '../operators/subscribe-within.js';
import { type Backlog, type BufferOptions, createBacklog } from './backlog.js';
import { emitWithHold, holdAll, type Receipt, settle } from './hold.js';

export interface BatchOptions<T = unknown> extends BufferOptions<T> {
  /** The most values in one batch. Default 1,000. */
  readonly maxBatch?: number | undefined;
}

/**
 * `concatMap` with a bounded queue: it handles one value at a time, and pauses a Millrace source
 * that runs ahead. Queued values are handled before the source's error is passed on.
 */
export function boundedConcatMap<T, R>(
  project: (value: T) => ObservableInput<R>,
  options: BufferOptions<T> = {},
): OperatorFunction<T, R> {
  return inTurns((backlog, receipts) => backlog.take(receipts), project, options);
}

/** `boundedConcatMap` in batches: each is what arrived while the one before was being handled. */
export function boundedConcatBatch<T, R>(
  project: (values: T[]) => ObservableInput<R>,
  { maxBatch = 1000, ...options }: BatchOptions<T> = {},
): OperatorFunction<T, R> {
  requireAtLeast(1, { maxBatch });
  const takeBatch = (backlog: Backlog<T>, receipts: Receipt[]): T[] =>
    Array.from({ length: Math.min(maxBatch, backlog.size()) }, () => backlog.take(receipts));
  return inTurns(takeBatch, project, options);
}

function inTurns<T, Turn, R>(
  take: (backlog: Backlog<T>, receipts: Receipt[]) => Turn,
  project: (turn: Turn) => ObservableInput<R>,
  options: BufferOptions<T>,
): OperatorFunction<T, R> {
  return (source) =>
    new Observable<R>((subscriber) => {
      let busy = false;
      let pumping = false;
      const backlog = createBacklog(source, options, pump);
      /** Of the values being handled. Results carry their holds on to the next consumer. */
      const receipts: Receipt[] = [];
      const deliver = (result: R): void => subscriber.next(result);

      function pump(): void {
        // The backlog has taken the hold on offer. What a handler reads must not take it too.
        if (!pumping && !busy) emitWithHold(work, undefined);
      }

      function work(): void {
        // A loop, so that a run of synchronous handlers does not grow the stack.
        pumping = true;
        while (!busy && backlog.size()) {
          busy = true;
          const value = take(backlog, receipts);
          const handled$ = defer(() => project(value));
          subscribeWithin(subscriber, handled$, {
            next(result) {
              if (receipts.length) emitWithHold(deliver, result, holdAll(receipts));
              else deliver(result);
            },
            error: (error: unknown) => subscriber.error(error),
            complete() {
              settle(receipts, true);
              busy = false;
              pump();
            },
          });
        }
        pumping = false;
        const end = backlog.end();
        if (busy || !end) return;
        if (end.failed) subscriber.error(end.error);
        else subscriber.complete();
      }

      subscriber.add(backlog.stop);
      subscriber.add(() => settle(receipts, false));
      backlog.start();
    });
}
