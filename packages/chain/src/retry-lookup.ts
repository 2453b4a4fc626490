// How failed lookups are retried: without end in an outage, and for a minute against a refusal.
import {
  MillraceError,
  type Notice,
  retryBackoff,
  type RetryBackoffOptions,
  type RetryOptions,
} from '@millrace/core';
import { asMillraceError } from '@millrace/core/provider';
import { defer, type MonoTypeOperatorFunction } from 'rxjs';
import type { BlockLink } from './source.js';
import type { Tracker } from './tracker.js';

/** How long a server may fail to give a block that it claims to have. */
const MAX_REFUSAL_MS = 60_000;
/** A block that was just announced often takes a try or two, so these retries bring no notice. */
const QUIET_ATTEMPTS = 2;

/** Who is retrying, and whom to tell. */
export interface RetryContext {
  readonly stream: string;
  readonly notify: (notice: Notice) => void;
  readonly retry?: RetryOptions | undefined;
}

/** The error for something that the server should have at this height, and may have soon. */
export function missingBlockError(stream: string, height: number, part?: string): MillraceError {
  const what = part ? `the ${part} of block ${height}` : `block ${height}`;
  return new MillraceError('GAP', `${stream}: the server does not give ${what}`, {
    retryable: true,
    data: { from: height },
  });
}

export function backoffFor({ stream, notify, retry }: RetryContext): RetryBackoffOptions {
  return {
    initialDelayMs: 50,
    maxDelayMs: 5000,
    ...retry,
    onRetry({ error, attempt }) {
      if (attempt <= QUIET_ATTEMPTS) return;
      notify({ type: 'info', stream, message: `retrying: ${error.message}` });
    },
  };
}

/**
 * Whether a server that is otherwise well rejects the call, or lacks a block at or below its own
 * head. That may never change, whereas an outage, a rate limit and a server's lag all pass in time.
 */
function isRefusal(error: MillraceError, tracker: Tracker<BlockLink>): boolean {
  if (!tracker.isAnswering()) return false;
  if (error.code === 'SERVER_ERROR') return !tracker.isOutage(error);
  const height = (error.data as { from?: number } | undefined)?.from ?? Infinity;
  return error.code === 'GAP' && height <= tracker.servedHeight();
}

/** Retries a lookup through any outage, but for only a minute against a server that refuses it. */
export function retryLookup<T>(
  tracker: Tracker<BlockLink>,
  context: RetryContext,
): MonoTypeOperatorFunction<T> {
  return (lookup$) =>
    defer(() => {
      let refusedSince: number | undefined;

      function shouldRetry(cause: Error): boolean {
        const error = asMillraceError(cause, 'CONNECT_FAILED', '', { retryable: true });
        if (isRefusal(error, tracker)) refusedSince ??= Date.now();
        else refusedSince = undefined;
        // The lookup may have failed because a reorg replaced its block, which the head will show.
        tracker.check();
        const refusedMs = refusedSince === undefined ? 0 : Date.now() - refusedSince;
        return error.retryable && refusedMs < MAX_REFUSAL_MS;
      }

      const wake$ = tracker.changes$;
      return lookup$.pipe(retryBackoff({ ...backoffFor(context), shouldRetry, wake$ }));
    });
}
