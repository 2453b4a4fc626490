/** Converts typed q values to plain JavaScript. */
import { MillraceError } from '@millrace/core';
import { EPOCH_NS, formatClock, formatDate, formatDatetime, formatMonth } from './calendar.js';
import { signalled } from './errors.js';
import { requireRoomForPlain } from './footprint.js';
import { longReader } from './longs.js';
import {
  countOf,
  type QDict,
  type QStorage,
  type QTable,
  type QType,
  type QValue,
} from './model.js';
import { rowTemplate } from './row-template.js';
import { GUID_NULL, INT_MAX, LONG_NULL, SHORT_MAX } from './types.js';
import { charOf, decodeText } from './utf8.js';

/** What each type becomes in plain JavaScript. */
export interface QPlain {
  boolean: boolean;
  guid: string | null;
  byte: number;
  short: number | null;
  int: number | null;
  long: bigint | null;
  real: number | null;
  float: number | null;
  char: string;
  symbol: string;
  /** Nanoseconds since 1970. */
  timestamp: bigint | null;
  /** `2024-10` */
  month: string | null;
  /** `2024-10-31` */
  date: string | null;
  /** `2024-10-31T12:01:02.003Z` */
  datetime: string | null;
  /** Nanoseconds. */
  timespan: bigint | null;
  /** `12:01` */
  minute: string | null;
  /** `12:01:02` */
  second: string | null;
  /** `12:01:02.003` */
  time: string | null;
}

/** A row of a table, under its column names. */
export type Row = Record<string, unknown>;

/** An integer type's largest value is its infinity, and its lowest is its null. */
function integer(value: number, max: number): number | null {
  if (value < -max) return null;
  if (value === max) return Infinity;
  if (value === -max) return -Infinity;
  return value;
}

const float = (value: number): number | null => (Number.isNaN(value) ? null : value);
const long = (value: bigint): bigint | null => (value === LONG_NULL ? null : value);

/** A date or time as text. JavaScript has no spelling for an infinite one, so q's is used. */
function spelled(value: number | null, format: (value: number) => string): string | null {
  if (value === null) return null;
  if (Number.isFinite(value)) return format(value);
  return value > 0 ? '0W' : '-0W';
}

const clock = (value: number, unitMs: number): string | null =>
  spelled(integer(value, INT_MAX), (count) => formatClock(count, unitMs));

const CONVERTERS: { readonly [T in QType]: (stored: QStorage[T][number]) => QPlain[T] } = {
  boolean: (value) => value !== 0,
  guid: (value) => (value === GUID_NULL ? null : value),
  byte: (value) => value,
  short: (value) => integer(value, SHORT_MAX),
  int: (value) => integer(value, INT_MAX),
  long,
  real: float,
  float,
  char: charOf,
  symbol: (value) => value,
  timestamp: (value) => (value === LONG_NULL ? null : value + EPOCH_NS),
  month: (value) => spelled(integer(value, INT_MAX), formatMonth),
  date: (value) => spelled(integer(value, INT_MAX), formatDate),
  datetime: (value) => spelled(float(value), formatDatetime),
  timespan: long,
  minute: (value) => clock(value, 60_000),
  second: (value) => clock(value, 1000),
  time: (value) => clock(value, 1),
};

/** The function that gives the plain form of one stored item of this type. */
export function converterOf(type: QType): (stored: unknown) => unknown {
  return CONVERTERS[type] as (stored: unknown) => unknown;
}

type ItemReader = (index: number) => unknown;

/** Reads the items of a vector, list or table by index. */
function itemReader(value: QValue): ItemReader {
  if (value.kind === 'list') return (index) => plainOf(value.items[index] as QValue);
  if (value.kind !== 'vector') {
    const rows = tableRows(value);
    return (index) => rows[index];
  }
  if (value.type === 'long' || value.type === 'timespan') return longReader(value.values);
  if (value.type === 'symbol') return (index) => value.values[index];
  const convert = converterOf(value.type);
  const { values } = value;
  return (index) => convert(values[index]);
}

function itemsOf(value: QValue): unknown[] {
  const read = itemReader(value);
  const items = new Array<unknown>(countOf(value) ?? 0);
  for (let index = 0; index < items.length; index++) items[index] = read(index);
  return items;
}

export function requireDistinct(keys: readonly unknown[]): void {
  const seen = new Set<unknown>();
  for (const key of keys) {
    if (seen.has(key)) {
      throw new MillraceError('DECODE_FAILED', `The key or column ${String(key)} occurs twice`, {
        hint: 'Plain JavaScript would lose one of them: rename it, or read the typed value.',
      });
    }
    seen.add(key);
  }
}

function rowsOf({ names, columns }: Pick<QTable, 'names' | 'columns'>): Row[] {
  requireDistinct(names);
  const template = rowTemplate(names);
  const readers = columns.map(itemReader);
  const rows = new Array<Row>(columns[0] ? (countOf(columns[0]) ?? 0) : 0);
  for (let index = 0; index < rows.length; index++) {
    const row = { ...template };
    for (let column = 0; column < names.length; column++) {
      const read = readers[column] as ItemReader;
      row[names[column] as string] = read(index);
    }
    rows[index] = row;
  }
  return rows;
}

/** All the columns of a table or a keyed table, or `undefined` for any other value. */
function unkeyed(value: QValue): Pick<QTable, 'names' | 'columns'> | undefined {
  if (value.kind === 'table') return value;
  if (value.kind !== 'dict') return undefined;
  const { keys, values } = value;
  if (keys.kind !== 'table' || values.kind !== 'table') return undefined;
  return { names: [...keys.names, ...values.names], columns: [...keys.columns, ...values.columns] };
}

function plainDict({ keys, values }: QDict): Row | Map<unknown, unknown> {
  const names = itemsOf(keys);
  requireDistinct(names);
  const read = itemReader(values);
  const entries = names.map((name, index) => [name, read(index)] as const);
  const isNamed = !names.length || (keys.kind === 'vector' && keys.type === 'symbol');
  return isNamed ? (Object.fromEntries(entries) as Row) : new Map(entries);
}

/** The rows of a table, keyed or not, in plain JavaScript. Anything else throws. */
export function toRows(value: QValue): Row[] {
  requireRoomForPlain(value);
  return tableRows(value);
}

function tableRows(value: QValue): Row[] {
  if (value.kind === 'error') throw signalled(value.message);
  const flat = unkeyed(value);
  if (flat) return rowsOf(flat);
  throw new MillraceError('DECODE_FAILED', `expected a table, got a value of kind ${value.kind}`);
}

/** Any value in plain JavaScript: tables become arrays of rows. A q error is thrown. */
export function toPlain(value: QValue): unknown {
  requireRoomForPlain(value);
  return plainOf(value);
}

function plainOf(value: QValue): unknown {
  switch (value.kind) {
    case 'atom':
      return converterOf(value.type)(value.value);
    case 'vector':
      if (value.type === 'char') return decodeText(value.values);
      return value.type === 'byte' ? value.values : itemsOf(value);
    case 'list':
      return value.items.map(plainOf);
    case 'dict':
      return unkeyed(value) ? tableRows(value) : plainDict(value);
    case 'table':
      return tableRows(value);
    case 'error':
      throw signalled(value.message);
    case 'null':
      return null;
    case 'lambda':
      return value.source;
    default:
      // Built-in functions have no plain form.
      return value;
  }
}
