import type { Codec } from '@millrace/core';
import * as c from '@millrace/core/codecs';
import { requireAtLeast, requireOptions, requireText } from '@millrace/core/provider';
import { type Http, type HttpRequest, urlPath } from '@millrace/http';
import { concatMap, count, map, type Observable, of, switchMap } from 'rxjs';
import { invalid } from '../endpoint.js';

export interface NewStreamTarget {
  readonly name: string;
  /** The most events that Blockdaemon keeps for an absent reader. Default: its own, 10,000. */
  readonly maxBufferCount?: number | undefined;
}

export interface StreamTarget {
  readonly id: string;
  readonly name: string;
  readonly type: string;
  readonly [field: string]: unknown;
}

/** Give `addresses` or `eventTypes`. Blockdaemon does not say how two conditions would combine. */
export interface NewStreamRule {
  readonly name: string;
  /** Such as `ethereum` or `bitcoin`. */
  readonly protocol: string;
  /** Default `mainnet`. */
  readonly network?: string | undefined;
  /** The target's id. Default: the client's. */
  readonly target?: string | undefined;
  /** Sends every kind of event that involves one of these. The list may start empty. */
  readonly addresses?: readonly string[] | undefined;
  /** Such as `block` or `reorg`. */
  readonly eventTypes?: readonly string[] | undefined;
}

export interface StreamRule {
  readonly id: string;
  readonly name: string;
  readonly protocol: string;
  readonly network: string;
  readonly target: string;
  readonly [field: string]: unknown;
}

/** Each is cold, and safe to repeat: it goes on from whatever an earlier call made. */
export interface EventSetup {
  /** Emits the WebSocket target of that name, in `ack` mode, and makes it if there is none. */
  readonly createTarget: (target: NewStreamTarget) => Observable<StreamTarget>;
  /** Emits the rule of that name once it has all the given values, and makes it if there is none. */
  readonly createRule: (rule: NewStreamRule) => Observable<StreamRule>;
  /** Adds to the addresses of the rule with that id, and emits how many were new. */
  readonly addAddresses: (rule: string, addresses: readonly string[]) => Observable<number>;
  /** Emits how many of them the rule had. */
  readonly removeAddresses: (rule: string, addresses: readonly string[]) => Observable<number>;
  /** Any REST call below `/streaming/v2`, such as `{ url: '/targets' }`. Emits the reply's body. */
  readonly request: <T = unknown>(request: HttpRequest<T>) => Observable<T>;
}

interface Named {
  readonly id: string;
  readonly name: string;
}

interface Value {
  readonly id: string;
  readonly value: unknown;
}

/** The older setting was a boolean. */
export function waitsForAcks({ settings }: StreamTarget): boolean {
  return !c.isObject(settings) || (settings.mode !== 'noack' && settings.noack !== true);
}

/** The value is not quoted in the error: a key may have been passed in its place. */
export function requireId(name: string, given: unknown): string {
  const id = requireText(name, given);
  if (/^[\w-]+$/.test(id)) return id;
  throw invalid(`${name} must be an id, which is a UUID`);
}

function requireValues(name: string, given: unknown): string[] {
  if (!Array.isArray(given)) throw invalid(`${name} must be a list`);
  return [...new Set(given.map((value) => requireText(`An entry of ${name}`, value)))];
}

function conditionOf({ addresses, eventTypes }: NewStreamRule): { type: string; values: string[] } {
  if ((addresses === undefined) === (eventTypes === undefined)) {
    throw invalid('A rule takes either addresses or eventTypes', 'For both, make two rules.');
  }
  if (addresses) return { type: 'address', values: requireValues('addresses', addresses) };
  // Events are named with a prefix that rules do not take.
  const types = requireValues('eventTypes', eventTypes).map((type) =>
    type.replace(/^unified_/, ''),
  );
  return { type: 'event_type', values: [...new Set(types)] };
}

/** The id of the variable that holds a rule's values of one type. */
function variableOf({ name, condition }: StreamRule, type: string): string {
  const conditions: unknown[] = Array.isArray(condition) ? condition : [];
  const found = conditions.filter(c.isObject).find((each) => each.variable_type === type);
  if (typeof found?.variable_id === 'string') return found.variable_id;
  throw invalid(`The rule ${name} does not match by ${type}`, 'Make another rule for that.');
}

