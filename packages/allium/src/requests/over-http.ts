import { MillraceError, stringifyJson } from '@millrace/core';
import { parseRetryAfter, type Redactor } from '@millrace/core/provider';
import type { Http, HttpResponse } from '@millrace/http';
import { catchError, map, type Observable } from 'rxjs';
import { type Call, decodeReply, withQuery } from './call.js';
import { RATE_LIMIT_WAIT_MS, wordsOf } from './server-error.js';

function checkReply({ name }: Call, { status, headers, body: data }: HttpResponse): void {
  if (status !== 422 && status !== 429) return;
  // The words of a 422 say little without the field that each is about.
  const details = { status, data, serverMessage: wordsOf(data) };
  if (status === 422) throw new MillraceError('SERVER_ERROR', `${name} was refused`, details);
  const retryAfterMs = parseRetryAfter(headers['retry-after']) ?? RATE_LIMIT_WAIT_MS;
  const advice = { retryable: true, retryAfterMs };
  throw new MillraceError('RATE_LIMITED', `${name} was refused`, { ...details, ...advice });
}

export function overHttp(
  http: Http,
  redact: Redactor['redact'],
): <T>(call: Call<T>) => Observable<T> {
  return (call) => {
    const { method, path, query, body, repeatable, timeoutMs } = call;
    return http
      .request({
        ...{ method, repeatable, timeoutMs },
        url: withQuery(path, query),
        ...(body !== undefined && { body: stringifyJson(body), contentType: 'json' }),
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
