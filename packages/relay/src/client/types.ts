import type {
  AnyCodec,
  Client,
  ConnectionOptions,
  RequestLimits,
  RequestOptions,
  SocketUrl,
  Status,
  StreamOptions,
} from '@millrace/core';
import type { Observable } from 'rxjs';
import type { RelayDefinition, RequestDefinition } from '../definition.js';
import type { Where } from '../where.js';

export interface RelayClientOptions extends ConnectionOptions, RequestLimits {
  /** In a page, a path such as `/relay` is on the page's own server. */
  readonly url: SocketUrl;
  /** The most unanswered requests on the wire; the rest queue. Default 100, the relay's limit. */
  readonly maxInFlight?: number | undefined;
}

export interface RelayStreamOptions<T = unknown, Params = unknown> extends StreamOptions {
  /** The relay sends only the records that match. Default: all. */
  readonly where?: Where<T> | undefined;
  /** What the stream's `filter` and `allow` get, if its definition takes any. */
  readonly params?: Params;
  /** Checks each record, for a relay that may be newer or older than the page. Default: none. */
  readonly codec?: AnyCodec<T> | undefined;
}

/** The result's type comes from the relay's definition. */
export type RelayRequestOptions = Omit<RequestOptions, 'codec'>;

type Streams<D extends RelayDefinition> = D['streams'];
/** A relay without requests has `never` for them, which becomes an object with no names. */
type Requests<D extends RelayDefinition> = [D['requests']] extends [never]
  ? object
  : NonNullable<D['requests']>;

type RecordOf<S> =
  S extends Observable<infer T>
    ? T
    : S extends { readonly source: Observable<infer T> }
      ? T
      : never;
type ResultOf<R> = R extends RequestDefinition<infer Result> ? Result : never;
type ParamsOf<S> = S extends { readonly params?: AnyCodec<infer Params> | undefined }
  ? Params
  : undefined;

/** The options are optional unless the stream requires `params`. So it is for a request, below. */
type StreamArguments<S> =
  undefined extends ParamsOf<S>
    ? [options?: RelayStreamOptions<RecordOf<S>, ParamsOf<S>>]
    : [options: RelayStreamOptions<RecordOf<S>, ParamsOf<S>> & { readonly params: ParamsOf<S> }];
type RequestArguments<R> =
  undefined extends ParamsOf<R>
    ? [params?: ParamsOf<R>, options?: RelayRequestOptions]
    : [params: ParamsOf<R>, options?: RelayRequestOptions];

/** `status$` is the link to the relay. `notices$` also carries those of the relay's upstreams. */
export interface RelayClient<D extends RelayDefinition = RelayDefinition> extends Client {
  /** Lazy and shared. After a reconnect it goes on where it stopped, or reports a gap. */
  readonly stream: <Name extends keyof Streams<D> & string>(
    name: Name,
    ...options: StreamArguments<Streams<D>[Name]>
  ) => Observable<RecordOf<Streams<D>[Name]>>;
  /** Cold: sent on subscribe. Emits one value, or errors. */
  readonly request: <Name extends keyof Requests<D> & string>(
    name: Name,
    ...params: RequestArguments<Requests<D>[Name]>
  ) => Observable<ResultOf<Requests<D>[Name]>>;
  /**
   * The state of the relay's own link to a stream's provider. It is `idle` whenever this client
   * has no live subscription to that stream. Subscribing opens nothing.
   */
  readonly upstreamStatus: (name: keyof Streams<D> & string) => Observable<Status>;
}
