// Turns JSON-RPC errors into ours, and tells their kinds apart. Providers share no error codes, so
// that is mostly done by their wording.
import { MillraceError } from '@millrace/core';

export interface RpcError {
  readonly code?: number;
  readonly message?: string;
  readonly data?: { readonly rate?: { readonly backoff_seconds?: number } } | null;
  /** Added by the HTTP wire to the error that it makes of a failed exchange. */
  readonly http?: {
    readonly status: number;
    readonly retryAfterMs?: number | undefined;
    readonly isTooLarge?: boolean;
  };
}

export interface RpcMessage {
  readonly id?: unknown;
  readonly result?: unknown;
  readonly error?: RpcError | null;
  readonly params?: { readonly subscription?: string; readonly result?: unknown } | null;
}

/** A frame as it was parsed. Any JSON may come, but only `null` needs care. */
export type Message = RpcMessage | null;

/** The wording of a rate limit. Its usual code, -32005, also means that a result is too large. */
const TOO_FAST =
  /rate.?limit|too many requests|per.second|\d\/sec|\/second|\brps\b|request (rate|count)|throughput/i;
export const METHOD_NOT_FOUND = -32601;
/** Invalid request, method not found, invalid params and parse error. */
const MALFORMED_CALL: unknown[] = [-32600, METHOD_NOT_FOUND, -32602, -32700];
const REFUSED_CALL = ['SERVER_ERROR', 'DECODE_FAILED', 'LIMIT_EXCEEDED'];
const LASTING_REFUSAL =
  /not (supported|allowed|enabled|implemented|found)|unsupported|disabled|forbidden|specify|required|too (many|large|big)|exceed|more than|index/i;

/** Marks a node's error as retryable, since nodes fail a good call for many temporary reasons. */
export function asRetryable(error: MillraceError): MillraceError {
  const mayBeTemporary = error.code === 'SERVER_ERROR' && error.serverCode !== METHOD_NOT_FOUND;
  return mayBeTemporary ? Object.assign(error, { retryable: true }) : error;
}

/** Whether a node's error may be about its own state, and not about what it was asked. */
export function isOutage(error: Error): boolean {
  return !MALFORMED_CALL.includes((error as MillraceError).serverCode);
}

export const isServerError = (error: unknown): boolean =>
  (error as MillraceError).code === 'SERVER_ERROR';

/** Whether a node turned down this way of asking, so that another way may work. */
export const isRefusedCall = (error: unknown): boolean =>
  REFUSED_CALL.includes((error as MillraceError).code);

/** For `catch`. Gives `null` if the node turned the call down, and throws any other error. */
export function nullIfRefused(error: unknown): null {
  if (isRefusedCall(error)) return null;
  throw error;
}

/**
 * For `catch`. Gives `undefined` if the node will never answer this kind of call. An error that may
 * be an outage is thrown, so that the call is tried again.
 */
export function undefinedIfRefusedForGood(cause: unknown): undefined {
  const error = cause as MillraceError;
  const mayBeTemporary =
    isServerError(error) && isOutage(error) && !LASTING_REFUSAL.test(error.message);
  if (mayBeTemporary || !isRefusedCall(error)) throw error;
}

/** Some providers name the wait that they want in the error's data. */
function backoffMsIn({ data }: RpcError): number | undefined {
  const seconds = Number(data?.rate?.backoff_seconds);
  return seconds ? seconds * 1000 : undefined;
}

export function serverError(method: string, error: RpcError | string): MillraceError {
  const fields: RpcError = typeof error === 'string' ? { message: error } : error;
  const { code, message = '', data, http } = fields;
  if (http?.isTooLarge) {
    const hint = 'Raise `maxFrameBytes` if that is expected.';
    return new MillraceError('LIMIT_EXCEEDED', `The reply to ${method} is too large`, { hint });
  }
  // A contract may revert with any text, which says nothing about the node.
  const saysTooFast = TOO_FAST.test(message) && !/revert/i.test(message);
  const isTooFast = code === 429 || http?.status === 429 || saysTooFast;
  const summary = http ? `${method} failed with HTTP ${http.status}` : `${method} failed`;
  return new MillraceError(isTooFast ? 'RATE_LIMITED' : 'SERVER_ERROR', summary, {
    serverCode: code,
    serverMessage: message,
    status: http?.status,
    data,
    retryable: isTooFast,
    retryAfterMs: http?.retryAfterMs ?? backoffMsIn(fields),
  });
}
