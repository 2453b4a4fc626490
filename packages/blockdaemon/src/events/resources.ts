import type { Codec } from '@millrace/core';
import * as c from '@millrace/core/codecs';
import { type Http, type HttpRequest, urlPath } from '@millrace/http';
import { concatMap, count, map, type Observable, of, switchMap } from 'rxjs';

/** A target, a rule or a variable. */
export interface Named {
  readonly id: string;
  readonly name: string;
}

interface VariableValue {
  readonly id: string;
  readonly value: unknown;
}

/** Event Streaming's REST resources. Each change looks first at what exists, so it can be repeated. */
export interface Resources {
  /** Emits the reply's body. */
  readonly request: <T = unknown>(request: HttpRequest<T>) => Observable<T>;
  /** Emits the item of that name in the collection at `url`. */
  readonly find: <T extends Named>(
    url: string,
    codec: Codec<T>,
    name: string,
  ) => Observable<T | undefined>;
  readonly findOrCreate: <T extends Named>(
    url: string,
    codec: Codec<T>,
    body: Pick<Named, 'name'>,
  ) => Observable<T>;
  /** Emits how many of the values were new to the variable with that id. */
  readonly addValues: (variable: string, values: readonly string[]) => Observable<number>;
  /** Emits how many of the values the variable had. */
  readonly removeValues: (variable: string, values: readonly string[]) => Observable<number>;
}

export function createResources(http: Http): Resources {
  const valueCodec = c.object<VariableValue>('value', { id: c.string, value: c.unknown });
  const request: Resources['request'] = (spec) => http.request(spec).pipe(map(({ body }) => body));

  function list<T>(url: string, itemCodec: Codec<T>): Observable<T[]> {
    // A service written in Go may answer an empty list with `null`.
    const codec = c.map(c.nullable(c.array(itemCodec)), (items) => items ?? []);
    return request({ url, codec });
  }

  const find: Resources['find'] = (url, codec, name) =>
    list(url, codec).pipe(map((items) => items.find((item) => item.name === name)));

  const findOrCreate: Resources['findOrCreate'] = (url, codec, body) =>
    find(url, codec, body.name).pipe(
      switchMap((found) => (found ? of(found) : request({ url, body, codec }))),
    );

  function addValues(variable: string, values: readonly string[]): Observable<number> {
    const url = urlPath`/variables/${variable}/values`;
    return list(url, valueCodec).pipe(
      switchMap((held) => {
        const present = new Set(held.map(({ value }) => value));
        return values.filter((value) => !present.has(value));
      }),
      concatMap((value) => request({ url, body: { value } })),
      count(),
    );
  }

  function removeValues(variable: string, values: readonly string[]): Observable<number> {
    const unwanted = new Set<unknown>(values);
    return list(urlPath`/variables/${variable}/values`, valueCodec).pipe(
      switchMap((held) => held.filter(({ value }) => unwanted.has(value))),
      concatMap(({ id }) =>
        request({ method: 'DELETE', url: urlPath`/variables/${variable}/values/${id}` }),
      ),
      count(),
    );
  }

  return { request, find, findOrCreate, addValues, removeValues };
}
