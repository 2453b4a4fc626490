// Checks what was asked for, and works out which logs to fetch and how to read each.
import { isObject } from '@millrace/core/codecs';
import { invalidArgument } from '@millrace/core/internal';
import { type LogFilter, normalizeFilter } from '../log-filter.js';
import { type EventDescription, type EventInput, listEvents } from './abi.js';
import { createDecoder, type Decoder } from './decoder.js';
import type { ContractOptions, CreatedBy } from './options.js';
import { topicsOf } from './topics.js';

/** One event of one contract. */
export interface Route {
  readonly contract: string | undefined;
  readonly event: EventDescription;
  /** Has no `address` if the contract is a factory's child, or may be any. */
  readonly filter: LogFilter;
  /** Whether a log must also come from one of the children that are known under `contract`. */
  readonly isChild: boolean;
  readonly decode: Decoder;
}

/** An event of a factory that names its children. */
export interface CreationRoute extends Route {
  /** The children's key in `contracts`. */
  readonly creates: string;
  readonly arg: string;
  readonly since: number;
}

export interface EventPlan {
  /** The events to emit. */
  readonly routes: readonly Route[];
  /** A factory comes before its children, which may be factories too. */
  readonly creations: readonly CreationRoute[];
}

type ContractsByName = ReadonlyMap<string, ContractOptions>;

export const CONTRACT_KEYS = ['abi', 'address', 'eventName', 'args'];
const CREATED_BY_KEYS = ['createdBy', 'eventName', 'arg', 'since'];

const isCreatedBy = (address: unknown): address is CreatedBy => isObject(address);
const listed = (names: Iterable<string>): string => [...new Set(names)].join(', ') || 'none';

function requireKeys(given: unknown, allowed: readonly string[], path: string): void {
  if (!isObject(given)) throw invalidArgument(`${path} must be an object, with ${listed(allowed)}`);
  const unknown = Object.keys(given).find((key) => !allowed.includes(key));
  if (unknown) {
    throw invalidArgument(`${path} has no option ${unknown}`, `It takes ${listed(allowed)}.`);
  }
}

function eventsNamed({ abi }: ContractOptions, eventName: unknown): EventDescription[] {
  const all = listEvents(abi);
  if (!all.length) throw invalidArgument('The ABI has no events, or only anonymous ones');
  if (eventName === undefined) return all;

  const names: unknown[] = [eventName].flat();
  if (!names.length) throw invalidArgument('eventName is empty');
  for (const wanted of names) {
    if (all.some(({ name }) => name === wanted)) continue;
    const hint = `Anonymous ones aside, it has ${listed(all.map(({ name }) => name))}.`;
    throw invalidArgument(`The ABI has no event ${String(wanted)}`, hint);
  }
  return all.filter(({ name }) => names.includes(name));
}

const indexedKeys = ({ inputs }: EventDescription): string[] =>
  inputs.filter(({ indexed }) => indexed).map(({ key }) => key);

/**
 * Keeps the events that have all these keys as indexed arguments. It throws if that drops an event
 * altogether, and not just one of its overloads.
 */
function eventsIndexedBy(events: EventDescription[], keys: string[]): EventDescription[] {
  const kept = events.filter((event) => keys.every((key) => indexedKeys(event).includes(key)));
  const lacking = events.find((event) => !kept.some(({ name }) => name === event.name));
  if (!lacking) return kept;
  const missing = keys.filter((key) => !indexedKeys(lacking).includes(key));
  throw invalidArgument(
    `${lacking.name} has no indexed argument ${listed(missing)}`,
    `It has ${listed(indexedKeys(lacking))}. Choose events with eventName, and test other arguments with RxJS's filter.`,
  );
}

function createRoute(
  contract: string | undefined,
  { address }: ContractOptions,
  event: EventDescription,
  args: ReadonlyMap<string, unknown>,
): Route {
  const isChild = isCreatedBy(address);
  const decode = createDecoder(event);
  const topics = [event.topic, ...topicsOf(event, args)];
  const filter = normalizeFilter({ address: isChild ? undefined : address, topics });
  return { contract, event, filter, isChild, decode };
}

