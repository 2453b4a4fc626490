import { retryBackoff, type RetryOptions } from '@millrace/core';
import { requireAtLeast } from '@millrace/core/provider';
import type { RequestPolicy } from './options.js';
import { invalid } from './url.js';

/** A `RequestPolicy` with every default filled in. */
export type Policy = {
  readonly [K in Exclude<keyof RequestPolicy, 'retry'>]-?: NonNullable<RequestPolicy[K]>;
} & { readonly retry: RetryOptions };

export const DEFAULT_POLICY: Policy = {
  timeoutMs: 30_000,
  maxResponseBytes: 33_554_432,
  maxRedirects: 10,
  maxRetryAfterMs: 60_000,
  retry: {},
  parse: 'auto',
  acceptStatus: (status) => status >= 200 && status < 300,
  check: () => undefined,
};

export function withPolicy(base: Policy, given: RequestPolicy): Policy {
  const { timeoutMs = base.timeoutMs, maxResponseBytes = base.maxResponseBytes } = given;
  const { maxRedirects = base.maxRedirects, maxRetryAfterMs = base.maxRetryAfterMs } = given;
  const { parse = base.parse, acceptStatus = base.acceptStatus, check = base.check } = given;
  const retry = { ...base.retry, ...(given.retry === false ? { maxRetries: 0 } : given.retry) };
  requireAtLeast(1, { timeoutMs, maxResponseBytes });
  requireAtLeast(0, { maxRedirects, maxRetryAfterMs });
  // Refuses bad retry options now, not at the first failure.
  retryBackoff(retry);
  if (typeof parse !== 'function' && !['auto', 'json', 'text', 'bytes'].includes(parse)) {
    throw invalid("parse must be 'auto', 'json', 'text', 'bytes' or a function");
  }
  const limits = { timeoutMs, maxResponseBytes, maxRedirects, maxRetryAfterMs };
  return { ...limits, retry, parse, acceptStatus, check };
}
