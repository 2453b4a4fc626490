// The frames that a relay and its client exchange. Released clients speak them, so they are fixed.
import { type ErrorCode, type ErrorDetails, MillraceError, type Notice } from '@millrace/core';

/** A client that offers this subprotocol gets the frames below, as tagged JSON. Others get ws.q's. */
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
  /** The first push of a subscription has this: the position after which its records begin. */
  readonly start?: Cursor;
  /** With `start`: how many of the latest records a later subscriber on this client starts with. */
  readonly initialRecords?: number;
  /** With `seq`: this push accounts for every entry above `after`, up to `seq`. */
  readonly after?: number;
  readonly seq?: number;
  readonly records?: readonly unknown[];
  /** With chain records, a pair for each: its `seq`, and that of the record it undoes or else 0. */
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

const DETAIL_NAME =
  /^(hint|retryable|retryAfterMs|status|serverCode|serverMessage|data|sent|field)$/;

/** Turns an error that the relay sent back into a `MillraceError`. */
export function reviveError(wire: WireError): MillraceError {
  // Only known members are copied. Assigning one called `__proto__` would replace the error's class.
  const details = Object.entries(wire).filter(([name]) => DETAIL_NAME.test(name));
  // Details are added afterwards, since the message already ends with some of them.
  return Object.assign(new MillraceError(wire.code, wire.message), Object.fromEntries(details));
}
