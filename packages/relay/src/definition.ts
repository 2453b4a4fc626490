import type { AnyCodec, Notice, Status } from '@millrace/core';
import type { Observable } from 'rxjs';

/** The side channels of whatever feeds a stream. Any Millrace client fits. */
export interface Upstream {
  readonly status$?: Observable<Status> | undefined;
  readonly notices$?: Observable<Notice> | undefined;
}

// Callbacks are declared as methods, so that any definition fits where an unknown one is asked for.

export interface StreamDefinition<T = unknown, Params = unknown, Session = unknown> {
  /** Subscribed to once, when the first client asks for the stream. */
  readonly source: Observable<T>;
  /** Whose status and notices this stream's clients get. Default: the relay's `upstream`. */
  readonly upstream?: Upstream | undefined;
  /** Checks the `params` of each subscription. Default: the stream takes none. */
  readonly params?: AnyCodec<Params> | undefined;
  /** How many of the latest records a new subscription starts with. Default 0. */
  readonly initialRecords?: number | undefined;
  /** Whether a client may subscribe. Only `true` is a yes. Default: every client may. */
  allow?(params: Params, session: Session): boolean;
  /** Whether a subscription gets a record. Only `true` is a yes. Default: it gets all. */
  filter?(record: T, params: Params, session: Session): boolean;
}

export interface RequestDefinition<Result = unknown, Params = unknown, Session = unknown> {
  /** Checks the `params` of each call. Default: the request takes none. */
  readonly params?: AnyCodec<Params> | undefined;
  /** Its first value is the reply. An Observable is unsubscribed from if the client leaves. */
  run(params: Params, session: Session): Observable<Result> | PromiseLike<Result> | Result;
}

/** What a relay offers. Clients can reach nothing else. */
export interface RelayDefinition<Session = unknown> {
  readonly streams: Readonly<
    Record<string, Observable<unknown> | StreamDefinition<unknown, unknown, Session>>
  >;
  /** Default: none. */
  readonly requests?: Readonly<Record<string, RequestDefinition<unknown, unknown, Session>>>;
}

/** Types a stream's callbacks, and its records and `params` for clients. */
export function defineStream<T, Params = undefined, Session = unknown>(
  definition: StreamDefinition<T, Params, Session>,
): StreamDefinition<T, NoInfer<Params>, NoInfer<Session>> {
  return definition;
}

/** Types a request's callback, and its reply and `params` for clients. */
export function defineRequest<Result, Params = undefined, Session = unknown>(
  definition: RequestDefinition<Result, Params, Session>,
): RequestDefinition<Result, NoInfer<Params>, NoInfer<Session>> {
  return definition;
}
