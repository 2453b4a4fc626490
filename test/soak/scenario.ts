import type { Checkpoint, Rollback } from '@millrace/chain';
import type { Client } from '@millrace/core';
import type { Observable } from 'rxjs';
import type { Random } from './random.js';

/** A record of a chain stream. Any other record is just its text. */
export interface ChainDelivery {
  readonly text: string;
  readonly height: number;
  readonly reverted: boolean;
}

export type Delivery = string | ChainDelivery | Rollback;

/** What a stream promises beyond "nothing that was not sent, and nothing twice". */
export type Guarantee =
  /** In order. A hole is reported before the record that follows it. */
  | 'reports'
  /** In order, with no hole and no gap notice. */
  | 'recovers'
  /** As `reports`, for views of a state: after a gap the current one comes unasked. */
  | 'state'
  /** Applying records and undoing reverted ones gives the canonical chain. */
  | 'chain'
  /** In any order. A gap notice follows the sending of each record that never comes. */
  | 'unordered';

/** One stream and the truth about it. Records are compared as text, which must be unique. */
export interface Feed {
  /** The `stream` of its notices. */
  readonly stream: string;
  /** Tells feeds with the same `stream` apart in a timeline. */
  readonly label?: string;
  readonly guarantee: Guarantee;
  /** What the server has sent, oldest first. For a chain, the canonical records. */
  readonly sent: () => readonly string[];
  /** For a chain: the record before each one ever mined, orphans included. */
  readonly parents?: ReadonlyMap<string, string | undefined>;
  /** Makes the server send at least one more record. */
  readonly send: () => unknown;
  readonly open: (from?: Checkpoint) => Observable<Delivery>;
  /** For a chain: the checkpoint of something that `open` emitted. */
  readonly checkpointOf?: (delivery: Delivery) => Checkpoint | undefined;
  /** Whether every subscriber begins with the first record. */
  readonly isFromStart?: boolean;
  /** A feed that `recovers` may report a gap once it is this many records behind. */
  readonly history?: number;
  /** It may also report one after these faults. */
  readonly excusedBy?: readonly string[];
}

/** A kind of request whose reply is known. */
export interface Calls {
  readonly request: (id: number, repeatable: boolean) => Observable<unknown>;
  readonly replyTo: (id: number) => unknown;
  /** The id of each call that the server has run. */
  readonly executed: readonly number[];
}

export interface ConnectedClient {
  readonly client: Client;
  readonly feeds?: readonly Feed[];
  readonly calls?: Calls;
}

export interface Fault {
  readonly begin: (random: Random) => unknown;
  readonly end?: () => unknown;
  /** Whether it can lose a frame in a way that only a later record shows. */
  readonly isHidden?: boolean;
  /** Whether the protocol promises nothing when another fault overlaps it, so that it runs alone. */
  readonly runsAlone?: boolean;
}

/** A running server. */
export interface RunningServer {
  readonly url: string;
  /** Makes the client, given the server's address behind the faults. */
  readonly connect: (url: string) => ConnectedClient;
  /** What this server can do wrong, beside what any link can. */
  readonly faults?: Readonly<Record<string, Fault>>;
  /** Unplanned events that count as faults for `excusedBy`. */
  readonly incidents$?: Observable<string>;
  /** Link faults that the client's documented contract rules out. */
  readonly without?: readonly string[];
  /** Names each listener that is still attached once everything is closed. */
  readonly listeners?: () => string[];
  readonly close: () => Promise<void>;
}

export interface Scenario {
  readonly name: string;
  /** `random` is for the content of records. */
  readonly start: (random: Random) => Promise<RunningServer>;
}

/** A slow machine trips these limits needlessly, which is one more fault and never a breach. */
export const QUICK = {
  heartbeat: { intervalMs: 100, timeoutMs: 200 },
  retry: { initialDelayMs: 5, maxDelayMs: 80 },
  connectTimeoutMs: 1000,
  requestTimeoutMs: 1500,
  lingerMs: 10,
} as const;

export const UNPACED = { count: 1000, perMs: 1 } as const;

/** Odd and beyond 2^53, so that a client which rounds is found out. */
export const amountOf = (serial: number): bigint => 10n ** 18n + BigInt(serial) * 2n + 1n;
