/**
 * Keeps one stream subscribed on one connection. The Observables here carry only the fate of the
 * subscription. Records go straight from the router to the stream, and pass none of the operators.
 */
import { catchError, NEVER, Observable, takeUntil } from 'rxjs';
import { createBroadcast } from '../broadcast.js';
import { isRetryable, MillraceError } from '../errors.js';
import { retryBackoff, type RetryOptions } from '../operators/retry-backoff.js';
import { stallTimeout } from '../operators/stall-timeout.js';
import { subscribeWithin } from '../operators/subscribe-within.js';
import type { Connection } from '../socket/connection.js';
import type { ActiveStream } from './active-stream.js';
import type { Router } from './router.js';
import type { SubscriptionSpec } from './subscription-options.js';

/** Subscribes again after each retryable error, and completes when the connection ends. */
export function keepSubscribed<M, P, T>(
  stream: ActiveStream<M, P, T>,
  router: Router<M>,
  retry: RetryOptions | undefined,
): Observable<void> {
  function onRetry({ error }: { error: Error }): void {
    const message = `subscribing again: ${error.message}`;
    stream.notify({ type: 'info', stream: stream.spec.name, message });
  }

  return subscribeOnce(stream, router).pipe(
    catchError((error: unknown) => {
      if (router.connection.isOpen()) throw error;
      // The error came of losing the connection, and the stream goes on with the next one.
      return NEVER;
    }),
    retryBackoff({ ...retry, shouldRetry: isRetryable, onRetry }),
    takeUntil(router.ended$),
  );
}

/** One server subscription. It emits when the server accepts, which tells the backoff that it is up. */
function subscribeOnce<M, P, T>(
  stream: ActiveStream<M, P, T>,
  router: Router<M>,
): Observable<void> {
  const { spec } = stream;
  const { connection } = router;

  return new Observable((subscriber) => {
    const fail = (error: unknown): void => subscriber.error(error);
    // A stream that needs no operators publishes each payload as its record, with no step between.
    const needsOperators = Boolean(spec.transform) || Boolean(spec.idleTimeoutMs);
    const payloads = needsOperators ? createBroadcast<P>() : undefined;
    const deliver = payloads?.next ?? (stream.publish as (payload: unknown) => void);

    function startRecords(): void {
      const resumed = stream.hasOpened;
      stream.hasOpened = true;
      subscriber.next();
      if (resumed) stream.reportInterruption();
      if (!payloads) return;
      const records$ = toRecords(payloads.values$, spec, { connection, resumed });
      subscribeWithin(subscriber, records$, {
        next: stream.publish,
        error: fail,
        complete: stream.end,
      });
    }

    subscriber.add(stream.forgetLatest);
    return router.subscribe(stream.key, spec, {
      next: stream.decodeInto(deliver),
      opened() {
        try {
          startRecords();
        } catch (error) {
          fail(error);
        }
      },
      error(error: unknown) {
        // The server may yet accept, under an id that we could never unsubscribe from.
        if (isUnanswered(error)) connection.drop(noAnswer(spec.name, error));
        else fail(error);
      },
    });
  });
}

/** Applies a stream's `idleTimeoutMs` and `transform`. */
function toRecords<M, P, T>(
  payloads$: Observable<P>,
  { idleTimeoutMs, transform }: SubscriptionSpec<M, P, T>,
  context: { connection: Connection<M>; resumed: boolean },
): Observable<T> {
  const { paused$ } = context.connection;
  const watched$ = idleTimeoutMs
    ? payloads$.pipe(stallTimeout({ timeoutMs: idleTimeoutMs, paused$ }))
    : payloads$;
  // Without a transform, the payloads are the records.
  return transform?.(watched$, context) ?? (watched$ as Observable<unknown> as Observable<T>);
}

function isUnanswered(error: unknown): boolean {
  return error instanceof MillraceError && error.code === 'TIMEOUT' && error.sent === true;
}

function noAnswer(name: string, cause: unknown): MillraceError {
  return new MillraceError('STALLED', `No answer for ${name}`, { cause, retryable: true });
}
