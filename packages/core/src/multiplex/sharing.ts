import { defer, Observable, Subscription } from 'rxjs';
import { type Broadcast, createBroadcast } from '../broadcast.js';
import { subscribeWithin } from '../operators/subscribe-within.js';

/** Runs equal work once, for as long as anyone wants it. A subscriber after its end starts it anew. */
export interface Sharing {
  readonly stream: <T>(key: string, start: () => Observable<T>) => Observable<T>;
  /** For work with one result: a call made in response to that result does not join it. */
  readonly call: <T>(key: string, start: () => Observable<T>) => Observable<T>;
  /** Lets the work under way finish, but takes no more subscribers for it. */
  readonly forget: (key: string) => void;
}

interface Run {
  readonly output: Broadcast<unknown>;
  readonly upstream: Subscription;
}

export function createSharing(): Sharing {
  const runs = new Map<string, Run>();

  const share =
    (isCall: boolean) =>
    <T>(key: string, start: () => Observable<T>): Observable<T> =>
      new Observable<unknown>((subscriber) => {
        const existing = runs.get(key);
        const run = existing ?? { output: createBroadcast(), upstream: new Subscription() };
        const { output, upstream } = run;
        /** Comes before subscribers are told, since they may ask again at once. */
        const forget = (): Broadcast<unknown> => {
          if (runs.get(key) === run) runs.delete(key);
          return output;
        };
        runs.set(key, run);
        output.values$.subscribe(subscriber);
        subscriber.add(() => {
          if (output.isObserved()) return;
          forget();
          upstream.unsubscribe();
        });
        if (existing) return;
        subscribeWithin(upstream, defer(start), {
          next: isCall ? (value) => forget().next(value) : output.next,
          error: (error: unknown) => forget().error(error),
          complete: () => forget().complete(),
        });
      }) as Observable<T>;

  return { stream: share(false), call: share(true), forget: (key) => void runs.delete(key) };
}
