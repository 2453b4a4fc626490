import type { Observable } from 'rxjs';
import { type BufferOptions, createBacklog } from './backlog.js';
import { type Receipt, settle } from './hold.js';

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
  /** Of the values given out. Asking for another is the only sign that they were handled. */
  const receipts: Receipt[] = [];
  let started = false;
  let unseen = 0;

  async function read(): Promise<IteratorResult<T>> {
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
    return { done: false, value: backlog.take(receipts) };
  }

  // Not a generator: its `return` would wait behind a read that may never finish.
  return {
    next() {
      // A read that overlaps another says nothing about what the other returns.
      if (!unseen) settle(receipts, true);
      const result = read();
      if (receipts.length || waiting.length) {
        unseen++;
        const seen = (): number => unseen--;
        result.then(seen, seen);
      }
      return result;
    },
    return() {
      backlog.stop();
      // A `break` and a throw look alike here.
      settle(receipts, false);
      return Promise.resolve({ done: true, value: undefined });
    },
    [Symbol.asyncIterator]() {
      return this;
    },
  };
}
