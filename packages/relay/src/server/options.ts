import type { Notice } from '@millrace/core';
import { clampDelay, requireAtLeast } from '@millrace/core/provider';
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

/** `ws` reads its `maxPayload` as a 32-bit integer. */
const MAX_PAYLOAD_BYTES = 2 ** 31 - 1;

/** Checks the limits, and fills in their defaults. */
export function limitsOf({
  maxClients = 10_000,
  maxSubscriptions = 100,
  maxInFlight = 100,
  maxFrameBytes = 64 * 1024,
  maxFramesPerSecond = 1000,
  maxBufferedBytes = 8 * 2 ** 20,
  maxReplayRecords = 10_000,
  maxReplayBytes = 16 * 2 ** 20,
  lingerMs = 60_000,
  requestTimeoutMs = 30_000,
  pingIntervalMs = 30_000,
}: RelayLimits): Limits {
  requireAtLeast(0, { maxReplayRecords, maxReplayBytes, lingerMs });
  requireAtLeast(1, { maxClients, maxSubscriptions, maxInFlight, maxFramesPerSecond });
  requireAtLeast(1, { maxFrameBytes, maxBufferedBytes, requestTimeoutMs, pingIntervalMs });
  return {
    maxClients,
    maxSubscriptions,
    maxInFlight,
    maxFramesPerSecond,
    maxBufferedBytes,
    maxReplayRecords,
    maxReplayBytes,
    maxFrameBytes: Math.min(maxFrameBytes, MAX_PAYLOAD_BYTES),
    lingerMs: clampDelay(lingerMs),
    requestTimeoutMs: clampDelay(requestTimeoutMs),
    pingIntervalMs: clampDelay(pingIntervalMs),
  };
}
