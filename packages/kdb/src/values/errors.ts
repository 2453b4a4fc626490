import { MillraceError } from '@millrace/core';
import { MAX_DEPTH } from './types.js';

export function malformed(reason: string): MillraceError {
  return new MillraceError('DECODE_FAILED', `Not a valid kdb+ message: ${reason}`);
}

export function checkDepth(depth: number): void {
  if (depth <= MAX_DEPTH) return;
  const summary = `A q value is circular or deeper than ${MAX_DEPTH} levels`;
  throw new MillraceError('LIMIT_EXCEEDED', summary);
}

/** What q signalled, such as `type` or the name that it could not find. */
export function signalled(message: string, status?: number): MillraceError {
  return new MillraceError('SERVER_ERROR', 'q signalled an error', {
    serverMessage: message,
    status,
  });
}
