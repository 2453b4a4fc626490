import { catchError, NEVER, Observable, switchMap, takeUntil } from 'rxjs';
import { requireAtLeast } from '../arguments.js';
import { createBroadcast } from '../broadcast.js';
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
import { shareKeyText } from './share-key.js';
import { createRuns, type Run } from './sharing.js';
import type {
  SubscriptionMux,
  SubscriptionMuxOptions,
  SubscriptionSpec,
} from './subscription-options.js';

/** Runs many server subscriptions on one socket. Routing is one lookup, however many there are. */
export function createSubscriptionMux<M>(
  socket: Socket<M>,
  options: SubscriptionMuxOptions<M>,
): SubscriptionMux<M> {
  const { share } = createRuns();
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

  /** Keeps one subscription alive. Records go straight to `run`, past the operators here. */
  function keepAlive<P, T>(key: string, spec: SubscriptionSpec<M, P, T>, run: Run<T>): void {
    const { name, transform, idleTimeoutMs, onGap = options.onGap } = spec;
    const read = readerOf(spec.codec);
    let resumed = false;

    const finish = (error?: unknown): void => {
      if (error === undefined) run.complete();
      else run.error(socket.redact(asMillraceError(error, 'DECODE_FAILED', name)));
    };
    const guard = createDecodeGuard(name, socket.notify, finish);
    run.lifetime.add(guard.stop);

    const publishLatest = (value: T): void => {
      run.latest = [value];
      run.next(value);
    };
    const publish = spec.replayLatest ? publishLatest : run.next;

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
            ? payloads.values$.pipe(
                stallTimeout({ timeoutMs: idleTimeoutMs, paused$: connection.paused$ }),
              )
            : payloads.values$;
          const records$ = transform?.(watched$, context) ?? (watched$ as Observable<unknown>);
          subscribeWithin(subscriber, records$ as Observable<T>, {
            next: publish,
            error: fail,
            complete: finish,
          });
        }

        subscriber.add(() => (run.latest = undefined));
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

    run.subscribe(socket.connections$.pipe(switchMap(keepOn)), { error: finish, complete: finish });
  }

  function stream<P, T>(spec: SubscriptionSpec<M, P, T>): Observable<T> {
    const { name, idleTimeoutMs, onGap = options.onGap } = spec;
    requireAtLeast(1, { idleTimeoutMs });
    const key = shareKeyText([spec.key ?? name, idleTimeoutMs, onGap]);
    return share<T>(key, (run) => keepAlive(key, spec, run));
  }

  return { stream };
}
