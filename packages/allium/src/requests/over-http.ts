import { MillraceError, stringifyJson } from '@millrace/core';
import type { Redactor } from '@millrace/core/provider';
import type { Http } from '@millrace/http';
import { catchError, map, type Observable } from 'rxjs';
import { type Call, decodeReply, withQuery } from './call.js';
import { wordsOf } from './server-error.js';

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
        check({ status, body: data }) {
          // The words of a 422 say little without the field that each is about.
          if (status !== 422) return;
          const details = { status, data, serverMessage: wordsOf(data) };
          throw new MillraceError('SERVER_ERROR', `${method} ${path} was refused`, details);
        },
      })
      .pipe(
        map((response) => decodeReply(call, response.body)),
        catchError((error: unknown) => {
          throw redact(error);
        }),
      );
  };
}
