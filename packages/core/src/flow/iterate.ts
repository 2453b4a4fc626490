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
  const waiting: (() => void)[] = [];
  const backlog = createBacklog(source, options, () => {
    if (waiting.length) for (const wake of waiting.splice(0)) wake();
  });
  let started = false;
  /** Reads whose results the caller cannot have seen yet. */
  let unseen = 0;
  const markSeen = (): number => unseen--;

  async function read(): Promise<IteratorResult<T>> {
    if (!started) {
      started = true;
      backlog.start();
    }
    while (!backlog.size()) {
      const end = backlog.end();
      if (end) {
        backlog.stop(!end.failed);
        if (end.failed) throw end.error;
        return { done: true, value: undefined };
      }
      await new Promise<void>((wake) => waiting.push(wake));
    }
    return { done: false, value: backlog.take() };
  }

  // Not a generator: its `return` would wait behind a read that may never finish.
  return {
    next() {
      // Asking for another value is the only sign that the last was handled. A read that overlaps
      // another says nothing about what the other returns.
      if (!unseen) backlog.finish();
      const result = read();
      unseen++;
      result.then(markSeen, markSeen);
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
