import type { Observable } from 'rxjs';
import type { AnyCodec } from '../codecs/codec.js';
import type { GapPolicy } from '../gap.js';
import type { RetryOptions } from '../operators/retry-backoff.js';
import type { Connection } from '../socket/connection.js';
import type { ShareKey } from './share-key.js';

/** What ties a push to its subscription. Compared by identity, so `1` is not `'1'`. */
export type RouteId = string | number | bigint;

export interface SubscriptionMuxOptions<M> {
  /** Calls `deliver` for each push that a message holds, which may be none. */
  readonly route: (message: M, deliver: (id: RouteId, payload: unknown) => void) => void;
  /** What a gap does, for streams that do not say. Default `'notice'`. */
  readonly onGap?: GapPolicy | undefined;
  /** Backoff for subscribing again on a live connection. */
  readonly retry?: RetryOptions | undefined;
}

/** The options that a user may set on one pushed stream. */
export interface StreamOptions {
  /**
   * Subscribes again if no record comes for this long, whatever else the link carries. A pause
   * does not count. Off by default.
   */
  readonly idleTimeoutMs?: number | undefined;
  /** Overrides the client's `onGap`. */
  readonly onGap?: GapPolicy | undefined;
}

export interface SubscriptionSpec<M, P, T = P> extends StreamOptions {
  /** Names the stream in notices and errors. */
  readonly name: string;
  /**
   * Streams with equal keys share one server subscription. An array is compared part by part, and
   * an object, such as a codec, by identity. Defaults to `name`.
   */
  readonly key?: ShareKey;
  /**
   * Subscribes on one connection and emits the id that the pushes will carry, synchronously with
   * the reply so that none is missed. It stays subscribed, so it may still error afterwards.
   * A `retryable` error is retried, `TIMEOUT` replaces the connection, and any other ends the stream.
   */
  readonly open: (connection: Connection<M>) => Observable<RouteId>;
  /** Unsubscribes on a connection that is still open. A failure is ignored. */
  readonly close?: (id: RouteId, connection: Connection<M>) => Observable<unknown> | undefined;
  /** Decodes each payload once, however many observers there are. */
  readonly codec: AnyCodec<P>;
  /**
   * Runs once for each server subscription, so its state starts afresh with it. A `retryable`
   * error from it subscribes again. `resumed` is false only the first time.
   */
  readonly transform?: (
    payloads$: Observable<P>,
    context: { readonly connection: Connection<M>; readonly resumed: boolean },
  ) => Observable<T>;
  /** Set where the provider fills holes itself, or reports them more exactly. Default `false`. */
  readonly handlesGaps?: boolean;
  /** Gives a late observer the latest value, unless the subscription was interrupted since. */
  readonly replayLatest?: boolean;
}

export interface SubscriptionMux<M> {
  /** Lazy and shared; restored after each reconnect. */
  readonly stream: <P, T = P>(spec: SubscriptionSpec<M, P, T>) => Observable<T>;
}
