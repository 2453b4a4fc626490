import type { ConnectionOptions, RequestLimits, RetryOptions } from '@millrace/core';
import type { HttpOptions } from './options.js';
import { invalid } from './url.js';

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

function defined<T extends object>(options: T): Partial<T> {
  const entries = Object.entries(options).filter(([, value]) => value !== undefined);
  return Object.fromEntries(entries) as Partial<T>;
}

/** Only the delays: a socket's patience, which is endless by default, would hang a request. */
function delaysOf({ initialDelayMs, factor, maxDelayMs, jitter }: RetryOptions = {}): RetryOptions {
  return defined({ initialDelayMs, factor, maxDelayMs, jitter });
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
  const given = defined(options.http ?? {});
  const stray = Object.keys(given).find((name) => !SETTINGS.includes(name as keyof HttpSettings));
  if (stray) throw invalid(`http.${stray} is not a setting`, `These are: ${SETTINGS.join(', ')}.`);
  const { retry = own.retry === false ? false : {} } = given;
  return {
    ...own,
    ...defined({ timeoutMs, maxInFlight, maxQueuedRequests, ...(!given.fetch && { agent, tls }) }),
    ...given,
    retry: retry && { ...(own.retry || {}), ...delaysOf(options.retry), ...defined(retry) },
    secrets: [...(own.secrets ?? []), ...(options.secrets ?? [])],
  };
}
