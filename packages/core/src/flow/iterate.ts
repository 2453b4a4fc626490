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

  // Not a generator: its `return` would wait behind a read that may never finish.
  return {
    async next() {
      if (!started) {
        started = true;
        backlog.start();
      }
      while (!backlog.size()) {
        const end = backlog.end();
        if (end) {
          backlog.stop();
          if (end.failed) throw end.error;
          return { done: true, value: undefined };
        }
        await new Promise<void>((wake) => waiting.push(wake));
      }
      return { done: false, value: backlog.take() };
    },
    return() {
      backlog.stop();
      return Promise.resolve({ done: true, value: undefined });
    },
    [Symbol.asyncIterator]() {
      return this;
    },
  };
}
