import type { Observable } from 'rxjs';
import type { AnyCodec } from '../codecs/codec.js';
import type { Connection } from '../socket/connection.js';

/** The request limits that a client takes from its user. */
export interface RequestLimits {
  /** From subscription to reply, time in the queue included. Default 30,000. */
  readonly requestTimeoutMs?: number | undefined;
  /** The most unanswered requests on the wire; the rest queue. Default 1,000. */
  readonly maxInFlight?: number | undefined;
  /** The most requests in that queue; one more gets `LIMIT_EXCEEDED`. Default 100,000. */
  readonly maxQueuedRequests?: number | undefined;
}

/** The options of one `request()`. */
export interface RequestOptions<T = unknown> {
  /** Checks and types the result, in place of the client's own decoding. */
  readonly codec?: AnyCodec<T> | undefined;
  /** Overrides the client's timeout. */
  readonly timeoutMs?: number | undefined;
  /** Whether it may be sent again after a drop. By default only calls known to be reads are. */
  readonly repeatable?: boolean | undefined;
}

export interface RequestMuxOptions<M> extends RequestLimits {
  /** The id that a message answers, as a number or its digits; `undefined` if it is no reply. */
  readonly replyId: (message: M) => unknown;
  /**
   * For replies that carry no ids and come in order: `replyId` returns `true` for each. A request
   * that was cancelled or timed out keeps its place, so later answers do not shift.
   */
  readonly ordered?: boolean;
  /**
   * Replaces the connection when a sent request times out. Set it with `ordered` if the server may
   * never answer a request, which would shift every later reply.
   */
  readonly dropOnTimeout?: boolean;
}

export interface RequestSpec<M, R> {
  /** Names the request in errors. */
  readonly name: string;
  /** Builds the frame. Each sending gets a new id. */
  readonly frame: (id: number) => unknown;
  /** Gives the result, or throws the server's error. */
  readonly read: (reply: M) => R;
  /** Whether it may be sent again after a drop. Default `false`. */
  readonly repeatable?: boolean | undefined;
  /** The server answers nothing else meanwhile, not even pings, so silence is excused until the timeout. */
  readonly blocking?: boolean | undefined;
  /** Nothing else is sent until its reply has come, for a server that may answer it out of order. */
  readonly exclusive?: boolean | undefined;
  /** Overrides `requestTimeoutMs`. */
  readonly timeoutMs?: number | undefined;
  /** Ties it to one connection: it fails when that ends, and does not keep the socket open. */
  readonly connection?: Connection<M> | undefined;
}

export interface RequestMux<M> {
  /** Cold: sent on subscribe and cancelled on unsubscribe. Emits one value, or errors. */
  readonly request: <R>(spec: RequestSpec<M, R>) => Observable<R>;
}
