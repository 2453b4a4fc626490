/** Writes q values as q does in JSON and CSV. */
import {
  type ColumnsByName,
  DAY_MS,
  EPOCH_MS,
  isAtom,
  itemsOf,
  type KdbValue,
  TYPE,
} from './value.js';

const DAY_NS = 86_400_000_000_000n;
const MS_NS = 1_000_000n;

const SHORT_NULL = -(2 ** 15);
const INT_NULL = -(2 ** 31);
const LONG_NULL = -(2n ** 63n);

const FLOAT_TYPES = [TYPE.real, TYPE.float];
const NUMBER_TYPES = [TYPE.short, TYPE.int, TYPE.long, ...FLOAT_TYPES];

/** A null is `NaN` in the types that are stored as floats, and the lowest value in the others. */
function isNull(type: number, value: unknown): boolean {
  if (Number.isNaN(value)) return true;
  if (FLOAT_TYPES.includes(type) || type === TYPE.datetime) return false;
  if (type === TYPE.short) return value === SHORT_NULL;
  return value === INT_NULL || value === LONG_NULL;
}

/** Each of these takes milliseconds since 2000. The first gives `2024-10-31T12:01:02.003`. */
const datetimeText = (ms: number): string => new Date(EPOCH_MS + ms).toISOString().slice(0, -1);
const dateText = (ms: number): string => datetimeText(ms).slice(0, 10);
const timeText = (ms: number): string => datetimeText(ms).slice(11);

/** `12:01:02.003004005` */
function nanosecondTimeText(sinceMidnight: bigint): string {
  const belowMs = String(sinceMidnight % MS_NS).padStart(6, '0');
  return timeText(Number(sinceMidnight / MS_NS)) + belowMs;
}

function timespanText(ns: bigint): string {
  if (ns < 0n) return `-${timespanText(-ns)}`;
  return `${String(ns / DAY_NS)}D${nanosecondTimeText(ns % DAY_NS)}`;
}

function timestampText(ns: bigint, separator: string): string {
  // Before 2000 the count is negative, and so is its plain remainder.
  const sinceMidnight = ((ns % DAY_NS) + DAY_NS) % DAY_NS;
  const date = dateText(Number((ns - sinceMidnight) / MS_NS));
  return date + separator + nanosecondTimeText(sinceMidnight);
}

/**
 * An atom's text, or `undefined` for a null. `separator` goes between a timestamp's date and time.
 */
function atomText(atom: KdbValue, separator: 'T' | 'D'): string | undefined {
  const { value } = atom;
  const type = -atom.type;
  if (isNull(type, value)) return undefined;
  const count = Number(value);
  switch (type) {
    case TYPE.guid:
      return String(value).replace(/^(\w{8})(\w{4})(\w{4})(\w{4})/, '$1-$2-$3-$4-');
    case TYPE.byte:
      return count.toString(16).padStart(2, '0');
    case TYPE.char:
      return String.fromCharCode(count);
    case TYPE.timestamp:
      return timestampText(value as bigint, separator);
    case TYPE.month:
      return new Date(Date.UTC(2000, count)).toISOString().slice(0, 'yyyy-mm'.length);
    case TYPE.date:
      return dateText(count * DAY_MS);
    case TYPE.datetime:
      return datetimeText(Math.round(count * DAY_MS));
    case TYPE.timespan:
      return timespanText(value as bigint);
    case TYPE.minute:
      return timeText(count * 60_000).slice(0, 'hh:mm'.length);
    case TYPE.second:
      return timeText(count * 1000).slice(0, 'hh:mm:ss'.length);
    case TYPE.time:
      return timeText(count);
    default:
      return String(value);
  }
}

function cellsOf(table: KdbValue): { names: string[]; rows: KdbValue[][] } {
  const byName = table.value as ColumnsByName;
  const columns = Object.values(byName).map(itemsOf);
  const length = columns[0]?.length ?? 0;
  const rows = Array.from({ length }, (_, row) => columns.map((column) => column[row] as KdbValue));
  return { names: Object.keys(byName), rows };
}

function jsonObject(names: string[], cells: KdbValue[]): string {
  const members = cells.map((cell, index) => `${JSON.stringify(names[index])}:${toJson(cell)}`);
  return `{${members.join(',')}}`;
}

export function jsonRows(table: KdbValue): string[] {
  const { names, rows } = cellsOf(table);
  return rows.map((cells) => jsonObject(names, cells));
}

function jsonAtom(atom: KdbValue): string {
  const type = -atom.type;
  if (type === TYPE.boolean) return atom.value ? 'true' : 'false';
  const text = atomText(atom, 'T');
  if (text === undefined) return 'null';
  return NUMBER_TYPES.includes(type) ? text.replace('Infinity', 'inf') : JSON.stringify(text);
}

/** As `.j.j` writes, with bare `inf` and unquoted longs, though floats keep all their digits. */
export function toJson(input: KdbValue): string {
  if (isAtom(input)) return jsonAtom(input);
  switch (input.type) {
    case TYPE.unaryPrimitive:
      return 'null';
    case TYPE.char:
      return JSON.stringify(input.value);
    case TYPE.table:
      return `[${jsonRows(input).join(',\n ')}]`;
    case TYPE.dictionary: {
      const [keys = [], values = []] = (input.value as KdbValue[]).map(itemsOf);
      const names = keys.map((key) => String(key.value));
      return jsonObject(names, values);
    }
    default:
      return `[${itemsOf(input).map(toJson).join(',')}]`;
  }
}

function quoteIfNeeded(text: string): string {
  return /[",\n]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
}

function csvCell(cell: KdbValue): string {
  if (cell.type === TYPE.char) return quoteIfNeeded(cell.value as string);
  if (!isAtom(cell)) throw new Error('type');
  const text = atomText(cell, 'D') ?? '';
  return FLOAT_TYPES.includes(-cell.type) ? text.replace('Infinity', '0w') : quoteIfNeeded(text);
}

export function toCsv(table: KdbValue): string {
  if (table.type !== TYPE.table) throw new Error('type');
  const { names, rows } = cellsOf(table);
  const lines = [names, ...rows.map((cells) => cells.map(csvCell))];
  return lines.map((cells) => `${cells.join(',')}\n`).join('');
}
