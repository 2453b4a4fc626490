// Derives the HTTP options of a socket client's REST side from the options of that client.
import type { ConnectionOptions, RequestLimits, RetryOptions } from '@millrace/core';
import { invalidInput } from './failures.js';
import type { HttpOptions } from './options.js';

const SETTINGS = [
  'fetch',
  'agent',
  'tls',
  'cookies',
  'trace',
  'retry',
  'rate',
  'timeoutMs',
  'maxRetryAfterMs',
  'maxResponseBytes',
  'maxRedirects',
  'maxInFlight',
  'maxQueuedRequests',
] as const;

/** The options of `createHttp` that say how requests travel, and not what an API means by them. */
export type HttpSettings = Pick<HttpOptions, (typeof SETTINGS)[number]>;

/** What a socket client that also speaks HTTP takes from its user. */
export interface RestOptions extends RequestLimits {
  /**
   * Settings for HTTP requests alone. By default they share the socket's `agent`, `tls`, request
   * limits and retry delays. A `fetch` given here takes the place of that `agent` and `tls`.
   */
  readonly http?: HttpSettings | undefined;
}

function withoutUndefined<T extends object>(options: T): Partial<T> {
  const entries = Object.entries(options).filter(([, value]) => value !== undefined);
  return Object.fromEntries(entries) as Partial<T>;
}

function checkSettingNames(settings: HttpSettings): void {
  for (const name of Object.keys(settings)) {
    if (SETTINGS.includes(name as keyof HttpSettings)) continue;
    throw invalidInput(`http.${name} is not a setting`, `These are: ${SETTINGS.join(', ')}.`);
  }
}

function mergeRetry(
  provider: HttpOptions['retry'],
  socket: RetryOptions = {},
  http: HttpOptions['retry'],
): HttpOptions['retry'] {
  if (http === false || (http === undefined && provider === false)) return false;
  // A socket retries for ever by default, which would hang a request, so only its delays are taken.
  const { initialDelayMs, factor, maxDelayMs, jitter } = socket;
  return {
    ...(provider || {}),
    ...withoutUndefined({ initialDelayMs, factor, maxDelayMs, jitter }),
    ...withoutUndefined(http ?? {}),
  };
}

/**
 * The options for a socket client's REST side: the provider's `own`, then what the user set for
 * the socket, then the user's `http`. Use as `createHttp(httpOptionsOf(options, { baseUrl }))`.
 */
export function httpOptionsOf(
  options: ConnectionOptions & RestOptions,
  own: HttpOptions = {},
): HttpOptions {
  const { agent, tls, requestTimeoutMs: timeoutMs, maxInFlight, maxQueuedRequests } = options;
  const given = withoutUndefined(options.http ?? {});
  checkSettingNames(given);
  const transport = given.fetch ? {} : { agent, tls };
  return {
    ...own,
    ...withoutUndefined({ timeoutMs, maxInFlight, maxQueuedRequests, ...transport }),
    ...given,
    retry: mergeRetry(own.retry, options.retry, given.retry),
    secrets: [...(own.secrets ?? []), ...(options.secrets ?? [])],
  };
}
