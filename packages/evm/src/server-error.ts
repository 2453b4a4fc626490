import { MillraceError } from '@millrace/core';

export interface RpcError {
  readonly code?: number;
  readonly message?: string;
  readonly data?: { readonly rate?: { readonly backoff_seconds?: number } } | null;
}

/** Providers share no code for this: -32005 also means that a result is too large. */
const TOO_FAST =
  /rate.?limit|too many requests|per.second|\d\/sec|\/second|\brps\b|request (rate|count)|throughput/i;
const METHOD_NOT_FOUND = -32601;

/** Nodes fail a good call for many passing reasons, so the caller is told to try again. */
export function asPassing(error: MillraceError): MillraceError {
  const isPassing = error.code === 'SERVER_ERROR' && error.serverCode !== METHOD_NOT_FOUND;
  return isPassing ? Object.assign(error, { retryable: true }) : error;
}

export function serverError(method: string, error: RpcError | string): MillraceError {
  const {
    code,
    message = '',
    data,
  } = typeof error === 'string' ? ({ message: error } as RpcError) : error;
  // A contract's revert reason is anyone's text.
  const isTooFast = code === 429 || (TOO_FAST.test(message) && !/revert/i.test(message));
  return new MillraceError(isTooFast ? 'RATE_LIMITED' : 'SERVER_ERROR', `${method} failed`, {
    serverCode: code,
    serverMessage: message,
    data,
    retryable: isTooFast,
    retryAfterMs: Number(data?.rate?.backoff_seconds) * 1000 || undefined,
  });
}
