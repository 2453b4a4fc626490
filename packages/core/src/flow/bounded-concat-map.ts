import { defer, Observable, type ObservableInput, type OperatorFunction } from 'rxjs';
import { subscribeWithin } from '../operators/subscribe-within.js';
import { type BufferOptions, createBacklog } from './backlog.js';

/**
 * `concatMap` with a bounded queue: it handles one value at a time, and pauses a Millrace source
 * that runs ahead. Queued values are handled before the source's error is passed on.
 */
export function boundedConcatMap<T, R>(
  project: (value: T) => ObservableInput<R>,
  options: BufferOptions<T> = {},
): OperatorFunction<T, R> {
  return (source) =>
    new Observable<R>((subscriber) => {
      let busy = false;
      let pumping = false;
      const backlog = createBacklog(source, options, pump);

      function pump(): void {
        // A loop, so that a run of synchronous handlers does not grow the stack.
        if (pumping) return;
        pumping = true;
        while (!busy && backlog.size()) {
          busy = true;
          const value = backlog.take();
          const handled$ = defer(() => project(value));
          subscribeWithin(subscriber, handled$, {
            next: (result) => subscriber.next(result),
            error: (error: unknown) => subscriber.error(error),
            complete() {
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
      backlog.start();
    });
}
