// Turns Allium's error bodies, whose shape is not documented, into typed errors.
import { type ErrorDetails, MillraceError, stringifyJson } from '@millrace/core';
import { explainRefusedKey } from '@millrace/core/provider';
import { isObject } from '@millrace/core/codecs';

/** The wait that Allium's guides ask for after a rate limit. Its replies may name none. */
export const RATE_LIMIT_WAIT_MS = 1000;

const MAX_MESSAGE_LENGTH = 2000;
const BUSY = /max inflight/i;
const RATE_LIMITED = /rate.?limit|too many requests/i;
const DENIED = /unauthori[sz]ed|forbidden|(invalid|missing) api.?key/i;
const DENIED_HINT = 'Check the key and what it may use.';

/** Allium's words in an error body: a string, `message`, `detail` or `error`, or a 422's list. */
export function serverMessageOf(data: unknown): string | undefined {
  if (data == null) return undefined;
  if (typeof data === 'string') return data;
  if (Array.isArray(data)) return data.map(serverMessageOf).join('; ');
  if (isObject(data)) {
    const { loc, msg, message, detail, error } = data;
    if (Array.isArray(loc) && typeof msg === 'string') return `${loc.join('.')}: ${msg}`;
    // A field such as `error: true` is only a flag, and the text is in another.
    const inner = [message, detail, error, msg, data.data].find((value) => value && value !== true);
    if (inner) return serverMessageOf(inner);
  }
  const text = stringifyJson(data);
  return text.length > MAX_MESSAGE_LENGTH ? undefined : text;
}

/** Whether Allium turned a request away unread, because too many were in flight. */
export function isBusy(error: unknown): boolean {
  return error instanceof MillraceError && BUSY.test(error.serverMessage ?? '');
}

/** The sockets carry no HTTP status, so the kind of an error is read from its words. */
export function serverError(summary: string, data: unknown): MillraceError {
  const serverMessage = serverMessageOf(data);
  const details: ErrorDetails = { serverMessage, data };
  const says = (pattern: RegExp): boolean => pattern.test(serverMessage ?? '');
  if (says(BUSY)) {
    return new MillraceError('RATE_LIMITED', summary, { ...details, retryable: true });
  }
  if (says(RATE_LIMITED)) {
    const advice = { retryable: true, retryAfterMs: RATE_LIMIT_WAIT_MS };
    return new MillraceError('RATE_LIMITED', summary, { ...details, ...advice });
  }
  if (says(DENIED)) {
    return new MillraceError('UNAUTHORIZED', summary, { ...details, hint: DENIED_HINT });
  }
  return new MillraceError('SERVER_ERROR', summary, details);
}

/** How Allium refuses a key is undocumented, so it may accept the socket and then close it. */
export const explainClose = /* @__PURE__ */ explainRefusedKey('Allium', DENIED_HINT);
