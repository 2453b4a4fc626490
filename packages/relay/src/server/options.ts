import type { Notice } from '@millrace/core';
import { requireAtLeast } from '@millrace/core/provider';
import type { Observable } from 'rxjs';
import type { RelayDefinition, Upstream } from '../definition.js';

export interface RelayLimits {
  /** Open connections; one more is told to try later. Default 10,000. */
  readonly maxClients?: number | undefined;
  /** Subscriptions of one client. Default 100. */
  readonly maxSubscriptions?: number | undefined;
  /** Unanswered requests of one client. Default 100. */
  readonly maxInFlight?: number | undefined;
  /** The largest frame that a client may send. Default 64 KiB. */
  readonly maxFrameBytes?: number | undefined;
  /** Frames of one client that are acted on in any second; the rest wait. Default 1,000. */
  readonly maxFramesPerSecond?: number | undefined;
  /** Bytes waiting to be sent to one client before it is dropped as slow. Default 8 MiB. */
  readonly maxBufferedBytes?: number | undefined;
  /** Records and notices that each stream keeps for clients that resume. Default 10,000. */
  readonly maxReplayRecords?: number | undefined;
  /** The same bound, on their size as JSON. Default 16 MiB. */
  readonly maxReplayBytes?: number | undefined;
  /** How long a source outlives its last client, so that one can resume. Default 60,000. */
  readonly lingerMs?: number | undefined;
  /** Time for a request's `run`, and for `authorize`. Default 30,000. */
  readonly requestTimeoutMs?: number | undefined;
  /** Clients are pinged this often, and dropped if silent until the next. Default 30,000. */
  readonly pingIntervalMs?: number | undefined;
}

/** A client's upgrade request. */
export interface ConnectionRequest {
  /** The path and query. Its host is always `relay.invalid`, since a client can claim any. */
  readonly url: URL;
  readonly headers: Readonly<Record<string, string | string[] | undefined>>;
  readonly remoteAddress: string | undefined;
}

type Verdict<Session> = Session | false | null | undefined;

export interface RelayOptions<Session = unknown> extends RelayLimits {
  /** Whose status and notices clients get, unless a stream names its own. Default: nobody's. */
  readonly upstream?: Upstream | undefined;
  /** The URL path to serve. Default: every path. */
  readonly path?: string | undefined;
  /**
   * The pages that may connect, such as `https://app.example.com`. Programs that send no `Origin`
   * header always pass. Default: pages on `localhost` or a loopback address.
   */
  readonly origins?: readonly string[] | ((origin: string) => boolean) | undefined;
  /**
   * Refuses a client with a falsy result or an `Error`. Otherwise it gives the session that `allow`,
   * `filter` and `run` get. A throw tells the client to try later. Default: everyone is let in.
   */
  readonly authorize?:
    ((request: ConnectionRequest) => Verdict<Session> | PromiseLike<Verdict<Session>>) | undefined;
  /** Strings to mask in errors and notices, beside the keys that providers mask. Default: none. */
  readonly secrets?: readonly string[] | undefined;
}

export interface ListenOptions {
  /** Default: a free port. */
  readonly port?: number | undefined;
  /** Default `127.0.0.1`. */
  readonly host?: string | undefined;
}

export interface RelayStats {
  readonly clients: number;
  readonly subscriptions: number;
  /** Waiting to be sent, over all clients. A frame that they share is counted for each. */
  readonly bufferedBytes: number;
  readonly replayBytes: number;
  /** Clients dropped so far for being slow or silent. */
  readonly droppedClients: number;
}

/** A running relay. It carries its definition, so that a client can be typed by `typeof relay`. */
export interface Relay<Streams = RelayDefinition['streams'], Requests = object> {
  readonly streams: Streams;
  readonly requests: Requests;
  /** For the operator's log: refused and dropped clients, and errors that clients are not shown. */
  readonly notices$: Observable<Notice>;
  readonly stats: () => RelayStats;
  /** Releases the sources and hangs up. Clients take that as an outage, and keep reconnecting. */
  readonly close: () => Promise<void>;
}

export type Limits = Readonly<Record<keyof RelayLimits, number>>;

/** Node fires a longer timer at once. */
const LONGEST_DELAY_MS = 2 ** 31 - 1;

export function limitsOf(options: RelayLimits): Limits {
  const { maxClients = 10_000, maxSubscriptions = 100, maxInFlight = 100 } = options;
  const { maxFrameBytes = 64 * 1024, maxFramesPerSecond = 1000 } = options;
  const { maxBufferedBytes = 8 * 2 ** 20, maxReplayBytes = 16 * 2 ** 20 } = options;
  const { maxReplayRecords = 10_000, lingerMs = 60_000 } = options;
  const { requestTimeoutMs = 30_000, pingIntervalMs = 30_000 } = options;
  const counts = { maxClients, maxSubscriptions, maxInFlight, maxFramesPerSecond };
  const replay = { maxReplayRecords, maxReplayBytes };
  requireAtLeast(0, { ...replay, lingerMs });
  requireAtLeast(1, { ...counts, maxFrameBytes, maxBufferedBytes });
  requireAtLeast(1, { requestTimeoutMs, pingIntervalMs });
  return {
    ...counts,
    ...replay,
    maxBufferedBytes,
    // `ws` reads this as a 32-bit integer.
    maxFrameBytes: Math.min(maxFrameBytes, 2 ** 31 - 1),
    lingerMs: Math.min(lingerMs, LONGEST_DELAY_MS),
    requestTimeoutMs: Math.min(requestTimeoutMs, LONGEST_DELAY_MS),
    pingIntervalMs: Math.min(pingIntervalMs, LONGEST_DELAY_MS),
  };
}
