import { type Observable, Subject } from 'rxjs';
import { evaluate } from './parse.js';
import {
  itemsOf,
  joined,
  type KdbRow,
  type KdbValue,
  listOf,
  NOTHING,
  rowsOf,
  symbol,
  tableOf,
  typeNumber,
} from './value.js';

/** A throw is signalled as a q error. Until a promise settles, the process answers nobody. */
export type KdbFunction = (...args: KdbValue[]) => KdbValue | Promise<KdbValue>;

export interface KdbUpdate {
  readonly table: string;
  readonly rows: readonly KdbRow[];
}

/** One connection, as the tickerplant sees it. */
export interface Handle {
  /** The symbols wanted of each table; `undefined` is all of them. */
  readonly filters: Map<string, readonly string[] | undefined>;
  readonly update: (table: string, rows: KdbValue) => void;
  readonly endOfDay?: (date: KdbValue) => void;
}

export interface ProcessOptions {
  /** Each table's columns and their types, such as `timespan`, `string` or `float[]`. */
  readonly tables?: Readonly<Record<string, Readonly<Record<string, string>>>> | undefined;
  /** What each name or query text evaluates to. A table's name gives all its rows so far. */
  readonly functions?: Readonly<Record<string, KdbFunction>> | undefined;
}

export interface Process {
  readonly handles: Set<Handle>;
  readonly updates$: Observable<KdbUpdate>;
  /** Runs jobs one at a time, in order, as q's single thread does. */
  readonly inTurn: (job: () => unknown) => void;
  /** Evaluates a string, or a list of a function and its arguments. Rejects with q's error. */
  readonly run: (message: KdbValue, handle?: Handle) => Promise<KdbValue>;
  readonly publish: (table: string, rows: readonly KdbRow[]) => void;
  readonly rows: (table: string) => readonly KdbRow[];
}

interface Table {
  readonly types: Record<string, number>;
  readonly rows: KdbRow[];
}

export function createProcess(options: ProcessOptions): Process {
  const functions = new Map(Object.entries(options.functions ?? {}));
  const tables = new Map<string, Table>();
  for (const [name, columns] of Object.entries(options.tables ?? {})) {
    const types = Object.entries(columns).map(([key, type]) => [key, typeNumber(type)] as const);
    tables.set(name, { types: Object.fromEntries(types), rows: [] });
  }
  const handles = new Set<Handle>();
  const updates = new Subject<KdbUpdate>();
  let turn: Promise<unknown> = Promise.resolve();

  function find(name: string): Table {
    const table = tables.get(name);
    if (!table) throw new Error(name);
    return table;
  }

  function publish(name: string, rows: readonly KdbRow[]): void {
    const table = find(name);
    for (const row of rows) table.rows.push(row);
    for (const { filters, update } of handles) {
      const wanted = filters.has(name) ? filters.get(name) : [];
      const selected = rows.filter((row) => wanted?.includes(row.sym as string) ?? true);
      if (selected.length) update(name, tableOf(table.types, selected));
    }
    updates.next({ table: name, rows });
  }

  function subscribe(handle: Handle, name: string, syms: KdbValue): KdbValue {
    if (!name) return listOf(...[...tables.keys()].map((each) => subscribe(handle, each, syms)));
    const schema = tableOf(find(name).types, []);
    if (Math.abs(syms.type) !== 11) throw new Error('type');
    handle.filters.set(name, syms.value === '' ? undefined : ([syms.value].flat() as string[]));
    return listOf(symbol(name), schema);
  }

  function insert(name: string, data: KdbValue): KdbValue {
    const types = Object.entries(find(name).types);
    const given = itemsOf(data);
    const columns = (given[0]?.type ?? 0) < 0 ? given.map((cell) => joined([cell])) : [...given];
    if (columns[0] && columns[0].type !== 16) {
      const now = BigInt(Date.now() % 86_400_000) * 1_000_000n;
      columns.unshift({ type: 16, value: itemsOf(columns[0]).map(() => now) });
    }
    if (columns.length !== types.length) throw new Error('length');
    if (types.some(([, type], at) => columns[at]?.type !== type)) throw new Error('type');
    const named = types.map(([column], at) => [column, columns[at] as KdbValue] as const);
    publish(name, rowsOf(Object.fromEntries(named)));
    return NOTHING;
  }

  async function run(message: KdbValue, handle?: Handle): Promise<KdbValue> {
    async function apply(name: string, args: KdbValue[]): Promise<KdbValue> {
      const custom = functions.get(name);
      if (custom) return custom(...args);
      const [first, second] = args;
      if (first?.type === -11 && second) {
        if (name === '.u.sub' && handle) return subscribe(handle, first.value as string, second);
        if (name === '.u.upd') return insert(first.value as string, second);
      }
      const { types, rows } = find(name);
      return tableOf(types, rows);
    }
    if (message.type !== 10) {
      const [head, ...args] = itemsOf(message);
      return apply(String(head?.value), args);
    }
    const source = message.value as string;
    return functions.has(source) ? apply(source, []) : evaluate(source, apply);
  }

  return {
    handles,
    run,
    publish,
    updates$: updates.asObservable(),
    rows: (name) => find(name).rows,
    // A job that fails is an async message that failed: q tells nobody.
    inTurn: (job) => void (turn = turn.then(job).catch(() => undefined)),
  };
}
