import type { Subscriber } from 'rxjs';
import { type ErrorCode, MillraceError } from '../errors.js';
import type { Timer } from '../timers.js';
import type { RequestSpec } from './request-options.js';

/** One subscription to a request, from its queueing to its reply. */
export interface Call<M> {
  readonly spec: RequestSpec<M, unknown>;
  /** Is closed once the call has settled or been cancelled. */
  readonly subscriber: Subscriber<unknown>;
  /** Fires when the call times out. */
  readonly timer: Timer;
  /** The id in its frame. It is set only while the call is in flight. */
  id: number | undefined;
  /** Whether its frame has ever been written, on this connection or an earlier one. */
  sent: boolean;
  timedOut: boolean;
}

/** Whether a call may wait for the next connection, when its own has been lost. */
export function survivesReconnect<M>({ spec, sent }: Call<M>): boolean {
  if (spec.connection) return false;
  return !sent || Boolean(spec.repeatable);
}

/** Fails a call with an error that says whether it was sent, and so whether a retry is safe. */
export function failCall<M>(
  call: Call<M>,
  code: ErrorCode,
  what: string,
  cause?: MillraceError,
): void {
  const { spec, sent } = call;
  const hint = sent ? 'It was sent, so it may have taken effect.' : 'It was not sent.';
  const retryable = code !== 'CLOSED' && (!sent || spec.repeatable);
  const error = new MillraceError(code, `${spec.name} ${what}`, { sent, retryable, cause, hint });
  call.subscriber.error(error);
}

export function failAsCutOff<M>(call: Call<M>, cause: MillraceError | undefined): void {
  failCall(call, 'DISCONNECTED', 'was cut off', cause);
}

export function failAsClosed<M>(call: Call<M>): void {
  failCall(call, 'CLOSED', 'ended with its client');
}

/** Fails a call with its own copy of the socket's error, since each call has its own `sent`. */
export function failWithSocketError<M>(call: Call<M>, error: MillraceError): void {
  const copy = new MillraceError(error.code, error.message, { cause: error.cause });
  Object.assign(copy, error, { sent: call.sent });
  call.subscriber.error(copy);
}
