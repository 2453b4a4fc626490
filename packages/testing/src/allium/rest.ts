import { isObject } from '@millrace/core/codecs';
import { ROUTES } from './routes.js';

/** A call that reached the simulator. A GET's parameters are in `query` on either transport. */
export interface SimulatedAlliumCall {
  readonly over: 'socket' | 'http';
  readonly method: string;
  readonly path: string;
  readonly query: Readonly<Record<string, string>>;
  readonly body: unknown;
}

export interface Answer {
  readonly status: number;
  readonly body: unknown;
}

const PREFIX = '/api/v1/developer';

function invalid(where: 'body' | 'query', name: string, msg: string): Answer {
  return { status: 422, body: { detail: [{ loc: [where, name], msg, type: 'value_error' }] } };
}

/** Checks a call against the documented routes and answers it with made-up data. */
export function answerFromRoutes(call: SimulatedAlliumCall, pagedRows: number): Answer {
  const { method, query, body } = call;
  const path = call.path.startsWith(PREFIX) ? call.path.slice(PREFIX.length) : call.path;
  const route = ROUTES.get(`${method} ${path}`);
  if (!route) return { status: 404, body: { detail: 'Not Found' } };
  const { maxBatch, needs = [], pageSize, maxLimit = Infinity, row, bare, single } = route;

  const where = method === 'GET' ? 'query' : 'body';
  if (maxBatch && !(Array.isArray(body) && body.length >= 1 && body.length <= maxBatch)) {
    return invalid(where, 'items', `Expected a list of 1 to ${maxBatch} items`);
  }
  const inputs: unknown[] = maxBatch ? (body as unknown[]) : [method === 'GET' ? query : body];
  if (!inputs.every(isObject)) return invalid(where, 'input', 'Expected an object');
  const missing = needs.find((name) => inputs.some((input) => input[name] == null));
  if (missing) return invalid(where, missing, 'Field required');

  if (single) return { status: 200, body: row(inputs[0] ?? {}, 0) };
  const subjects = inputs.flatMap(({ addresses, ...rest }) =>
    Array.isArray(addresses) ? addresses.filter(isObject).map((a) => ({ ...rest, ...a })) : [rest],
  );
  const limit = Number(query.limit ?? pageSize ?? 1);
  if (!(limit >= 1 && limit <= maxLimit)) return invalid('query', 'limit', 'Out of range');
  if (!pageSize) {
    const items = subjects.map(row);
    return { status: 200, body: bare ? items : { items } };
  }
  // An opaque cursor with characters that must survive a query string.
  const start = query.cursor === undefined ? 0 : Number(/^a\+b\/(\d+)=&$/.exec(query.cursor)?.[1]);
  if (Number.isNaN(start)) return invalid('query', 'cursor', 'Unknown cursor');
  const total = pagedRows * subjects.length;
  const end = Math.min(start + limit, total);
  const items = Array.from({ length: end - start }, (_, offset) =>
    row(subjects[(start + offset) % subjects.length] ?? {}, start + offset),
  );
  return { status: 200, body: { items, cursor: end < total ? `a+b/${end}=&` : null } };
}
