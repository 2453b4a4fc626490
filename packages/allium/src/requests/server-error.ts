import { type ErrorDetails, MillraceError, stringifyJson } from '@millrace/core';
import { explainRefusedKey } from '@millrace/core/provider';
import { isObject } from '@millrace/core/codecs';

/** What Allium's guides ask for after a rate limit. Its replies need not say so. */
export const RATE_LIMIT_WAIT_MS = 1000;

const MAX_WORDS_LENGTH = 2000;
const DENIED = /unauthori[sz]ed|forbidden|(invalid|missing) api.?key/i;
const DENIED_HINT = 'Check the key and what it may use.';

/** Allium's words in an error body: a string, `message`, `detail` or `error`, or a 422's list. */
export function wordsOf(data: unknown): string | undefined {
  if (typeof data === 'string' || data == null) return data ?? undefined;
  if (Array.isArray(data)) return data.map(wordsOf).join('; ');
  if (isObject(data)) {
    const { loc, msg, message, detail, error } = data;
    if (Array.isArray(loc) && typeof msg === 'string') return `${loc.join('.')}: ${msg}`;
    const inner = [message, detail, error, msg, data.data].find((it) => it && it !== true);
    if (inner) return wordsOf(inner);
  }
  const text = stringifyJson(data);
  return text.length > MAX_WORDS_LENGTH ? undefined : text;
}

/** Whether Allium turned a request away unread, because too many were in flight. */
export function isBusy(error: unknown): boolean {
  return error instanceof MillraceError && /max inflight/i.test(error.serverMessage ?? '');
}

/** The sockets carry no HTTP status, so the kind of an error is read from its words. */
export function serverError(summary: string, data: unknown): MillraceError {
  const serverMessage = wordsOf(data);
  const details: ErrorDetails = { serverMessage, data };
  const says = (pattern: RegExp): boolean => pattern.test(serverMessage ?? '');
  if (says(/max inflight/i)) {
    return new MillraceError('RATE_LIMITED', summary, { ...details, retryable: true });
  }
  if (says(/rate.?limit|too many requests/i)) {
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
