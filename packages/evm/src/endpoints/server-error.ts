// Providers share no error codes, so most errors are told apart by their wording.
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

/** -32005 cannot tell: it also means that a result is too large. */
const TOO_FAST =
  /rate.?limit|too many requests|per.second|\d\/sec|\/second|\brps\b|request (rate|count)|throughput/i;
export const METHOD_NOT_FOUND = -32601;
const MALFORMED_CALL = [-32600, METHOD_NOT_FOUND, -32602, -32700];

/** Nodes fail a good call for many passing reasons, so the caller is told to try again. */
export function asRetryable(error: MillraceError): MillraceError {
  const mayPass = error.code === 'SERVER_ERROR' && error.serverCode !== METHOD_NOT_FOUND;
  return mayPass ? Object.assign(error, { retryable: true }) : error;
}

/** Whether a node's error may be about its own state, and not about what it was asked. */
export function isOutage(error: Error): boolean {
  return !MALFORMED_CALL.includes((error as MillraceError).serverCode as number);
}

export const isRefusal = (error: unknown): boolean =>
  (error as MillraceError).code === 'SERVER_ERROR';

export function serverError(method: string, error: RpcError | string): MillraceError {
  const fields: RpcError = typeof error === 'string' ? { message: error } : error;
  const { code, message = '', data, http } = fields;
  if (http?.isTooLarge) {
    const hint = 'Raise `maxFrameBytes` if that is expected.';
    return new MillraceError('LIMIT_EXCEEDED', `The reply to ${method} is too large`, { hint });
  }
  // A contract's revert reason is anyone's text.
  const saysTooFast = TOO_FAST.test(message) && !/revert/i.test(message);
  const isTooFast = code === 429 || http?.status === 429 || saysTooFast;
  const summary = http ? `${method} failed with HTTP ${http.status}` : `${method} failed`;
  return new MillraceError(isTooFast ? 'RATE_LIMITED' : 'SERVER_ERROR', summary, {
    serverCode: code,
    serverMessage: message,
    status: http?.status,
    data,
    retryable: isTooFast,
    retryAfterMs: http?.retryAfterMs ?? (Number(data?.rate?.backoff_seconds) * 1000 || undefined),
  });
}
