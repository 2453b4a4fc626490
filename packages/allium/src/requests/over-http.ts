import { MillraceError, stringifyJson } from '@millrace/core';
import { parseRetryAfter, type Redactor } from '@millrace/core/provider';
import type { Http, HttpResponse } from '@millrace/http';
import { catchError, map, type Observable } from 'rxjs';
import { type ApiCall, decodeReply, withQuery } from './call.js';
import { RATE_LIMIT_WAIT_MS, serverMessageOf } from './server-error.js';

/** Throws for the two statuses about which we know more than the HTTP client does. */
function checkReply({ name }: ApiCall, { status, headers, body: data }: HttpResponse): void {
  if (status !== 422 && status !== 429) return;
  // A 422 lists its complaints, and `serverMessageOf` adds the field that each is about.
  const details = { status, data, serverMessage: serverMessageOf(data) };
  if (status === 422) throw new MillraceError('SERVER_ERROR', `${name} was refused`, details);
  const retryAfterMs = parseRetryAfter(headers['retry-after']) ?? RATE_LIMIT_WAIT_MS;
  const advice = { retryable: true, retryAfterMs };
  throw new MillraceError('RATE_LIMITED', `${name} was refused`, { ...details, ...advice });
}

/** Sends calls as HTTP requests. */
export function overHttp(
  http: Http,
  redact: Redactor['redact'],
): <T>(call: ApiCall<T>) => Observable<T> {
  return (call) => {
    const { method, path, query, body, repeatable, timeoutMs } = call;
    const content =
      body === undefined ? {} : ({ body: stringifyJson(body), contentType: 'json' } as const);
    return http
      .request({
        method,
        repeatable,
        timeoutMs,
        url: withQuery(path, query),
        ...content,
        check: (response) => checkReply(call, response),
      })
      .pipe(
        map((response) => decodeReply(call, response.body)),
        catchError((error: unknown) => {
          throw redact(error);
        }),
      );
  };
}
