import type { Observable } from 'rxjs';
import { type BufferOptions, createBacklog } from './backlog.js';

/**
 * Reads any Observable with `for await`. It subscribes on the first read and unsubscribes when
 * the loop ends. Buffered values are delivered before an error is thrown. A Millrace source is
 * paused while the loop is behind, which also holds up the other streams of a paused socket.
 */
export function iterate<T>(
  source: Observable<T>,
  options: BufferOptions<T> = {},
): AsyncIterableIterator<T> {
  /** Holds a function for each read that is waiting for a value or for the end. */
  const waitingReads: (() => void)[] = [];
  const backlog = createBacklog(source, options, wakeReads);
  let started = false;
  /** How many reads have results that the caller cannot have seen yet. */
  let pendingReads = 0;

  function wakeReads(): void {
    if (waitingReads.length === 0) return;
    for (const wake of waitingReads.splice(0)) wake();
  }

  function onReadSettled(): void {
    pendingReads--;
  }

  async function read(): Promise<IteratorResult<T>> {
    if (!started) {
      started = true;
      backlog.start();
    }
    while (backlog.size() === 0) {
      const end = backlog.end();
      if (end) {
        backlog.stop(end.kind === 'completed');
        if (end.kind === 'failed') throw end.error;
        return { done: true, value: undefined };
      }
      await new Promise<void>((wake) => waitingReads.push(wake));
    }
    return { done: false, value: backlog.take() };
  }

  // This is not a generator, because a generator's `return` would wait behind a read that may never finish.
  return {
    next() {
      // Asking for another value is the only sign that the last was handled. A read that overlaps
      // another says nothing about what the other returns.
      if (pendingReads === 0) backlog.finish();
      const result = read();
      pendingReads++;
      result.then(onReadSettled, onReadSettled);
      return result;
    },
    return() {
      // A `break` and a throw look alike here, so the last value does not count as handled.
      backlog.stop();
      return Promise.resolve({ done: true, value: undefined });
    },
    [Symbol.asyncIterator]() {
      return this;
    },
  };
}