export function createSetup(http: Http, ownTarget: string | undefined): EventSetup {
  const named = { id: c.string, name: c.string };
  const variableCodec = c.object<Named>('variable', named);
  const valueCodec = c.object<Value>('value', { id: c.string, value: c.unknown });
  const targetCodec = c.object<StreamTarget>('target', { ...named, type: c.string });
  const ruleCodec = c.object<StreamRule>('rule', {
    ...named,
    protocol: c.string,
    network: c.string,
    target: c.string,
  });

  const request: EventSetup['request'] = (spec) => http.request(spec).pipe(map(({ body }) => body));

  /** A service written in Go may answer an empty list with `null`. */
  const list = <T>(url: string, item: Codec<T>): Observable<T[]> =>
    request({ url, codec: c.map(c.nullable(c.array(item)), (items) => items ?? []) });

  const find = <T extends Named>(
    url: string,
    item: Codec<T>,
    name: string,
  ): Observable<T | undefined> =>
    list(url, item).pipe(map((all) => all.find((each) => each.name === name)));

  const findOrCreate = <T extends Named>(
    url: string,
    codec: Codec<T>,
    body: Pick<Named, 'name'>,
  ): Observable<T> =>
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

  function createTarget(given: NewStreamTarget): Observable<StreamTarget> {
    requireOptions(given, 'name');
    const name = requireText('name', given.name);
    const { maxBufferCount } = given;
    requireAtLeast(10, { maxBufferCount });
    const settings = { mode: 'ack' };
    const body = { name, type: 'websocket', settings, max_buffer_count: maxBufferCount };
    return findOrCreate('/targets', targetCodec, body).pipe(
      map((target) => {
        if (target.type === 'websocket' && waitsForAcks(target)) return target;
        throw invalid(`The target ${name} is not a WebSocket in ack mode`, 'Choose another name.');
      }),
    );
  }

  function createRule(given: NewStreamRule): Observable<StreamRule> {
    requireOptions(given, 'name, protocol, addresses');
    const name = requireText('name', given.name);
    const { type, values } = conditionOf(given);
    const route = {
      protocol: requireText('protocol', given.protocol).toLowerCase(),
      network: requireText('network', given.network ?? 'mainnet').toLowerCase(),
      target: requireId('target', given.target ?? ownTarget),
    };

    function complete(rule: StreamRule): Observable<StreamRule> {
      const other = Object.entries(route).find(([field, value]) => rule[field] !== value);
      if (other) throw invalid(`The rule ${name} has another ${other[0]}`, 'Choose another name.');
      return addValues(variableOf(rule, type), values).pipe(map(() => rule));
    }

    function create({ id }: Named): Observable<StreamRule> {
      const condition = [{ variable_type: type, variable_id: id }];
      // Without `condition_type`, Blockdaemon would read the condition as an expression.
      const body = { name, ...route, type: 'all', condition_type: 'match_var', condition };
      // The values go first, so that a rule which exists is a whole one.
      return addValues(id, values).pipe(
        switchMap(() => request({ url: '/rules', body, codec: ruleCodec })),
      );
    }

    const variable = { name: `${name} ${type}`, type: 'string' };
    const created$ = findOrCreate('/variables', variableCodec, variable).pipe(switchMap(create));
    return find('/rules', ruleCodec, name).pipe(
      switchMap((rule) => (rule ? complete(rule) : created$)),
    );
  }

  const editAddresses =
    (edit: typeof addValues): EventSetup['addAddresses'] =>
    (rule, addresses) => {
      const values = requireValues('addresses', addresses);
      return request({ url: urlPath`/rules/${requireId('rule', rule)}`, codec: ruleCodec }).pipe(
        switchMap((found) => edit(variableOf(found, 'address'), values)),
      );
    };

  return {
    request,
    createTarget,
    createRule,
    addAddresses: editAddresses(addValues),
    removeAddresses: editAddresses(removeValues),
  };
}
