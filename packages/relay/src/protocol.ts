import { type ErrorCode, type ErrorDetails, MillraceError, type Notice } from '@millrace/core';

/** Clients that offer this subprotocol speak the tagged JSON below; the others, ws.q's frames. */
export const SUBPROTOCOL = 'millrace.relay.v1';

/** A place in a stream. `epoch` names one subscription of one relay to the stream's source. */
export interface Cursor {
  readonly epoch: string;
  readonly seq: number;
}

export interface WireError extends Omit<ErrorDetails, 'cause'> {
  readonly code: ErrorCode;
  readonly message: string;
}

/** A `Status` whose error, if it has one, is in its wire form. */
export interface WireStatus {
  readonly state: string;
  readonly error?: WireError;
}

export type ClientFrame =
  | { readonly type: 'ping' }
  | { readonly type: 'unsubscribe'; readonly channel: number }
  | SubscribeFrame
  | RequestFrame;

export interface SubscribeFrame {
  readonly type: 'subscribe';
  readonly id: number;
  readonly name: string;
  readonly params?: unknown;
  readonly where?: unknown;
  readonly resume?: Cursor | undefined;
}

export interface RequestFrame {
  readonly type: 'request';
  readonly id: number;
  readonly name: string;
  readonly params?: unknown;
}

/** What the relay sends on a channel, which is one stream under one filter. */
export interface Push {
  readonly channel: number;
  /** Opens a subscription: it goes on from here. */
  readonly start?: Cursor;
  /** With `start`: how many of the latest records a later subscriber on this client starts with. */
  readonly initialRecords?: number;
  /** With `seq`: this push accounts for every entry above `after`, up to `seq`. */
  readonly after?: number;
  readonly seq?: number;
  readonly records?: readonly unknown[];
  /** With chain records: the number of each record, and of the entry that it undoes or else 0. */
  readonly steps?: readonly (readonly number[])[];
  readonly notice?: Notice;
  readonly status?: WireStatus;
  /** Ends the subscription, with `error` if the stream failed. */
  readonly end?: true;
  readonly error?: WireError | undefined;
}

/** The first frame is `welcome` or an `error`. A reply has `id`, and `result` or `error`. */
export interface ServerFrame extends Partial<Push> {
  readonly welcome?: { readonly maxFrameBytes: number };
  readonly pong?: true;
  readonly id?: number;
  readonly result?: unknown;
}

const DETAIL = /^(hint|retryable|retryAfterMs|status|serverCode|serverMessage|data|sent|field)$/;

export function reviveError(wire: WireError): MillraceError {
  // Only known members: assigning one called `__proto__` would replace the error's class.
  const details = Object.entries(wire).filter(([name]) => DETAIL.test(name));
  // Details are added afterwards, since the message already ends with some of them.
  return Object.assign(new MillraceError(wire.code, wire.message), Object.fromEntries(details));
}
