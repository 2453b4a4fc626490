// The settings that a client gives defaults for and that each request may override.
import { type AnyCodec, retryBackoff, type RetryOptions } from '@millrace/core';
import { requireAtLeast } from '@millrace/core/provider';
import { invalidInput } from './failures.js';
import type { RequestPolicy } from './options.js';

/** A `RequestPolicy` with every default filled in. */
export type Policy = {
  readonly [K in Exclude<keyof RequestPolicy, 'retry'>]-?: NonNullable<RequestPolicy[K]>;
} & { readonly retry: RetryOptions };

/** The policy of one call, with what that call expects of its reply. */
export interface CallPolicy<T = unknown> extends Policy {
  readonly codec: AnyCodec<T> | undefined;
  /** Statuses such as 202 and 304, which are not errors but whose bodies are not the result. */
  readonly noResultStatuses: readonly number[];
}

export const DEFAULT_POLICY: Policy = {
  timeoutMs: 30_000,
  maxResponseBytes: 33_554_432, // 32 MiB
  maxRedirects: 10,
  maxRetryAfterMs: 60_000,
  retry: {},
  parse: 'auto',
  acceptStatus: (status) => status >= 200 && status < 300,
  check: () => undefined,
};

/** Lays the given settings over `base`. It throws for a malformed one. */
export function overridePolicy(base: Policy, given: RequestPolicy): Policy {
  const {
    timeoutMs = base.timeoutMs,
    maxResponseBytes = base.maxResponseBytes,
    maxRedirects = base.maxRedirects,
    maxRetryAfterMs = base.maxRetryAfterMs,
    parse = base.parse,
    acceptStatus = base.acceptStatus,
    check = base.check,
  } = given;
  const givenRetry = given.retry === false ? { maxRetries: 0 } : given.retry;
  const retry = { ...base.retry, ...givenRetry };
  requireAtLeast(1, { timeoutMs, maxResponseBytes });
  requireAtLeast(0, { maxRedirects, maxRetryAfterMs });
  // Making the operator refuses bad retry options now, and not at the first failure.
  retryBackoff(retry);
  if (typeof parse !== 'function' && !['auto', 'json', 'text', 'bytes'].includes(parse)) {
    throw invalidInput("parse must be 'auto', 'json', 'text', 'bytes' or a function");
  }
  return {
    timeoutMs,
    maxResponseBytes,
    maxRedirects,
    maxRetryAfterMs,
    retry,
    parse,
    acceptStatus,
    check,
  };
}