function routesOf(contract: string | undefined, options: ContractOptions): Route[] {
  const { eventName, args = {} } = options;
  if (!isObject(args)) {
    throw invalidArgument('args must be an object, with indexed arguments as its keys');
  }
  const wanted = new Map(Object.entries(args));
  const events = eventsIndexedBy(eventsNamed(options, eventName), [...wanted.keys()]);
  return events.map((event) => createRoute(contract, options, event, wanted));
}

/** The factories above a contract, nearest first. */
function factoriesOf(name: string, contracts: ContractsByName): string[] {
  const factories: string[] = [];
  let address = contracts.get(name)?.address;
  while (isCreatedBy(address)) {
    const { createdBy } = address;
    if (!contracts.has(createdBy)) {
      const hint = `It has ${listed(contracts.keys())}.`;
      throw invalidArgument(`createdBy is ${createdBy}, which is not in contracts`, hint);
    }
    if (factories.includes(createdBy)) {
      throw invalidArgument(`${createdBy} would have to create itself`);
    }
    factories.push(createdBy);
    address = contracts.get(createdBy)?.address;
  }
  return factories;
}

/** The factory's events that name the contracts under the key `creates`, if those are children. */
function creationsOf(creates: string, contracts: ContractsByName): CreationRoute[] {
  const address = contracts.get(creates)?.address;
  if (!isCreatedBy(address)) return [];
  const { createdBy, eventName, arg } = address;
  if (typeof eventName !== 'string') {
    throw invalidArgument(`${creates}'s address needs one eventName`);
  }
  const since = typeof address.since === 'bigint' ? Number(address.since) : (address.since ?? 0);
  if (!Number.isSafeInteger(since) || since < 0) throw invalidArgument('since must be a height');

  const factory = contracts.get(createdBy) as ContractOptions;
  // An indexed array stands in its topic only as a hash.
  const namesChildren = ({ key, type, indexed }: EventInput): boolean =>
    key === arg && (type === 'address' || (type === 'address[]' && !indexed));
  const events = eventsNamed(factory, eventName).filter(({ inputs }) => inputs.some(namesChildren));
  if (!events.length) {
    throw invalidArgument(`${eventName} has no argument ${arg} that gives an address`);
  }
  return events.map((event) => ({
    ...createRoute(createdBy, factory, event, new Map()),
    creates,
    arg,
    since,
  }));
}

/** Plans a stream that was given one `abi`. */
export function planContract(options: ContractOptions): EventPlan {
  if (isCreatedBy(options.address)) {
    throw invalidArgument('An address with createdBy belongs in contracts, beside its factory');
  }
  return { routes: routesOf(undefined, options), creations: [] };
}

/** Plans a stream that was given `contracts`. */
export function planContracts(given: unknown): EventPlan {
  const contracts = new Map(isObject(given) ? Object.entries(given) : []) as ContractsByName;
  if (!contracts.size) {
    throw invalidArgument('contracts must be an object, like { Token: { abi, address } }');
  }
  for (const [name, options] of contracts) {
    requireKeys(options, CONTRACT_KEYS, `contracts.${name}`);
    const { address } = options;
    if (isCreatedBy(address)) requireKeys(address, CREATED_BY_KEYS, `contracts.${name}.address`);
  }

  const generations = [...contracts.keys()]
    .map((name) => ({ name, depth: factoriesOf(name, contracts).length }))
    .sort((a, b) => a.depth - b.depth);
  return {
    routes: [...contracts].flatMap(([name, options]) => routesOf(name, options)),
    creations: generations.flatMap(({ name }) => creationsOf(name, contracts)),
  };
}

/** The filters for the node. Events that differ only in their signature share one. */
export function filtersOf(routes: readonly Route[]): LogFilter[] {
  const groups = new Map<string, { filter: LogFilter; signatures: Set<string> }>();
  for (const { filter, event } of routes) {
    const key = JSON.stringify([filter.address, filter.topics?.slice(1)]);
    const group = groups.get(key) ?? { filter, signatures: new Set() };
    group.signatures.add(event.topic);
    groups.set(key, group);
  }
  return [...groups.values()].map(({ filter: { address, topics = [] }, signatures }) => ({
    address,
    topics: [[...signatures], ...topics.slice(1)],
  }));
}
