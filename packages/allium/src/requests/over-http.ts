import { MillraceError, stringifyJson } from '@millrace/core';
import type { Http } from '@millrace/http';
import { map, type Observable } from 'rxjs';
import type { Call } from './call.js';
import { wordsOf } from './server-error.js';

export function overHttp(http: Http): (call: Call) => Observable<unknown> {
  return ({ method, path, query, body, repeatable, timeoutMs }) =>
    http
      .request({
        ...{ method, repeatable, timeoutMs },
        url: `${path}?${query.toString()}`,
        ...(body !== undefined && { body: stringifyJson(body), contentType: 'json' }),
        check({ status, body: data }) {
          // The words of a 422 say little without the field that each is about.
          if (status !== 422) return;
          const details = { status, data, serverMessage: wordsOf(data) };
          throw new MillraceError('SERVER_ERROR', `${method} ${path} was refused`, details);
        },
      })
      .pipe(map((response) => response.body));
}
