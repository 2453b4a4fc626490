import { randomUUID } from 'node:crypto';
import { type ApiAnswer, type ApiRequest, type Fields, readFields } from '../json-api.js';
import { createTarget, type Queued, type Target, type TargetOptions } from './target.js';

/** The targets, variables and rules of one key. */
export interface Account {
  readonly targets: ReadonlyMap<string, Target>;
  /** `path` is what follows `/streaming/v2`. */
  readonly answer: (request: ApiRequest, path: string) => ApiAnswer;
  readonly addTarget: (fields: Fields) => Target;
  /** The targets that have a rule for this event. */
  readonly targetsOf: (event: Queued) => Target[];
}

const REQUIRED: Readonly<Record<string, readonly string[]>> = {
  targets: ['name', 'type', 'settings'],
  variables: ['name', 'type'],
  rules: ['name', 'protocol', 'network', 'type', 'target', 'condition_type', 'condition'],
  values: ['value'],
};
const ROUTE = /^\/(?:variables\/([\w-]+)\/(values)|(targets|variables|rules))(?:\/([\w-]+))?$/;

export function refusal(status: number, message: string): ApiAnswer {
  const timestamp = new Date().toISOString();
  return { status, body: { type: 'bad-request', code: 16_384, status, message, timestamp } };
}

function addressesIn({ data }: Queued): unknown[] {
  const { transfers = [], ...own } = (data ?? {}) as Fields & { transfers?: Fields[] };
  return [own, ...transfers].flatMap(({ address, from, to }) => [address, from, to]);
}

export function createAccount(options: TargetOptions): Account {
  const targets = new Map<string, Target>();
  /** Each list under its path, such as `rules`, or under the id of the variable that it belongs to. */
  const lists = new Map<string, Fields[]>(
    ['targets', 'variables', 'rules'].map((kind) => [kind, []]),
  );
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
    const required = REQUIRED[kind] ?? [];
    const missing = required.find((name) => fields[name] === undefined);
    if (missing) return refusal(400, `${missing} is required`);
    const [unique = ''] = required;
    if (list.some((each) => each[unique] === fields[unique])) return refusal(400, 'duplicate');
    if (kind === 'targets') return { status: 201, body: addTarget(fields).record };
    if (kind === 'rules' && !targets.has(String(fields.target)))
      return refusal(400, 'no such target');
    const record = { id: randomUUID(), ...fields };
    list.push(record);
    if (kind === 'variables') lists.set(record.id, []);
    return { status: 201, body: record };
  }

  function answer(request: ApiRequest, path: string): ApiAnswer {
    const [, variable, values, collection, id] = ROUTE.exec(path) ?? [];
    const list = lists.get(variable ?? collection ?? '');
    const record = list?.find((each) => each.id === id);
    if (!list || (id && !record)) return refusal(404, 'not found');
    if (request.method === 'GET') return { status: 200, body: record ?? list };
    if (request.method === 'POST' && !record)
      return create(values ?? collection ?? '', list, request);
    if (request.method !== 'DELETE' || !record) return refusal(405, 'not simulated');
    list.splice(list.indexOf(record), 1);
    targets.delete(String(id));
    return { status: 204 };
  }

  function matches(rule: Fields, event: Queued): boolean {
    if (rule.protocol !== event.protocol || rule.network !== event.network) return false;
    const type = String(event.event_type).replace(/^unified_/, '');
    return ([rule.condition].flat() as Fields[]).some(({ variable_type, variable_id }) => {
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
