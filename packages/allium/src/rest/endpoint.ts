import type { Codec, Notice } from '@millrace/core';
import * as c from '@millrace/core/codecs';
import { defer, EMPTY, map, type Observable } from 'rxjs';
import { maybeText } from '../records/fields.js';
import { type AlliumRequest, invalid, toQuery, withQuery } from '../requests/call.js';
import { isNearMiss } from './near-miss.js';
import { itemsOf, type Page, withCursor } from './pages.js';
import { spellParameters } from './parameters.js';

/** One call of the REST API. A parameter whose name ends in `?` may be left out. */
export interface Endpoint<T> {
  /** The method and the path below `/api/v1/developer`. */
  readonly route: `${'GET' | 'POST'} /${string}`;
  readonly item: Codec<T>;
  readonly query?: readonly string[];
  readonly body?: readonly string[];
  /** Fields of the body that follow from the parameters. */
  readonly fixed?: (parameters: Record<string, unknown>) => object;
  /** The body is the one list in `body`, rather than an object that holds it. */
  readonly bareBody?: boolean;
  /** A longer list is sent in several calls. */
  readonly maxBatch?: number;
  /** The reply is one value rather than a list. */
  readonly single?: boolean;
}

export type Bind = <T>(endpoint: Endpoint<T>) => (parameters?: object) => Observable<T>;

interface Reply<T> {
  items: T[];
  cursor?: string | undefined;
  message?: string | undefined;
}

type Parameters = Record<string, unknown>;

function replyCodec<T>({ item, single }: Endpoint<T>): Codec<Reply<T>> {
  if (single) return c.map(item, (value) => ({ items: [value] }));
  const items = c.array(item);
  const wrapped = c.object<Reply<T>>('page', { items, cursor: maybeText, message: maybeText });
  return c.codec('page', (input) =>
    Array.isArray(input) ? { items: items.read(input) } : wrapped.read(input),
  );
}

const bare = (name: string): string => name.replace('?', '');

function pick(parameters: Parameters, names: readonly string[]): Parameters {
  return Object.fromEntries(names.map(bare).map((name) => [name, parameters[name]]));
}

/**
 * Allium adds parameters faster than this list grows, so unknown ones are sent. But it ignores a
 * misspelled one, which would return other data than was asked for, so those are refused.
 */
function unlistedIn(given: object, route: string, names: readonly string[]): Parameters {
  if (!c.isObject(given)) invalid(`The parameters of ${route} must be an object`);
  const known = names.map(bare);
  const unlisted = Object.entries(given).filter(
    ([name, value]) => value != null && !known.includes(name),
  );
  for (const [name] of unlisted) {
    const meant = known.find((candidate) => isNearMiss(name, candidate));
    if (meant) invalid(`${route} takes ${known.join(', ')}, not ${name}. Did you mean ${meant}?`);
  }
  return Object.fromEntries(unlisted);
}

function listedIn(given: object, route: string, names: readonly string[]): Parameters {
  const parameters = spellParameters(pick(given as Parameters, names));
  const missing = names.find((name) => !name.endsWith('?') && !(name in parameters));
  if (missing) invalid(`${route} needs ${missing}`);
  return parameters;
}

function bodiesOf(
  endpoint: Endpoint<unknown>,
  parameters: Parameters,
  unlisted: Parameters,
): unknown[] {
  const { body: names, fixed, bareBody, maxBatch } = endpoint;
  if (!names) return [undefined];
  const body = { ...unlisted, ...fixed?.(parameters), ...pick(parameters, names) };
  if (!maxBatch) return [body];
  const listName = names[0] as string;
  const list = parameters[listName] as unknown[];
  return Array.from({ length: Math.ceil(list.length / maxBatch) }, (_, index) => {
    const batch = list.slice(index * maxBatch, (index + 1) * maxBatch);
    return bareBody ? batch : { ...body, [listName]: batch };
  });
}

/** Turns endpoints into functions that emit each item of each page of each batch, in order. */
export function createBinder(
  request: <T>(request: AlliumRequest<T>) => Observable<T>,
  notify: (notice: Notice) => void,
): Bind {
  return <T>(endpoint: Endpoint<T>) =>
    (given: object = {}) => {
      const { route, query = [], body = [] } = endpoint;
      const [method, path] = route.split(' ') as ['GET' | 'POST', string];
      const names = [...body, ...query];
      const unlisted = unlistedIn(given, route, names);
      const parameters = listedIn(given, route, names);
      const bodies = bodiesOf(endpoint, parameters, unlisted);
      // Unlisted parameters go in the body, unless that is absent or a bare list.
      const unlistedQuery = endpoint.body && !endpoint.bareBody ? {} : unlisted;
      const codec = replyCodec(endpoint);
      const paged = query.includes('cursor?');
      const prefix = path.startsWith('/api/') ? '' : '/api/v1/developer';

      function page$(batch: number, cursors: readonly string[]): Observable<Page<T>> {
        const cursor = cursors[0] ?? parameters.cursor;
        const search = toQuery({ ...pick(parameters, query), cursor, ...unlistedQuery });
        const reply$ = request({
          ...{ method, codec, body: bodies[batch], repeatable: true },
          path: withQuery(prefix + path, search),
          // The later pages of a POST need a query string, so the whole list takes one way.
          over: paged && method === 'POST' ? 'http' : undefined,
        });
        return reply$.pipe(
          map(({ items, cursor: next, message }) => {
            if (message) notify({ type: 'info', stream: route, message });
            if (paged && next && items.length) {
              return { items, next$: defer(() => page$(batch, withCursor(cursors, next, route))) };
            }
            return { items, next$: batch + 1 < bodies.length ? page$(batch + 1, []) : undefined };
          }),
        );
      }

      return bodies.length ? itemsOf(page$(0, [])) : EMPTY;
    };
}
