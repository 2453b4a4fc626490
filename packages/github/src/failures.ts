// Tells GitHub's rate limits from its other refusals, and puts its own words into the errors.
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
  // Our clock may differ from GitHub's, so its `Date` header is preferred.
  const now = Date.parse(headers.date ?? '') || Date.now();
  const waitMs = Math.min(Math.max(0, resetAt - now), LONGEST_PAUSE_MS);
  // Both times are in whole seconds, so one more makes up for the rounding.
  return waitMs + 1000;
}

function describeFieldError(error: unknown): string {
  if (!isObject(error)) return String(error);
  return [error.field, error.message ?? error.code].filter(Boolean).join(': ');
}

function serverMessageIn(body: unknown): string | undefined {
  if (!isObject(body) || typeof body.message !== 'string') return undefined;
  const details = Array.isArray(body.errors) ? body.errors.map(describeFieldError) : [];
  return details.length ? `${body.message} (${details.join('; ')})` : body.message;
}

function nextPauseMs(previousMs: number): number {
  return previousMs === 0 ? FIRST_PAUSE_MS : Math.min(2 * previousMs, LONGEST_PAUSE_MS);
}

/** Gives the `check` option of a client's HTTP requests. */
export function createReplyCheck(hasToken: boolean): (response: HttpResponse) => void {
  /** The wait for a limit that names none. It doubles for as long as such limits go on. */
  let pauseMs = 0;
  return ({ status, headers, body }) => {
    const serverMessage = serverMessageIn(body);
    const details = { status, data: body, serverMessage };
    const askedMs = parseRetryAfter(headers['retry-after']) ?? msUntilRenewal(headers);
    // GitHub answers 403 both to a missing permission and to a rate limit.
    const mentionsLimit = askedMs !== undefined || /rate limit/i.test(serverMessage ?? '');
    if (status === 429 || (status === 403 && mentionsLimit)) {
      if (askedMs === undefined) pauseMs = nextPauseMs(pauseMs);
      throw new MillraceError('RATE_LIMITED', 'GitHub limited the request', {
        ...details,
        retryable: true,
        retryAfterMs: askedMs ?? pauseMs,
        hint: hasToken ? undefined : 'A token raises the limit.',
      });
    }

    pauseMs = 0;
    if (status === 422) {
      throw new MillraceError('SERVER_ERROR', 'GitHub answered HTTP 422', details);
    }
    if (status === 404) {
      const circumstance = hasToken ? 'to a token without access' : 'without a token';
      const hint = `A private repository looks the same ${circumstance}.`;
      throw new MillraceError('SERVER_ERROR', 'GitHub answered HTTP 404', { ...details, hint });
    }
  };
}
