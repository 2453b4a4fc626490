import { isObject } from '@millrace/core/codecs';
import { type Route, ROUTES, type Row } from './routes.js';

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

/** A cursor is opaque. This one has characters that must be escaped to survive a query string. */
const cursorAt = (offset: number): string => `a+b/${offset}=&`;
const CURSOR = /^a\+b\/(\d+)=&$/;

const ok = (body: unknown): Answer => ({ status: 200, body });

function validationError(where: 'body' | 'query', name: string, msg: string): Answer {
  return { status: 422, body: { detail: [{ loc: [where, name], msg, type: 'value_error' }] } };
}

/** An input that lists `addresses` asks about each of them, with its other fields in common. */
function subjectsOf({ addresses, ...common }: Row): Row[] {
  if (!Array.isArray(addresses)) return [common];
  return addresses.filter(isObject).map((address) => ({ ...common, ...address }));
}

/**
 * Answers a call whose inputs are valid. Each subject has `pagedRows` rows if the route is paged.
 */
function answerWithRows(
  route: Route,
  inputs: Row[],
  query: SimulatedAlliumCall['query'],
  pagedRows: number,
): Answer {
  const { pageSize, maxLimit = Infinity, row } = route;
  if (route.single) return ok(row(inputs[0] ?? {}, 0));

  const limit = Number(query.limit ?? pageSize ?? 1);
  const isInRange = limit >= 1 && limit <= maxLimit;
  if (!isInRange) return validationError('query', 'limit', 'Out of range');

  const subjects = inputs.flatMap(subjectsOf);
  if (!pageSize) {
    const items = subjects.map(row);
    return ok(route.bare ? items : { items });
  }

  const start = query.cursor === undefined ? 0 : Number(CURSOR.exec(query.cursor)?.[1]);
  if (Number.isNaN(start)) return validationError('query', 'cursor', 'Unknown cursor');
  const total = pagedRows * subjects.length;
  const end = Math.min(start + limit, total);
  const items = Array.from({ length: end - start }, (_, offset) => {
    const index = start + offset;
    // The subjects take turns.
    return row(subjects[index % subjects.length] ?? {}, index);
  });
  return ok({ items, cursor: end < total ? cursorAt(end) : null });
}

/** Checks a call against the documented routes and answers it with made-up data. */
export function answerFromRoutes(call: SimulatedAlliumCall, pagedRows: number): Answer {
  const { method, query, body } = call;
  const path = call.path.startsWith(PREFIX) ? call.path.slice(PREFIX.length) : call.path;
  const route = ROUTES.get(`${method} ${path}`);
  if (!route) return { status: 404, body: { detail: 'Not Found' } };

  const { maxBatch, needs = [] } = route;
  const where = method === 'GET' ? 'query' : 'body';
  let inputs: unknown[] = [call[where]];
  if (maxBatch) {
    if (!Array.isArray(body) || body.length < 1 || body.length > maxBatch) {
      return validationError(where, 'items', `Expected a list of 1 to ${maxBatch} items`);
    }
    inputs = body;
  }
  if (!inputs.every(isObject)) return validationError(where, 'input', 'Expected an object');
  const missing = needs.find((name) => inputs.some((input) => input[name] == null));
  if (missing) return validationError(where, missing, 'Field required');
  return answerWithRows(route, inputs, query, pagedRows);
}
