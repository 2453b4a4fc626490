// Sets up targets and rules through REST. A target buffers events, a rule says which events go to
// it, and the rule's addresses or event types are the values of a variable that it names.
import * as c from '@millrace/core/codecs';
import { invalidArgument } from '@millrace/core/internal';
import { requireAtLeast, requireOptions, requireText } from '@millrace/core/provider';
import { type Http, type HttpRequest, urlPath } from '@millrace/http';
import { map, type Observable, switchMap } from 'rxjs';
import { createResources, type Named, type Resources } from './resources.js';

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

const variableCodec = /* @__PURE__ */ c.object<Named>('variable', { id: c.string, name: c.string });
const targetCodec = /* @__PURE__ */ c.object<StreamTarget>('target', {
  id: c.string,
  name: c.string,
  type: c.string,
});
const ruleCodec = /* @__PURE__ */ c.object<StreamRule>('rule', {
  id: c.string,
  name: c.string,
  protocol: c.string,
  network: c.string,
  target: c.string,
});

/** Older targets have a boolean `noack` in place of `mode`. */
export function waitsForAcks({ settings }: StreamTarget): boolean {
  if (!c.isObject(settings)) return true;
  return settings.mode !== 'noack' && settings.noack !== true;
}

/** The value is not quoted in the error: a key may have been passed in its place. */
export function requireId(name: string, given: unknown): string {
  const id = requireText(name, given);
  if (/^[\w-]+$/.test(id)) return id;
  throw invalidArgument(`${name} must be an id, which is a UUID`);
}

function requireValues(name: string, given: unknown): string[] {
  if (!Array.isArray(given)) throw invalidArgument(`${name} must be a list`);
  return [...new Set(given.map((value) => requireText(`An entry of ${name}`, value)))];
}

function conditionOf({ addresses, eventTypes }: NewStreamRule): { type: string; values: string[] } {
  const given = [addresses, eventTypes].filter((list) => list !== undefined);
  if (given.length !== 1) {
    throw invalidArgument(
      'A rule takes either addresses or eventTypes',
      'For both, make two rules.',
    );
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
  throw invalidArgument(
    `The rule ${name} does not match by ${type}`,
    'Make another rule for that.',
  );
}

function createTarget(resources: Resources, given: NewStreamTarget): Observable<StreamTarget> {
  requireOptions(given, 'name');
  const name = requireText('name', given.name);
  const { maxBufferCount } = given;
  requireAtLeast(10, { maxBufferCount });
  const settings = { mode: 'ack' };
  const body = { name, type: 'websocket', settings, max_buffer_count: maxBufferCount };
  return resources.findOrCreate('/targets', targetCodec, body).pipe(
    map((target) => {
      if (target.type === 'websocket' && waitsForAcks(target)) return target;
      const summary = `The target ${name} is not a WebSocket in ack mode`;
      throw invalidArgument(summary, 'Choose another name.');
    }),
  );
}

function createRule(
  { request, find, findOrCreate, addValues }: Resources,
  given: NewStreamRule,
  ownTarget: string | undefined,
): Observable<StreamRule> {
  requireOptions(given, 'name, protocol, addresses');
  const name = requireText('name', given.name);
  const { type, values } = conditionOf(given);
  const route = {
    protocol: requireText('protocol', given.protocol).toLowerCase(),
    network: requireText('network', given.network ?? 'mainnet').toLowerCase(),
    target: requireId('target', given.target ?? ownTarget),
  };

  function extendExisting(rule: StreamRule): Observable<StreamRule> {
    for (const [field, value] of Object.entries(route)) {
      if (rule[field] === value) continue;
      throw invalidArgument(`The rule ${name} has another ${field}`, 'Choose another name.');
    }
    return addValues(variableOf(rule, type), values).pipe(map(() => rule));
  }

  function createWith(variable: Named): Observable<StreamRule> {
    const condition = [{ variable_type: type, variable_id: variable.id }];
    // Without `condition_type`, Blockdaemon would read the condition as an expression.
    const body = { name, ...route, type: 'all', condition_type: 'match_var', condition };
    // The values go first, so that a rule which exists is a whole one.
    return addValues(variable.id, values).pipe(
      switchMap(() => request({ url: '/rules', body, codec: ruleCodec })),
    );
  }

  const variableBody = { name: `${name} ${type}`, type: 'string' };
  const variable$ = findOrCreate('/variables', variableCodec, variableBody);
  return find('/rules', ruleCodec, name).pipe(
    switchMap((rule) => (rule ? extendExisting(rule) : variable$.pipe(switchMap(createWith)))),
  );
}

export function createSetup(http: Http, ownTarget: string | undefined): EventSetup {
  const resources = createResources(http);
  const { request, addValues, removeValues } = resources;

  function editAddresses(
    edit: Resources['addValues'],
    ruleId: string,
    addresses: readonly string[],
  ): Observable<number> {
    const values = requireValues('addresses', addresses);
    const url = urlPath`/rules/${requireId('rule', ruleId)}`;
    return request({ url, codec: ruleCodec }).pipe(
      switchMap((rule) => edit(variableOf(rule, 'address'), values)),
    );
  }

  return {
    request,
    createTarget: (target) => createTarget(resources, target),
    createRule: (rule) => createRule(resources, rule, ownTarget),
    addAddresses: (rule, addresses) => editAddresses(addValues, rule, addresses),
    removeAddresses: (rule, addresses) => editAddresses(removeValues, rule, addresses),
  };
}
