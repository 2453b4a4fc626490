import { invalidArgument } from '@millrace/core/internal';
import { COLUMN_CODECS, type Columns, type ColumnType, type Row } from './columns.js';
import { requireName } from './names.js';

/** A table, and how the records of a stream become its rows. */
export interface Table<T, C extends Columns = Columns> {
  /** Each column's type, by name. Every table also has `block_number`, which is filled for you. */
  readonly columns: C;
  /**
   * Gives a record's row, several rows, or `undefined` for none. It is called for the record's
   * revert too, and must then give the same.
   */
  readonly row: (record: T) => Row<NoInfer<C>> | readonly Row<NoInfer<C>>[] | undefined;
}

export interface Column {
  readonly name: string;
  readonly type: ColumnType;
}

/** A table whose definition has been checked. */
export interface CheckedTable {
  readonly name: string;
  /** The first is `block_number`. */
  readonly columns: readonly Column[];
  readonly row: Table<object>['row'];
}

export const CHECKPOINT_TABLE = 'millrace_checkpoints';
export const BLOCK_NUMBER = 'block_number';

function checkColumn(table: string, name: string, type: ColumnType): Column {
  requireName('column', name);
  if (name === BLOCK_NUMBER) {
    throw invalidArgument(`${table}.${name} is filled for you, so leave it out`);
  }
  if (Object.hasOwn(COLUMN_CODECS, type)) return { name, type };
  const types = Object.keys(COLUMN_CODECS).join(', ');
  throw invalidArgument(`The type of ${table}.${name} must be one of ${types}`);
}

function checkTable(name: string, table: unknown): CheckedTable {
  requireName('table', name);
  if (name === CHECKPOINT_TABLE) throw invalidArgument(`The table ${name} is Millrace's own`);
  const { columns, row } = Object(table) as Partial<Table<object>>;
  if (!columns || typeof row !== 'function') {
    throw invalidArgument(`The table ${name} must be like { columns, row }`);
  }
  const own = Object.entries(columns).map(([column, type]) => checkColumn(name, column, type));
  return { name, columns: [{ name: BLOCK_NUMBER, type: 'bigint' }, ...own], row };
}

export function checkTables(tables: unknown): CheckedTable[] {
  const entries = Object.entries(Object(tables) as object);
  if (entries.length === 0 || Array.isArray(tables)) {
    throw invalidArgument('tables must be an object that holds at least one table, by name');
  }
  return entries.map(([name, table]) => checkTable(name, table));
}
