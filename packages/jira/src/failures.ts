import { MillraceError } from '@millrace/core';
import { isObject } from '@millrace/core/codecs';
import type { HttpResponse } from '@millrace/http';

function serverMessageIn(body: unknown): string | undefined {
  if (!isObject(body)) return undefined;
  const general: unknown[] = Array.isArray(body.errorMessages) ? body.errorMessages : [];
  const fieldErrors = isObject(body.errors) ? Object.entries(body.errors) : [];
  const byField = fieldErrors.map((fieldAndReason) => fieldAndReason.join(': '));
  return [...general, ...byField].join('; ') || undefined;
}

/** Puts Jira's own words into its refusals. Statuses that can heal are left to the retries. */
export function checkReply({ status, headers, body }: HttpResponse): void {
  const details = { status, data: body, serverMessage: serverMessageIn(body) };
  // Jira can answer a bad token as it would a stranger: with 200 and an empty list.
  const loginReason = headers['x-seraph-loginreason'] ?? '';
  const loginFailed = /AUTHENTICATED_FAILED|AUTHENTICATION_DENIED/.test(loginReason);
  if (loginFailed || status === 401 || status === 403) {
    const hint = 'Check the token and its rights. On Cloud, an API token also needs `email`.';
    throw new MillraceError('UNAUTHORIZED', 'Jira refused the credentials', { ...details, hint });
  }
  if (details.serverMessage && [400, 404, 409, 422].includes(status)) {
    throw new MillraceError('SERVER_ERROR', `Jira answered HTTP ${status}`, details);
  }
}
