import type { MillraceError } from '@millrace/core';
import * as c from '@millrace/core/codecs';
import { catchError, map, type Observable } from 'rxjs';
import type { WebApi } from './web-api.js';

/** The errors by which Slack refuses the app itself. A refused token is `UNAUTHORIZED` already. */
const APP_REFUSED =
  /^(no_permission|access_denied|forbidden_team|team_access_not_granted|enterprise_is_restricted|app_access_restricted)$/;

function isWorthRetrying({ code, serverCode }: MillraceError, hasWorked: boolean): boolean {
  if (code !== 'SERVER_ERROR' && code !== 'DECODE_FAILED') return false;
  // Slack adds error names as it goes, so any that is not known to be final is retried.
  if (typeof serverCode === 'string') return !APP_REFUSED.test(serverCode);
  // A reply that is not Slack's means a wrong `baseUrl` at first, and an outage later.
  return hasWorked;
}

/** Gives the function that asks Slack for the URL of one Socket Mode connection. */
export function createSocketUrlResolver(appApi: WebApi): () => Observable<string> {
  const codec = c.object<{ url: string }>('SocketUrl', { url: c.string });
  let hasWorked = false;
  // A URL works once, and an unused one does no harm. The socket's own backoff does the retrying.
  const requestOptions = { codec, repeatable: true, retry: false } as const;
  return () =>
    appApi.request('apps.connections.open', {}, requestOptions).pipe(
      map(({ url }) => {
        hasWorked = true;
        return url;
      }),
      catchError((error: MillraceError) => {
        if (isWorthRetrying(error, hasWorked)) Object.assign(error, { retryable: true });
        throw error;
      }),
    );
}
