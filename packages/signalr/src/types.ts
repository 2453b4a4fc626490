import type {
  AnyCodec,
  ConnectionOptions,
  RequestOptions,
  SocketUrl,
  StreamOptions,
} from '@millrace/core';
import type { RestOptions } from '@millrace/http';

export interface SignalROptions extends ConnectionOptions, RestOptions {
  /** The address before `/negotiate`, such as `https://host/signalr`. Its query goes on every request. */
  readonly url: SocketUrl;
  /** The hub's name, in any letter case. */
  readonly hub: string;
  /** The version to ask for. A server may redirect only from `'2.0'` on. Default `'1.5'`. */
  readonly clientProtocol?: '1.5' | '2.0' | '2.1' | undefined;
  /** Whether to go on from the last cursor after a drop, before negotiating anew. Default `true`. */
  readonly resume?: boolean | undefined;
  /** Leaves out the `/start` request, for a server that does not need it. Default `false`. */
  readonly skipStart?: boolean | undefined;
  /** How often `/ping` keeps the web session alive. `Infinity` never pings. Default 300,000. */
  readonly pingIntervalMs?: number | undefined;
  /** The largest call to send, since a server hangs up on one above its limit. Default 65,536. */
  readonly maxCallBytes?: number | undefined;
}

/** One call from the server to its client. */
export interface Push {
  /** As the server spells it. */
  readonly method: string;
  readonly args: unknown[];
}

export interface SignalRRequestOptions<T = unknown> extends RequestOptions<T> {
  /** Given each progress report of the call. By default they are ignored. */
  readonly onProgress?: ((progress: unknown) => void) | undefined;
}

/** A call that a stream makes for itself. It must be safe to repeat. */
export interface HubCall {
  readonly method: string;
  /** Default: none. */
  readonly args?: readonly unknown[] | undefined;
  /** Checks the result, for a hub that refuses by return value. By default any result will do. */
  readonly codec?: AnyCodec<unknown> | undefined;
}

export interface PushOptions<T = unknown[]> extends StreamOptions {
  /** Asks the hub for the pushes, and again whenever it may have forgotten. By default nothing is asked. */
  readonly subscribe?: HubCall | undefined;
  /** Called once no stream needs it any more. By default nothing is called. */
  readonly unsubscribe?: HubCall | undefined;
  /** Checks and types each push's list of arguments. By default they are exact JSON. */
  readonly codec?: AnyCodec<T> | undefined;
}
