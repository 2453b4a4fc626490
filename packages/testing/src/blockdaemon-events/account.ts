import { randomUUID } from 'node:crypto';
import { type ApiAnswer, type ApiRequest, type Fields, readFields } from '../json-api.js';
import { createTarget, type StreamEvent, type Target, type TargetOptions } from './target.js';

/** The targets, variables and rules of one key. */
export interface Account {
  readonly targets: ReadonlyMap<string, Target>;
  /** `path` is what follows `/streaming/v2`. */
  readonly answer: (request: ApiRequest, path: string) => ApiAnswer;
  readonly addTarget: (fields: Fields) => Target;
  /** The targets that have a rule for this event. */
  readonly targetsOf: (event: StreamEvent) => Target[];
}

/** The fields that each kind of record must have. No two in a list may share the first. */
const REQUIRED_FIELDS: Readonly<Record<string, readonly string[]>> = {
  targets: ['name', 'type', 'settings'],
  variables: ['name', 'type'],
  rules: ['name', 'protocol', 'network', 'type', 'target', 'condition_type', 'condition'],
  values: ['value'],
};
/** Such as `/rules` or `/rules/{id}`. */
const COLLECTION_PATH = /^\/(targets|variables|rules)(?:\/([\w-]+))?$/;
/** `/variables/{id}/values`, or one value below it. */
const VALUES_PATH = /^\/variables\/([\w-]+)\/values(?:\/([\w-]+))?$/;

interface Resource {
  readonly kind: string;
  /** The kind again, or for values, the id of the variable that holds them. */
  readonly listKey: string;
  /** Absent if the path names the whole list. */
  readonly id: string | undefined;
}

function resourceAt(path: string): Resource | undefined {
  const [, kind, id] = COLLECTION_PATH.exec(path) ?? [];
  if (kind) return { kind, listKey: kind, id };
  const [, variableId, valueId] = VALUES_PATH.exec(path) ?? [];
  return variableId ? { kind: 'values', listKey: variableId, id: valueId } : undefined;
}

export function refusal(status: number, message: string): ApiAnswer {
  const timestamp = new Date().toISOString();
  return { status, body: { type: 'bad-request', code: 16_384, status, message, timestamp } };
}

function addressesIn({ data }: StreamEvent): unknown[] {
  const { transfers = [], ...own } = (data ?? {}) as Fields & { transfers?: Fields[] };
  return [own, ...transfers].flatMap(({ address, from, to }) => [address, from, to]);
}

/**
 * Event Streaming is configured over REST. A target is where events go, a variable is a list of
 * addresses or event types, and a rule sends a target the events that match its variables.
 */
export function createAccount(options: TargetOptions): Account {
  const targets = new Map<string, Target>();
  /** The records that REST shows, by `Resource.listKey`. */
  const lists = new Map<string, Fields[]>([
    ['targets', []],
    ['variables', []],
    ['rules', []],
  ]);
  const listOf = (key: unknown): Fields[] => lists.get(String(key)) ?? [];

  function addTarget(fields: Fields): Target {
    const record = { id: randomUUID(), status: 'active', max_buffer_count: 10_000, ...fields };
    const target = createTarget(record, options);
    targets.set(record.id, target);
    listOf('targets').push(record);
    return target;
  }

  function create(kind: string, list: Fields[], { text }: ApiRequest): ApiAnswer {
    const fields = readFields(text) ?? {};
    const required = REQUIRED_FIELDS[kind] ?? [];
    const missing = required.find((name) => fields[name] === undefined);
    if (missing) return refusal(400, `${missing} is required`);
    const [unique = ''] = required;
    if (list.some((each) => each[unique] === fields[unique])) return refusal(400, 'duplicate');
    if (kind === 'targets') return { status: 201, body: addTarget(fields).record };
    if (kind === 'rules' && !targets.has(String(fields.target))) {
      return refusal(400, 'no such target');
    }
    const record = { id: randomUUID(), ...fields };
    list.push(record);
    if (kind === 'variables') lists.set(record.id, []);
    return { status: 201, body: record };
  }

  function answer(request: ApiRequest, path: string): ApiAnswer {
    const resource = resourceAt(path);
    const list = resource && lists.get(resource.listKey);
    if (!list) return refusal(404, 'not found');
    const { kind, id } = resource;

    if (!id) {
      if (request.method === 'GET') return { status: 200, body: list };
      if (request.method === 'POST') return create(kind, list, request);
      return refusal(405, 'not simulated');
    }

    const record = list.find((each) => each.id === id);
    if (!record) return refusal(404, 'not found');
    if (request.method === 'GET') return { status: 200, body: record };
    if (request.method !== 'DELETE') return refusal(405, 'not simulated');
    list.splice(list.indexOf(record), 1);
    targets.delete(id);
    return { status: 204 };
  }

  function matches(rule: Fields, event: StreamEvent): boolean {
    if (rule.protocol !== event.protocol || rule.network !== event.network) return false;
    const type = String(event.event_type).replace(/^unified_/, '');
    const conditions = [rule.condition].flat() as Fields[];
    return conditions.some(({ variable_type, variable_id }) => {
      const candidates = variable_type === 'event_type' ? [type] : addressesIn(event);
      return listOf(variable_id).some(({ value }) => candidates.includes(value));
    });
  }

  return {
    targets,
    answer,
    addTarget,
    targetsOf: (event) =>
      listOf('rules')
        .filter((rule) => matches(rule, event))
        .flatMap(({ target }) => targets.get(String(target)) ?? []),
  };
}
