// The hooks through which clients report metrics. They have nothing to do with heartbeat probes.
import type { Observable } from 'rxjs';
import type { Notice } from './client.js';
import type { ConnectionInfo } from './socket/registry.js';

export type Notify = (notice: Notice) => void;

/** Where one subscriber of a chain stream stands. */
export interface ChainPosition {
  readonly height: number;
  /** The server's height. */
  readonly head: number;
  /** How many values it has been given. */
  readonly records: number;
}

/** What the clients tell a meter. Counters are read when metrics are collected, not per record. */
export interface Probes {
  /** Gives the function to call when the connection ends. */
  readonly watchConnection: (read: () => ConnectionInfo) => () => void;
  /** Gives the function to call when the subscription ends. */
  readonly watchChainStream: (
    owner: { readonly stream: string; readonly notify: Notify },
    read: () => ChainPosition,
  ) => () => void;
  /** `describe` is called as the call ends, when its host and the keys to mask are known. */
  readonly timeCall: <T>(
    reply$: Observable<T>,
    describe: () => readonly [method: string, host: string | undefined],
  ) => Observable<T>;
  readonly countBodies: (host: string, sent: unknown, received: Uint8Array) => void;
}

/** `core/otel` fills this while a meter is attached, so that no other bundle holds its code. */
export const probes: { current?: Probes | undefined } = {};

/**
 * Maps a client's `notify` to its `notices$`. A chain stream knows its client only by the first, and
 * a meter knows it only by the second, so the meter needs this to label the stream.
 */
export const noticesBehind = /* @__PURE__ */ new WeakMap<Notify, Observable<Notice>>();
