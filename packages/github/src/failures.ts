import { MillraceError } from '@millrace/core';
import { parseRetryAfter } from '@millrace/core/provider';
import { isObject } from '@millrace/core/codecs';
import type { HttpResponse } from '@millrace/http';

/** GitHub asks for at least this long after a limit that names no wait. */
const FIRST_PAUSE_MS = 60_000;
const LONGEST_PAUSE_MS = 3_600_000;

/** The wait until the hourly allowance is renewed, if it is used up. */
export function msUntilRenewal(headers: HttpResponse['headers']): number | undefined {
  const resetAt = Number(headers['x-ratelimit-reset']) * 1000;
  if (headers['x-ratelimit-remaining'] !== '0' || !resetAt) return undefined;
  // By GitHub's clock where it shows it, and a second more for the rounding.
  const now = Date.parse(headers.date ?? '') || Date.now();
  return Math.min(Math.max(0, resetAt - now), LONGEST_PAUSE_MS) + 1000;
}

function wordsOf(body: unknown): string | undefined {
  if (!isObject(body) || typeof body.message !== 'string') return undefined;
  const details = (Array.isArray(body.errors) ? body.errors : []).map((error: unknown) =>
    isObject(error)
      ? [error.field, error.message ?? error.code].filter(Boolean).join(': ')
      : String(error),
  );
  return details.length ? `${body.message} (${details.join('; ')})` : body.message;
}

/** Gives the `check` that tells GitHub's rate limits from its other refusals. */
export function createReplyCheck(hasToken: boolean): (response: HttpResponse) => void {
  let pauseMs = 0;
  return ({ status, headers, body }) => {
    const serverMessage = wordsOf(body);
    const details = { status, data: body, serverMessage };
    const askedMs = parseRetryAfter(headers['retry-after']) ?? msUntilRenewal(headers);
    const soundsLimited = askedMs !== undefined || /rate limit/i.test(serverMessage ?? '');
    if (status === 429 || (status === 403 && soundsLimited)) {
      if (askedMs === undefined)
        pauseMs = Math.min(pauseMs * 2 || FIRST_PAUSE_MS, LONGEST_PAUSE_MS);
      throw new MillraceError('RATE_LIMITED', 'GitHub limited the request', {
        ...details,
        retryable: true,
        retryAfterMs: askedMs ?? pauseMs,
        hint: hasToken ? undefined : 'A token raises the limit.',
      });
    }
    pauseMs = 0;
    if (status === 422)
      throw new MillraceError('SERVER_ERROR', 'GitHub answered HTTP 422', details);
    if (status === 404) {
      const hint = `A private repository looks the same ${hasToken ? 'to a token without access' : 'without a token'}.`;
      throw new MillraceError('SERVER_ERROR', 'GitHub answered HTTP 404', { ...details, hint });
    }
  };
}
