// Describes an endpoint of the REST API, and sorts a user's parameters into its query and bodies.
import type { Codec } from '@millrace/core';
import { isObject } from '@millrace/core/codecs';
import { refuseRequest } from '../requests/call.js';
import { isNearMiss } from './near-miss.js';
import { normalizeParameters } from './parameters.js';

type ParameterValues = Record<string, unknown>;

/** One call of the REST API. A parameter whose name ends in `?` may be left out. */
export interface Endpoint<T> {
  /** The method and the path, which is below `/api/v1/developer` unless it begins with `/api/`. */
  readonly route: `${'GET' | 'POST'} /${string}`;
  readonly item: Codec<T>;
  readonly query?: readonly string[];
  readonly body?: readonly string[];
  /** Gives the fields of the body that the user does not pass, such as Hyperliquid's `type`. */
  readonly derived?: (parameters: ParameterValues) => object;
  /** The body is the one list in `body`, rather than an object that holds it. */
  readonly bareBody?: boolean;
  /** The first parameter in `body` is a list. If it is longer than this, it goes in several calls. */
  readonly maxBatch?: number;
  /** The reply is one value rather than a list. */
  readonly single?: boolean;
}

export interface ArrangedParameters {
  /** The body of each call. An empty list of addresses needs no call, and so has none. */
  readonly bodies: readonly unknown[];
  /** The query of the page at this cursor, or else of the first page that the user asked for. */
  readonly queryFor: (cursor: string | undefined) => ParameterValues;
}

const withoutMark = (name: string): string => name.replace('?', '');

function pick(parameters: ParameterValues, names: readonly string[]): ParameterValues {
  return Object.fromEntries(names.map(withoutMark).map((name) => [name, parameters[name]]));
}

/**
 * Allium adds parameters faster than our lists grow, so unknown ones are sent. But it ignores a
 * misspelled one, which would return other data than was asked for, so those are refused.
 */
function unknownParameters(
  given: ParameterValues,
  route: string,
  names: readonly string[],
): ParameterValues {
  const known = names.map(withoutMark);
  const unknown = Object.entries(given).filter(
    ([name, value]) => value != null && !known.includes(name),
  );
  for (const [name] of unknown) {
    const meant = known.find((candidate) => isNearMiss(name, candidate));
    if (meant) {
      refuseRequest(`${route} takes ${known.join(', ')}, not ${name}. Did you mean ${meant}?`);
    }
  }
  return Object.fromEntries(unknown);
}

function knownParameters(
  given: ParameterValues,
  route: string,
  names: readonly string[],
): ParameterValues {
  const parameters = normalizeParameters(pick(given, names));
  const missing = names.find((name) => !name.endsWith('?') && !(name in parameters));
  if (missing) refuseRequest(`${route} needs ${missing}`);
  return parameters;
}

function bodiesOf(
  { body: names, derived, bareBody, maxBatch }: Endpoint<unknown>,
  known: ParameterValues,
  unknown: ParameterValues,
): unknown[] {
  if (!names) return [undefined];
  const body = { ...unknown, ...derived?.(known), ...pick(known, names) };
  if (!maxBatch) return [body];

  const listName = names[0] as string;
  const list = known[listName] as unknown[];
  const bodies: unknown[] = [];
  for (let start = 0; start < list.length; start += maxBatch) {
    const batch = list.slice(start, start + maxBatch);
    bodies.push(bareBody ? batch : { ...body, [listName]: batch });
  }
  return bodies;
}

/** Throws `INVALID_ARGUMENT` for a parameter that is missing, malformed or misspelled. */
export function arrangeParameters(endpoint: Endpoint<unknown>, given: object): ArrangedParameters {
  const { route, query = [], body = [] } = endpoint;
  if (!isObject(given)) refuseRequest(`The parameters of ${route} must be an object`);
  const names = [...body, ...query];
  const unknown = unknownParameters(given, route, names);
  const known = knownParameters(given, route, names);
  // Unknown parameters go in the body if that is an object, and otherwise in the query.
  const hasObjectBody = endpoint.body !== undefined && !endpoint.bareBody;
  const unknownQuery = hasObjectBody ? {} : unknown;

  return {
    bodies: bodiesOf(endpoint, known, unknown),
    queryFor: (cursor) => ({
      ...pick(known, query),
      cursor: cursor ?? known.cursor,
      ...unknownQuery,
    }),
  };
}
