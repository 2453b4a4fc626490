/**
 * The one place where equal streams are shared. `createSharing` is the form that providers use.
 * It is built on `createSharedRuns`, which the subscription multiplexer uses directly, so that
 * its records reach subscribers without passing an Observable of their own.
 */
import { defer, Observable, type Observer, Subscription } from 'rxjs';
import { type Broadcast, createBroadcast } from '../broadcast.js';
import { createJunction, type Junction, subscribeFindingSources } from '../flow/discovery.js';
import { type ShareKey, shareKeyText } from './share-key.js';

/** Runs equal work once, for as long as anyone wants it. A subscriber after its end starts it anew. */
export interface Sharing {
  readonly stream: <T>(key: ShareKey, start: () => Observable<T>) => Observable<T>;
  /** Shares work that has one result. A call made in response to that result starts anew. */
  readonly call: <T>(key: ShareKey, start: () => Observable<T>) => Observable<T>;
  /** Lets the work under way finish, but takes no more subscribers for it. */
  readonly forget: (key: ShareKey) => void;
}

/** Shared work, from its first subscriber to its last. What it emits goes to all of them. */
export interface SharedRun<T> extends Observer<T> {
  /** Ends with the run. */
  readonly lifetime: Subscription;
  /** Subscribes for the run's lifetime, on behalf of all its subscribers. */
  readonly subscribe: <V>(source: Observable<V>, observer: Partial<Observer<V>>) => void;
  /** Takes no more subscribers. */
  readonly forget: () => void;
  /** While it is set, each subscriber that joins gets this value first. */
  latest: { readonly value: T } | undefined;
}

export interface SharedRuns {
  /** The first subscriber with a key calls `start`. Later ones join that run while it lasts. */
  readonly share: <T>(key: ShareKey, start: (run: SharedRun<T>) => void) => Observable<T>;
  readonly forget: (key: ShareKey) => void;
}

interface Entry<T> {
  readonly run: SharedRun<T>;
  readonly output: Broadcast<T>;
  readonly junction: Junction;
}

export function createSharedRuns(): SharedRuns {
  const entries = new Map<string, Entry<unknown>>();

  function createEntry(id: string): Entry<unknown> {
    const output = createBroadcast();
    const junction = createJunction();
    const forget = (): void => {
      if (entries.get(id) === entry) entries.delete(id);
    };
    const lifetime = new Subscription(forget);
    // A run ends before its subscribers are told, since they may ask again at once.
    const run: SharedRun<unknown> = {
      lifetime,
      forget,
      latest: undefined,
      subscribe: (source, observer) =>
        subscribeFindingSources(lifetime, source, observer, junction.listener),
      next: output.next,
      error(error: unknown) {
        lifetime.unsubscribe();
        output.error(error);
      },
      complete() {
        lifetime.unsubscribe();
        output.complete();
      },
    };
    const entry = { run, output, junction };
    entries.set(id, entry);
    return entry;
  }

  function share<T>(key: ShareKey, start: (run: SharedRun<T>) => void): Observable<T> {
    const id = shareKeyText(key);
    return new Observable<T>((subscriber) => {
      // Operators such as `withLatestFrom` subscribe even when they have already ended.
      if (subscriber.closed) return;
      const existing = entries.get(id);
      const { run, output, junction } = (existing ?? createEntry(id)) as Entry<T>;
      junction.join(subscriber);
      output.values$.subscribe(subscriber);
      subscriber.add(() => {
        if (!output.isObserved()) run.lifetime.unsubscribe();
      });
      if (!existing) start(run);
      else if (run.latest) subscriber.next(run.latest.value);
    });
  }

  return {
    share,
    forget(key) {
      entries.delete(shareKeyText(key));
    },
  };
}

export function createSharing(): Sharing {
  const { share, forget } = createSharedRuns();
  return {
    forget,
    stream: (key, start) => share(key, (run) => run.subscribe(defer(start), run)),
    call: (key, start) =>
      share(key, (run) =>
        run.subscribe(defer(start), {
          ...run,
          next(result) {
            run.forget();
            run.next(result);
          },
        }),
      ),
  };
}
