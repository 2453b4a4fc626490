import type { Observable, ObservableInput } from 'rxjs';
import type { AnyCodec } from '../codecs/codec.js';
import type { MillraceError } from '../errors.js';
import type { Rate } from '../flow/rate.js';
import type { GapPolicy } from '../gap.js';
import type { RetryOptions } from '../operators/retry-backoff.js';
import type { Frame, Transport } from './transport.js';

/** A value, or a function that gives a fresh one for each connection attempt. */
export type Resolvable<T> = T | (() => T | PromiseLike<T> | Observable<T>);

/** One URL, or several to fail over between. `http(s)` is read as `ws(s)`. */
export type SocketUrl = Resolvable<string | readonly string[]>;

export interface HeartbeatOptions {
  /** Silence before the link is probed. Default 15,000. */
  readonly intervalMs?: number | undefined;
  /** Further silence, counted from the probe, before the link is given up. Default 10,000. */
  readonly timeoutMs?: number | undefined;
  /**
   * Gives the probe to send, or within 10 s a promise or Observable of it. Any frame counts as its
   * answer. The default is a ping frame. Browsers cannot send those, so without this option they
   * reconnect whenever a feed is quiet.
   */
  readonly message?: (() => unknown) | undefined;
}

export interface TracedFrame {
  readonly dir: 'in' | 'out';
  readonly host: string;
  /** Numbers the sockets of this process. It stays the same across reconnects. */
  readonly socket: number;
  /** Numbers the connections of this process. */
  readonly connection: number;
  /** The frame, with known credentials masked. */
  readonly data: Frame;
}

export interface TlsOptions {
  /** Certificates to trust in place of the platform's, as PEM. */
  readonly ca?: string | Uint8Array | (string | Uint8Array)[];
  /** A client certificate and its key, as PEM. */
  readonly cert?: string | Uint8Array;
  readonly key?: string | Uint8Array;
  readonly servername?: string;
}

/** The standard `WebSocket` class, or the one from the `ws` package. */
export type WebSocketConstructor = new (url: string, protocols?: string[]) => object;

/** The options that every socket client takes. */
export interface ConnectionOptions {
  /** Handshake headers. Node only. */
  readonly headers?: Resolvable<Readonly<Record<string, string>>> | undefined;
  /** WebSocket subprotocols. */
  readonly protocols?: Resolvable<readonly string[]> | undefined;
  /** How to reconnect. By default for ever, from 250 ms up to 30 s apart. */
  readonly retry?: RetryOptions | undefined;
  /** Covers resolving the URL, connecting and the handshake. Default 10,000. */
  readonly connectTimeoutMs?: number | undefined;
  /** How a silent link is noticed. `false` turns that off. */
  readonly heartbeat?: HeartbeatOptions | false | undefined;
  /** How long the connection outlives its last subscriber. Default 250. */
  readonly lingerMs?: number | undefined;
  /** What a gap that cannot be filled does. Default `'notice'`. */
  readonly onGap?: GapPolicy | undefined;
  /** The largest inbound frame, after decompression. Default 32 MiB. */
  readonly maxFrameBytes?: number | undefined;
  /** The most outbound frames waiting; one more throws `LIMIT_EXCEEDED`. Default 10,000. */
  readonly maxQueuedFrames?: number | undefined;
  /** Paces outbound frames. Unpaced by default. */
  readonly sendRate?: Rate | undefined;
  /** Whether to offer permessage-deflate. Default `true`. Browsers always offer it. */
  readonly compression?: boolean | undefined;
  /** An `http.Agent`, such as a proxy agent from `https-proxy-agent`. Node only. */
  readonly agent?: object | undefined;
  /** Node only. */
  readonly tls?: TlsOptions | undefined;
  /** Replaces the platform's WebSocket class. */
  readonly WebSocket?: WebSocketConstructor | undefined;
  /** Called with every frame in both directions. */
  readonly trace?: ((frame: TracedFrame) => void) | undefined;
  /** Strings to mask in errors, notices and traces, beside those in the URL and headers. */
  readonly secrets?: readonly string[] | undefined;
}

/** What a handshake may do before the connection is handed to anyone else. */
export interface Handshake<T> {
  /** Every message since the connection opened. Subscribers get them too, afterwards. */
  readonly messages$: Observable<T>;
  readonly send: (value: unknown) => void;
  /** For a server that promises a frame this often: replaces probing on this connection. */
  readonly expectKeepAlive: (withinMs: number) => void;
}

export interface SocketOptions<T = unknown> extends ConnectionOptions {
  readonly url: SocketUrl;
  /** Turns a frame into a message; a throw makes it a bad frame. Default: exact JSON. */
  readonly parse?: ((frame: Frame) => T) | undefined;
  /** Checks and types each message after `parse`. */
  readonly codec?: AnyCodec<T> | undefined;
  /**
   * Runs on each connection before any other frame is sent, until its result first emits or
   * completes. A failure is retried, unless it is a `MillraceError` that is not `retryable`.
   */
  readonly handshake?:
    | ((handshake: Handshake<NoInfer<T>>) => ObservableInput<unknown> | undefined)
    | ((handshake: Handshake<NoInfer<T>>) => void)
    | undefined;
  /** Each attempt waits for this to emit before its timeout starts. Pass a rate limiter's `turn$`. */
  readonly beforeConnect$?: Observable<unknown> | undefined;
  /** Sees each failure before the retry policy does, and may put another error in its place. */
  readonly reviseError?: ((error: MillraceError) => MillraceError) | undefined;
  /** Replaces WebSocket. The URL may then have any scheme. */
  readonly transport?: Transport | undefined;
}
