import { type ColumnsByName, itemsOf, type KdbValue } from './value.js';

const DAY_NS = 86_400_000_000_000n;
const NULLS = new Set<unknown>([NaN, -(2 ** 31), -(2n ** 63n)]);

const iso = (ms: number): string => new Date(Date.UTC(2000, 0) + ms).toISOString().slice(0, -1);

function timespan(ns: bigint): string {
  if (ns < 0n) return `-${timespan(-ns)}`;
  const clock = iso(Number((ns % DAY_NS) / 1_000_000n)).slice(11);
  return `${String(ns / DAY_NS)}D${clock}${String(ns % 1_000_000n).padStart(6, '0')}`;
}

function timestamp(ns: bigint, separator: string): string {
  const sinceMidnight = ((ns % DAY_NS) + DAY_NS) % DAY_NS;
  const date = iso(Number((ns - sinceMidnight) / 1_000_000n)).slice(0, 10);
  return date + separator + timespan(sinceMidnight).slice(2);
}

/** An atom's text, or `undefined` for a null. */
function textOf({ type, value }: KdbValue, separator: string): string | undefined {
  if (NULLS.has(value) || (type === -5 && value === -(2 ** 15))) return undefined;
  const count = Number(value);
  const spellings: Record<number, (() => string) | undefined> = {
    2: () => String(value).replace(/^(\w{8})(\w{4})(\w{4})(\w{4})/, '$1-$2-$3-$4-'),
    4: () => count.toString(16).padStart(2, '0'),
    10: () => String.fromCharCode(count),
    12: () => timestamp(value as bigint, separator),
    13: () => new Date(Date.UTC(2000, count)).toISOString().slice(0, 7),
    14: () => iso(count * 86_400_000).slice(0, 10),
    15: () => iso(Math.round(count * 86_400_000)),
    16: () => timespan(value as bigint),
    17: () => iso(count * 60_000).slice(11, 16),
    18: () => iso(count * 1000).slice(11, 19),
    19: () => iso(count).slice(11),
  };
  return spellings[-type]?.() ?? String(value);
}

function cellsOf(table: KdbValue): [names: string[], rows: KdbValue[][]] {
  const columns = Object.values(table.value as ColumnsByName).map(itemsOf);
  const rows = columns[0]?.map((_, at) => columns.map((column) => column[at] as KdbValue));
  return [Object.keys(table.value as ColumnsByName), rows ?? []];
}

function objectOf(names: unknown[], cells: KdbValue[]): string {
  return `{${cells.map((cell, at) => `${JSON.stringify(names[at])}:${toJson(cell)}`).join()}}`;
}

export function jsonRows(table: KdbValue): string[] {
  const [names, rows] = cellsOf(table);
  return rows.map((cells) => objectOf(names, cells));
}

/** As `.j.j` writes, with bare `inf` and unquoted longs, though floats keep all their digits. */
export function toJson(input: KdbValue): string {
  const { type, value } = input;
  if (type === 101) return 'null';
  if (type === 10) return JSON.stringify(value);
  if (type === 98) return `[${jsonRows(input).join(',\n ')}]`;
  if (type === 99) {
    const [keys = [], values = []] = (value as KdbValue[]).map(itemsOf);
    return objectOf(
      keys.map((key) => String(key.value)),
      values,
    );
  }
  if (type >= 0) return `[${itemsOf(input).map(toJson).join()}]`;
  if (type === -1) return String(!!value);
  const text = textOf(input, 'T');
  if (text === undefined) return 'null';
  return type <= -5 && type >= -9 ? text.replace('Infinity', 'inf') : JSON.stringify(text);
}

function csvCell(cell: KdbValue): string {
  if (cell.type >= 0 && cell.type !== 10) throw new Error('type');
  const text = cell.type === 10 ? (cell.value as string) : (textOf(cell, 'D') ?? '');
  if (cell.type === -8 || cell.type === -9) return text.replace('Infinity', '0w');
  return /[",\n]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
}

export function toCsv(table: KdbValue): string {
  if (table.type !== 98) throw new Error('type');
  const [names, rows] = cellsOf(table);
  return [names, ...rows.map((cells) => cells.map(csvCell))]
    .map((line) => `${line.join()}\n`)
    .join('');
}
