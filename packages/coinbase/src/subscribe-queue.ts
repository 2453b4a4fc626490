import type { Connection } from '@millrace/core';
import type { RateLimiter } from '@millrace/core/provider';
import {
  asapScheduler,
  catchError,
  EMPTY,
  endWith,
  ignoreElements,
  map,
  type Observable,
  observeOn,
  of,
  repeat,
  type Subscription,
  switchMap,
  takeUntil,
  tap,
} from 'rxjs';

/** Keeps a subscribe frame far below the size at which the server hangs up. */
const MAX_PRODUCTS_PER_FRAME = 100;

/** One product on one channel. */
export interface ProductRequest {
  readonly channel: string;
  readonly product: string;
  /** The requests that last shared a frame with this one, itself included. It is absent until then. */
  batch?: readonly this[];
  /** Whether it must have a frame to itself, so that a refusal can only be about it. */
  goesAlone?: boolean;
}

/** Sends one connection's subscribe and unsubscribe requests in batches, within the request rate. */
export interface SubscribeQueue<R> {
  readonly subscribe: (request: R) => void;
  /** Withdraws the request if it is still waiting, and unsubscribes if it was ever sent. */
  readonly unsubscribe: (request: R) => void;
}

export interface SubscribeQueueOptions<R> {
  readonly limiter: RateLimiter;
  /** Gives the fields that sign a subscribe frame. */
  readonly signature$: Observable<object>;
  /** Called just before a subscribe frame that holds this request is sent. */
  readonly onSubscribing: (request: R) => void;
  /** Called if the frame that holds this request could not be signed or sent. */
  readonly onFailed: (request: R, error: unknown) => void;
}

/** Takes the oldest request from a queue, with those that can share its frame. */
function takeBatch<R extends ProductRequest>(queue: Set<R>): R[] {
  const [oldest, ...others] = queue;
  if (!oldest) return [];
  const canShare = (other: R): boolean =>
    other.channel === oldest.channel && !other.goesAlone && !oldest.goesAlone;
  const batch = [oldest, ...others.filter(canShare)].slice(0, MAX_PRODUCTS_PER_FRAME);
  for (const request of batch) {
    queue.delete(request);
    request.batch = batch;
  }
  return batch;
}

function frameOf(type: 'subscribe' | 'unsubscribe', batch: readonly ProductRequest[]): object {
  return { type, product_ids: batch.map(({ product }) => product), channels: [batch[0]?.channel] };
}

export function createSubscribeQueue<M, R extends ProductRequest>(
  connection: Connection<M>,
  { limiter, signature$, onSubscribing, onFailed }: SubscribeQueueOptions<R>,
): SubscribeQueue<R> {
  const toSubscribe = new Set<R>();
  const toUnsubscribe = new Set<R>();
  const connectionEnded$ = connection.messages$.pipe(ignoreElements(), endWith(true));
  let sending: Subscription | undefined;

  function subscribeFrame$(batch: R[]): Observable<object> {
    return signature$.pipe(
      tap(() => batch.forEach(onSubscribing)),
      map((signature) => ({ ...frameOf('subscribe', batch), ...signature })),
    );
  }

  /** Unsubscribing goes first, since a book is renewed by leaving it and then joining it again. */
  function sendNextBatch(): Observable<unknown> {
    const isLeaving = toUnsubscribe.size > 0;
    const batch = takeBatch(isLeaving ? toUnsubscribe : toSubscribe);
    if (batch.length === 0) return EMPTY;
    const frame$ = isLeaving ? of(frameOf('unsubscribe', batch)) : subscribeFrame$(batch);
    return frame$.pipe(
      tap((frame) => connection.send(frame)),
      catchError((error: unknown) => {
        for (const request of batch) onFailed(request, error);
        return EMPTY;
      }),
    );
  }

  function startSending(): void {
    const isSending = sending !== undefined && !sending.closed;
    if (isSending || !connection.isOpen()) return;
    const hasMore = (): boolean => toSubscribe.size > 0 || toUnsubscribe.size > 0;
    sending = limiter.turn$
      .pipe(
        // Waiting for the end of the tick lets streams that start together share a frame.
        observeOn(asapScheduler),
        switchMap(sendNextBatch),
        // Each batch takes a turn of the limiter, until both queues are empty.
        repeat({ delay: () => (hasMore() ? of(true) : EMPTY) }),
        takeUntil(connectionEnded$),
      )
      .subscribe();
  }

  return {
    subscribe(request) {
      toSubscribe.add(request);
      startSending();
    },
    unsubscribe(request) {
      toSubscribe.delete(request);
      const wasSent = request.batch !== undefined;
      if (!wasSent) return;
      toUnsubscribe.add(request);
      startSending();
    },
  };
}
