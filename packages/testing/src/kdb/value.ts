/**
 * A q value in the simulator, under q's own type number. An atom (negative) holds what q stores:
 * a `bigint` for the 64-bit integer types, a string for a symbol or a GUID's hex, and otherwise a
 * number. A vector holds an array of those, but a string (10) is a string. A list (0) holds values,
 * a table (98) an object of columns, a dictionary (99) its keys and values, and `::` (101) a zero.
 */
export interface KdbValue {
  readonly type: number;
  readonly value: unknown;
}

/** A row of stored items. A string or list in a cell is a `KdbValue`. */
export type KdbRow = Readonly<Record<string, unknown>>;

export type ColumnsByName = Record<string, KdbValue>;

/** The index of each type's letter and name is its number. */
export const LETTERS = ' bg xhijefcspmdznuvt';
const NAMES =
  '- boolean guid - byte short int long real float char symbol timestamp month date datetime timespan minute second time';

export const NOTHING: KdbValue = { type: 101, value: 0 };
export const symbol = (value: string): KdbValue => ({ type: -11, value });
export const listOf = (...value: KdbValue[]): KdbValue => ({ type: 0, value });

/** Strings and nested lists make a general column. */
export function typeNumber(name: string): number {
  if (name === 'string' || name.endsWith('[]')) return 0;
  const type = NAMES.split(' ').indexOf(name);
  if (type < 1) throw new TypeError(`Unknown column type ${name}`);
  return type;
}

export function itemsOf({ type, value }: KdbValue): KdbValue[] {
  if (type === 0) return value as KdbValue[];
  if (type < 0 || type > 19) throw new Error('type');
  const items = type === 10 ? [...Buffer.from(value as string)] : (value as unknown[]);
  return items.map((item) => ({ type: -type, value: item }));
}

/** Atoms of one type make a vector. */
export function joined(items: KdbValue[]): KdbValue {
  const type = items[0]?.type ?? 0;
  if (type >= 0 || items.some((item) => item.type !== type)) return listOf(...items);
  const values = items.map(({ value }) => value);
  return { type: -type, value: type === -10 ? Buffer.from(values as number[]).toString() : values };
}

export function rowsOf(columns: ColumnsByName): KdbRow[] {
  const cells = Object.entries(columns).map(([name, column]) => ({ name, all: itemsOf(column) }));
  if (cells.some(({ all }) => all.length !== cells[0]?.all.length)) throw new Error('length');
  const unwrap = (cell?: KdbValue): unknown => (cell && cell.type < 0 ? cell.value : cell);
  return (cells[0]?.all ?? []).map((_, at) =>
    Object.fromEntries(cells.map(({ name, all }) => [name, unwrap(all[at])])),
  );
}

export function tableOf(
  types: Readonly<Record<string, number>>,
  rows: readonly KdbRow[],
): KdbValue {
  const columns = Object.entries(types).map(([name, type]) => {
    const cells = rows.map((row) => row[name]);
    return [name, { type, value: type === 10 ? Buffer.from(cells as number[]).toString() : cells }];
  });
  return { type: 98, value: Object.fromEntries(columns) };
}
