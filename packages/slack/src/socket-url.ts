import type { MillraceError } from '@millrace/core';
import * as c from '@millrace/core/codecs';
import { catchError, map, type Observable } from 'rxjs';
import type { WebApi } from './web-api.js';

/** Refusals of the app itself. Those of its token are `UNAUTHORIZED` already. */
const APP_REFUSED =
  /^(no_permission|access_denied|forbidden_team|team_access_not_granted|enterprise_is_restricted|app_access_restricted)$/;

function canHeal({ code, serverCode }: MillraceError, hasWorked: boolean): boolean {
  if (code !== 'SERVER_ERROR' && code !== 'DECODE_FAILED') return false;
  // Slack adds error names as it goes, so the final ones are listed, and not the passing ones.
  if (typeof serverCode === 'string') return !APP_REFUSED.test(serverCode);
  // A reply that is not Slack's means a wrong `baseUrl` at first, and an outage later.
  return hasWorked;
}

/** Gives the function that asks Slack for the URL of one Socket Mode connection. */
export function socketUrls(app: WebApi): () => Observable<string> {
  const codec = c.object<{ url: string }>('SocketUrl', { url: c.string });
  let hasWorked = false;
  return () =>
    app.request('apps.connections.open', {}, { codec, repeatable: true, retry: false }).pipe(
      map(({ url }) => {
        hasWorked = true;
        return url;
      }),
      catchError((error: MillraceError) => {
        throw canHeal(error, hasWorked) ? Object.assign(error, { retryable: true }) : error;
      }),
    );
}
