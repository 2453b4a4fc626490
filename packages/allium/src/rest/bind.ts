// Turns the description of an endpoint into a function that calls it, and follows its pages.
import type { Codec, Notice } from '@millrace/core';
import * as c from '@millrace/core/codecs';
import { defer, EMPTY, map, type Observable } from 'rxjs';
import { maybeText } from '../records/fields.js';
import { type AlliumRequest, toQuery, withQuery } from '../requests/call.js';
import { arrangeParameters, type Endpoint } from './endpoint.js';
import { itemsOf, type Page, withCursor } from './pages.js';

const DEFAULT_PREFIX = '/api/v1/developer';

/** Makes an endpoint's function, which emits each item of each page of each batch, in order. */
export type Bind = <T>(endpoint: Endpoint<T>) => (parameters?: object) => Observable<T>;

interface Reply<T> {
  items: T[];
  cursor?: string | undefined;
  message?: string | undefined;
}

/** Reads one value, a bare list, or a list with a cursor, and gives all three the same shape. */
function replyCodec<T>({ item, single }: Endpoint<T>): Codec<Reply<T>> {
  if (single) return c.map(item, (value) => ({ items: [value] }));
  const items = c.array(item);
  const wrapped = c.object<Reply<T>>('page', { items, cursor: maybeText, message: maybeText });
  return c.codec('page', (input) =>
    Array.isArray(input) ? { items: items.read(input) } : wrapped.read(input),
  );
}

export function createBinder(
  request: <T>(request: AlliumRequest<T>) => Observable<T>,
  notify: (notice: Notice) => void,
): Bind {
  function callEndpoint<T>(endpoint: Endpoint<T>, parameters: object): Observable<T> {
    const { route } = endpoint;
    const [method, routePath] = route.split(' ') as ['GET' | 'POST', string];
    const path = routePath.startsWith('/api/') ? routePath : DEFAULT_PREFIX + routePath;
    const { bodies, queryFor } = arrangeParameters(endpoint, parameters);
    const codec = replyCodec(endpoint);
    const isPaged = endpoint.query?.includes('cursor?') ?? false;
    // The later pages of a POST need a query string, which only HTTP carries. The first page goes over
    // HTTP too, so that the whole list comes the same way.
    const over = isPaged && method === 'POST' ? 'http' : undefined;

    /** `cursors` are those that this batch has followed, newest first. */
    function fetchPage(batch: number, cursors: readonly string[]): Observable<Page<T>> {
      const reply$ = request({
        method,
        path: withQuery(path, toQuery(queryFor(cursors[0]))),
        body: bodies[batch],
        codec,
        repeatable: true,
        over,
      });
      return reply$.pipe(
        map(({ items, cursor, message }) => {
          if (message) notify({ type: 'info', stream: route, message });
          if (isPaged && cursor && items.length > 0) {
            const next$ = defer(() => fetchPage(batch, withCursor(cursors, cursor, route)));
            return { items, next$ };
          }
          const isLastBatch = batch === bodies.length - 1;
          return { items, next$: isLastBatch ? undefined : fetchPage(batch + 1, []) };
        }),
      );
    }

    return bodies.length > 0 ? itemsOf(fetchPage(0, [])) : EMPTY;
  }

  return (endpoint) =>
    (parameters = {}) =>
      callEndpoint(endpoint, parameters);
}
