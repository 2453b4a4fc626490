import { catchError, NEVER, Observable, Subscription, switchMap, takeUntil } from 'rxjs';
import { requireAtLeast } from '../arguments.js';
import { type Broadcast, createBroadcast } from '../broadcast.js';
import { decodeFailure, readerOf } from '../codecs/codec.js';
import { createDecodeGuard, guarded } from '../codecs/guard.js';
import { asMillraceError, isRetryable, MillraceError } from '../errors.js';
import { INTERRUPTED, reportGap } from '../gap.js';
import { retryBackoff } from '../operators/retry-backoff.js';
import { stallTimeout } from '../operators/stall-timeout.js';
import { subscribeWithin } from '../operators/subscribe-within.js';
import type { Connection } from '../socket/connection.js';
import type { Socket } from '../socket/create-socket.js';
import { createRouter, type Router } from './router.js';
import type {
  SubscriptionMux,
  SubscriptionMuxOptions,
  SubscriptionSpec,
} from './subscription-options.js';

/** One server subscription and its observers. */
interface Shared<T> {
  readonly output: Broadcast<T>;
  readonly upstream: Subscription;
  latest: [T] | undefined;
}

/** Runs many server subscriptions on one socket. Routing is one lookup, however many there are. */
export function createSubscriptionMux<M>(
  socket: Socket<M>,
  options: SubscriptionMuxOptions<M>,
): SubscriptionMux<M> {
  const streams = new Map<string, Shared<unknown>>();
  const routers = new WeakMap<Connection<M>, Router<M>>();

  function routerOf(connection: Connection<M>): Router<M> {
    const router =
      routers.get(connection) ??
      createRouter(connection, options.route, (error) =>
        socket.notify({
          type: 'bad-frame',
          stream: 'messages',
          message: decodeFailure(error).message,
        }),
      );
    routers.set(connection, router);
    return router;
  }

  /** Keeps one subscription alive. Records go straight to `shared`, past the operators here. */
  function run<P, T>(key: string, spec: SubscriptionSpec<M, P, T>, shared: Shared<T>): void {
    const { name, transform, idleTimeoutMs, onGap = options.onGap } = spec;
    const read = readerOf(spec.codec);
    let resumed = false;

    const finish = (error?: unknown): void => {
      streams.delete(key);
      shared.upstream.unsubscribe();
      if (error === undefined) shared.output.complete();
      else shared.output.error(socket.redact(asMillraceError(error, 'DECODE_FAILED', name)));
    };
    const guard = createDecodeGuard(name, socket.notify, finish);
    shared.upstream.add(guard.stop);

    const publishLatest = (value: T): void => {
      shared.latest = [value];
      shared.output.next(value);
    };
    const publish = spec.replayLatest ? publishLatest : shared.output.next;

    /** Emits once when the server accepts, which tells the backoff that it is up. */
    const subscribeOn = (connection: Connection<M>): Observable<void> =>
      new Observable((subscriber) => {
        const payloads = transform || idleTimeoutMs ? createBroadcast<P>() : undefined;
        const fail = (error: unknown): void => subscriber.error(error);

        function opened(): void {
          const context = { connection, resumed };
          resumed = true;
          subscriber.next();
          if (context.resumed && !spec.handlesGaps) {
            reportGap({ stream: name, message: INTERRUPTED }, socket.notify, onGap);
          }
          if (!payloads) return;
          const watched$ = idleTimeoutMs
            ? payloads.values$.pipe(stallTimeout({ timeoutMs: idleTimeoutMs }))
            : payloads.values$;
          const records$ = transform?.(watched$, context) ?? (watched$ as Observable<unknown>);
          subscribeWithin(subscriber, records$ as Observable<T>, {
            next: publish,
            error: fail,
            complete: finish,
          });
        }

        subscriber.add(() => (shared.latest = undefined));
        return routerOf(connection).lease(key, spec, {
          opened() {
            try {
              opened();
            } catch (error) {
              fail(error);
            }
          },
          next: guarded(read, guard, payloads?.next ?? (publish as (value: unknown) => void)),
          error(error: unknown) {
            // The server may yet accept, under an id that we could never cancel.
            if (error instanceof MillraceError && error.code === 'TIMEOUT' && error.sent) {
              connection.drop(
                new MillraceError('STALLED', `No answer for ${name}`, {
                  cause: error,
                  retryable: true,
                }),
              );
            } else fail(error);
          },
        });
      });

    const keepOn = (connection: Connection<M>): Observable<void> =>
      subscribeOn(connection).pipe(
        catchError((error: unknown) => {
          if (connection.isOpen()) throw error;
          return NEVER;
        }),
        retryBackoff({
          ...options.retry,
          shouldRetry: isRetryable,
          onRetry: ({ error }) =>
            socket.notify({
              type: 'info',
              stream: name,
              message: `subscribing again: ${error.message}`,
            }),
        }),
        takeUntil(routerOf(connection).ended$),
      );

    subscribeWithin(shared.upstream, socket.connections$.pipe(switchMap(keepOn)), {
      error: finish,
      complete: finish,
    });
  }

  function stream<P, T>(spec: SubscriptionSpec<M, P, T>): Observable<T> {
    const { name, idleTimeoutMs, onGap = options.onGap } = spec;
    requireAtLeast(1, { idleTimeoutMs });
    const key = [spec.key ?? name, idleTimeoutMs, onGap].join();
    return new Observable<T>((subscriber) => {
      const existing = streams.get(key) as Shared<T> | undefined;
      const shared = existing ?? {
        output: createBroadcast<T>(),
        upstream: new Subscription(),
        latest: undefined,
      };
      shared.output.values$.subscribe(subscriber);
      subscriber.add(() => {
        if (shared.output.isObserved() || shared.upstream.closed) return;
        streams.delete(key);
        shared.upstream.unsubscribe();
      });
      if (shared.latest) subscriber.next(shared.latest[0]);
      if (existing) return;
      streams.set(key, shared as Shared<unknown>);
      run(key, spec, shared);
    });
  }

  return { stream };
}
