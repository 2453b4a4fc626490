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
];
function defined(options) {
  const entries = Object.entries(options).filter(([, value]) => value !== undefined);
  return Object.fromEntries(entries);
}
/** Only the delays: a socket's patience, which is endless by default, would hang a request. */
function delaysOf({ initialDelayMs, factor, maxDelayMs, jitter } = {}) {
  return defined({ initialDelayMs, factor, maxDelayMs, jitter });
}
/**
 * The options for a socket client's REST side: the provider's `own`, then what the user set for
 * the socket, then the user's `http`. Use as `createHttp(httpOptionsOf(options, { baseUrl }))`.
 */
export function httpOptionsOf(options, own = {}) {
  const { agent, tls, requestTimeoutMs: timeoutMs, maxInFlight, maxQueuedRequests } = options;
  const given = defined(options.http ?? {});
  const stray = Object.keys(given).find((name) => !SETTINGS.includes(name));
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
