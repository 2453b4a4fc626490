import { finalize, Observable, type Subscription } from 'rxjs';

/** Returns a function that makes work wait its turn while `most` others are running. */
export function createLimiter(most: number): <T>(work$: Observable<T>) => Observable<T> {
  const waiting = new Set<() => void>();
  let running = 0;

  function startNext(): void {
    const [start] = waiting;
    if (!start || running >= most) return;
    waiting.delete(start);
    running++;
    start();
  }

  function release(): void {
    running--;
    // A caller that cancels running work often cancels the waiting work next, which need not start.
    queueMicrotask(startNext);
  }

  return (work$) =>
    new Observable((subscriber) => {
      const start = (): Subscription => work$.pipe(finalize(release)).subscribe(subscriber);
      waiting.add(start);
      startNext();
      return () => waiting.delete(start);
    });
}
