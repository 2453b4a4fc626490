import { type Observable, Subject } from 'rxjs';
import { type Apply, applyList, evaluate } from './evaluate.js';
import {
  type ColumnsByName,
  columnType,
  DAY_MS,
  GENERIC_NULL,
  isAtom,
  itemsOf,
  type KdbRow,
  type KdbValue,
  listOf,
  rowsOf,
  symbol,
  tableOf,
  TYPE,
  vectorOrList,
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

function emptyTable(columns: Readonly<Record<string, string>>): Table {
  const types = Object.entries(columns).map(([name, type]) => [name, columnType(type)] as const);
  return { types: Object.fromEntries(types), rows: [] };
}

/** The rows of an update that a connection has subscribed to. */
function rowsFor({ filters }: Handle, table: string, rows: readonly KdbRow[]): readonly KdbRow[] {
  if (!filters.has(table)) return [];
  const symbols = filters.get(table);
  return symbols ? rows.filter((row) => symbols.includes(row.sym as string)) : rows;
}

/**
 * Reads the data of a `.u.upd` as a stock tickerplant does: a list of columns, or one row of atoms.
 */
function columnsOfUpdate(table: Table, data: KdbValue): ColumnsByName {
  const given = itemsOf(data);
  const isOneRow = given[0] !== undefined && isAtom(given[0]);
  const columns = isOneRow ? given.map((cell) => vectorOrList([cell])) : [...given];

  // Unless the first column is a timespan, the tickerplant puts its own time of day before it.
  const [first] = columns;
  if (first && first.type !== TYPE.timespan) {
    const nowNs = BigInt(Date.now() % DAY_MS) * 1_000_000n;
    columns.unshift({ type: TYPE.timespan, value: itemsOf(first).map(() => nowNs) });
  }

  const schema = Object.entries(table.types);
  if (columns.length !== schema.length) throw new Error('length');
  if (schema.some(([, type], index) => columns[index]?.type !== type)) throw new Error('type');
  return Object.fromEntries(schema.map(([name], index) => [name, columns[index] as KdbValue]));
}

/**
 * A q process that is also a tickerplant, whatever transport it is reached by. As in q, an error
 * is one word: `type`, `length`, or the name that was not found.
 */
export function createProcess(options: ProcessOptions): Process {
  const functions = new Map(Object.entries(options.functions ?? {}));
  const tables = new Map<string, Table>();
  for (const [name, columns] of Object.entries(options.tables ?? {})) {
    tables.set(name, emptyTable(columns));
  }
  const handles = new Set<Handle>();
  const updates = new Subject<KdbUpdate>();
  let lastJob: Promise<unknown> = Promise.resolve();

  function find(name: string): Table {
    const table = tables.get(name);
    if (!table) throw new Error(name);
    return table;
  }

  function publish(name: string, rows: readonly KdbRow[]): void {
    const table = find(name);
    for (const row of rows) table.rows.push(row);
    for (const handle of handles) {
      const selected = rowsFor(handle, name, rows);
      if (selected.length) handle.update(name, tableOf(table.types, selected));
    }
    updates.next({ table: name, rows });
  }

  /** `.u.sub`. The null symbol stands for every table, or for every symbol. */
  function subscribe(handle: Handle, name: string, syms: KdbValue): KdbValue {
    if (name === '') {
      const replies = [...tables.keys()].map((each) => subscribe(handle, each, syms));
      return listOf(...replies);
    }
    const schema = tableOf(find(name).types, []);
    if (Math.abs(syms.type) !== TYPE.symbol) throw new Error('type');
    const filter = syms.value === '' ? undefined : ([syms.value].flat() as string[]);
    handle.filters.set(name, filter);
    return listOf(symbol(name), schema);
  }

  /** `.u.upd` */
  function insert(name: string, data: KdbValue): KdbValue {
    publish(name, rowsOf(columnsOfUpdate(find(name), data)));
    return GENERIC_NULL;
  }

  async function run(message: KdbValue, handle?: Handle): Promise<KdbValue> {
    const apply: Apply = async (name, args) => {
      const custom = functions.get(name);
      if (custom) return custom(...args);
      const [table, argument] = args;
      if (table?.type === -TYPE.symbol && argument) {
        if (name === '.u.sub' && handle) return subscribe(handle, table.value as string, argument);
        if (name === '.u.upd') return insert(table.value as string, argument);
      }
      const { types, rows } = find(name);
      return tableOf(types, rows);
    };
    if (message.type !== TYPE.char) return applyList(message, apply);
    const source = message.value as string;
    return functions.has(source) ? apply(source, []) : evaluate(source, apply);
  }

  return {
    handles,
    run,
    publish,
    updates$: updates.asObservable(),
    rows: (name) => find(name).rows,
    inTurn(job) {
      // A job that fails is an async message that failed, of which q tells nobody.
      lastJob = lastJob.then(job).catch(() => undefined);
    },
  };
}
