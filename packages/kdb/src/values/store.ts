/**
 * Turns what a user gives, or a text reply holds, into the item that q stores for a type. Each
 * reader here returns `undefined` for an input that does not fit.
 */
import { reject } from '@millrace/core/codecs';
import {
  DAY_MS,
  DAY_NS,
  EPOCH_MS,
  EPOCH_NS,
  parseClock,
  parseDate,
  parseInstant,
  parseMonth,
} from './calendar.js';
import type { QType, Stored } from './model.js';
import { GUID_NULL, INT_MAX, LONG_MAX, LONG_NULL, SHORT_MAX } from './types.js';
import { encodeText } from './utf8.js';

/** What each type can be made from. A string may be in q's, JSON's or CSV's spelling. */
export interface QInputs {
  boolean: boolean;
  guid: string | null;
  byte: number;
  short: number | bigint | string | null;
  int: number | bigint | string | null;
  long: bigint | number | string | null;
  real: number | bigint | string | null;
  float: number | bigint | string | null;
  char: string | null;
  symbol: string | null;
  /** A `bigint` is nanoseconds since 1970. */
  timestamp: bigint | Date | string | null;
  month: Date | string | null;
  date: Date | string | null;
  datetime: Date | string | null;
  /** A `bigint` is nanoseconds. A `Date` gives its time of day, in UTC. */
  timespan: bigint | Date | string | null;
  minute: Date | string | null;
  second: Date | string | null;
  time: Date | string | null;
}

type Read<T> = (input: unknown) => T | undefined;

const DECIMAL = /^[+-]?(\d+(\.\d*)?|\.\d+)(e[+-]?\d+)?$/i;
const GUID = /^[\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12}$/i;

/** A zero byte, or half a surrogate pair that is not one of those that stand for a byte. */
const NOT_IN_A_SYMBOL = /\0|[\ud800-\udc7f\udd00-\udfff]/u;
/** These find the parts of a `Date`'s ISO text. */
const ISO_MONTH = /.+(?=-\d\dT)/;
const ISO_DATE = /[^T]+/;
const ISO_TIME = /(?<=T)[^Z]+/;
/** q's null char is a space. */
const CHAR_NULL = 0x20;

/** `NaN` for any spelling of a null, such as `0Nj`, and an infinity for any spelling of one. */
function specialOf(input: unknown): number | undefined {
  if (input === null) return NaN;
  if (typeof input === 'number') return Number.isFinite(input) ? undefined : input;
  if (typeof input !== 'string' || input.length > 4) return undefined;
  if (/^(0n[a-z]?)?$/i.test(input)) return NaN;
  if (/^-?(0w[a-z]?|inf)$/i.test(input)) return input.startsWith('-') ? -Infinity : Infinity;
  return undefined;
}

function wholeOf(input: unknown): bigint | undefined {
  if (typeof input === 'bigint') return input;
  const isWhole =
    typeof input === 'string' ? /^[+-]?\d{1,20}$/.test(input) : Number.isSafeInteger(input);
  return isWhole ? BigInt(input as string | number) : undefined;
}

function decimalOf(input: unknown): number | undefined {
  if (typeof input === 'number') return input;
  const isDecimal = typeof input === 'string' ? DECIMAL.test(input) : typeof input === 'bigint';
  return isDecimal && Number.isFinite(Number(input)) ? Number(input) : undefined;
}

function realOf(input: unknown): number | undefined {
  const real = Math.fround(decimalOf(input) ?? NaN);
  return Number.isFinite(real) ? real : undefined;
}

const isoOf = (input: unknown): string =>
  input instanceof Date && !Number.isNaN(input.getTime()) ? input.toISOString() : '';

/** Reads a string, or the part of a `Date`'s ISO form that `part` finds. */
function parseTemporal<T>(input: unknown, part: RegExp, parse: (text: string) => T): T {
  if (typeof input === 'string') return parse(input);
  return parse(part.exec(isoOf(input))?.[0] ?? '');
}

const monthOf: Read<number> = (input) => parseTemporal(input, ISO_MONTH, parseMonth);
const dateOf: Read<number> = (input) => parseTemporal(input, ISO_DATE, parseDate);

function timestampOf(input: unknown): bigint | undefined {
  if (typeof input === 'bigint') return input - EPOCH_NS;
  if (typeof input === 'string') return parseInstant(input);
  const ms = input instanceof Date ? input.getTime() : NaN;
  return Number.isNaN(ms) ? undefined : BigInt(ms - EPOCH_MS) * 1_000_000n;
}

function datetimeOf(input: unknown): number | undefined {
  if (typeof input === 'bigint') return undefined;
  const ns = timestampOf(input);
  if (ns === undefined) return undefined;
  const wholeDays = Number(ns / DAY_NS);
  const restMs = Number(ns % DAY_NS) / 1e6;
  return wholeDays + restMs / DAY_MS;
}

/** A time of day or a duration, as a count of `unitNs`. */
function clockOf(input: unknown, unitNs: bigint): bigint | undefined {
  const ns = parseTemporal(input, ISO_TIME, parseClock);
  if (ns === undefined) return undefined;
  // Text that is finer than the type would lose digits, but a Date is just read at that grain.
  if (typeof input === 'string' && ns % unitNs !== 0n) return undefined;
  return ns / unitNs;
}

const timespanOf: Read<bigint> = (input) =>
  typeof input === 'bigint' ? input : clockOf(input, 1n);
const minuteOf: Read<bigint> = (input) => clockOf(input, 60_000_000_000n);
const secondOf: Read<bigint> = (input) => clockOf(input, 1_000_000_000n);
const timeOf: Read<bigint> = (input) => clockOf(input, 1_000_000n);

/**
 * For a type stored in 16 or 32 bits: its null or infinity, or else what `read` gives if it fits.
 */
function storeInteger(
  input: unknown,
  max: number,
  read: Read<number | bigint>,
): number | undefined {
  const special = specialOf(input);
  if (Number.isNaN(special)) return -max - 1;
  if (special !== undefined) return special > 0 ? max : -max;
  const value = Number(read(input));
  return Math.abs(value) <= max ? value : undefined;
}

/** The same for a type stored in 64 bits. */
function storeLong(input: unknown, read: Read<bigint>): bigint | undefined {
  const special = specialOf(input);
  if (Number.isNaN(special)) return LONG_NULL;
  if (special !== undefined) return special > 0 ? LONG_MAX : -LONG_MAX;
  const value = read(input);
  return value !== undefined && value <= LONG_MAX && value >= -LONG_MAX ? value : undefined;
}

function byteOf(input: unknown): number | undefined {
  if (typeof input === 'string') {
    return /^(0x)?[\da-f]{2}$/i.test(input) ? parseInt(input, 16) : undefined;
  }
  const isByte = typeof input === 'number' && Number.isInteger(input) && input >= 0 && input <= 255;
  return isByte ? input : undefined;
}

function booleanOf(input: unknown): number | undefined {
  if (typeof input === 'boolean') return Number(input);
  return input === '0' || input === '1' ? Number(input) : undefined;
}

function charByteOf(input: unknown): number | undefined {
  if (input === null || input === '') return CHAR_NULL;
  const bytes = typeof input === 'string' && input.length === 1 ? encodeText(input) : [];
  return bytes.length === 1 ? bytes[0] : undefined;
}

function guidOf(input: unknown): string | undefined {
  if (input === null || input === '') return GUID_NULL;
  return typeof input === 'string' && GUID.test(input) ? input.toLowerCase() : undefined;
}

function symbolTextOf(input: unknown): string | undefined {
  if (input === null) return '';
  const isText = typeof input === 'string' && !NOT_IN_A_SYMBOL.test(input);
  return isText ? input : undefined;
}

/** For each type, how an error describes what it takes, and its reader. */
const READERS: Readonly<Record<QType, readonly [expected: string, read: Read<Stored>]>> = {
  boolean: ['a boolean', booleanOf],
  guid: ['a GUID', guidOf],
  byte: ['a byte', byteOf],
  short: ['a whole number within 16 bits', (input) => storeInteger(input, SHORT_MAX, wholeOf)],
  int: ['a whole number within 32 bits', (input) => storeInteger(input, INT_MAX, wholeOf)],
  long: ['an exact whole number within 64 bits', (input) => storeLong(input, wholeOf)],
  real: ['a number that fits a real', (input) => specialOf(input) ?? realOf(input)],
  float: ['a number', (input) => specialOf(input) ?? decimalOf(input)],
  char: ['a character of one byte', charByteOf],
  symbol: ['a well-formed string with no zero byte', symbolTextOf],
  timestamp: [
    'a timestamp from 1708 to 2291: a Date, ISO text or a bigint of nanoseconds',
    (input) => storeLong(input, timestampOf),
  ],
  month: ['a month such as 2024-10', (input) => storeInteger(input, INT_MAX, monthOf)],
  date: ['a date such as 2024-10-31', (input) => storeInteger(input, INT_MAX, dateOf)],
  datetime: ['a Date or ISO text', (input) => specialOf(input) ?? datetimeOf(input)],
  timespan: [
    'a timespan such as 0D12:01:02.003, or a bigint of nanoseconds',
    (input) => storeLong(input, timespanOf),
  ],
  minute: ['a minute such as 12:01', (input) => storeInteger(input, INT_MAX, minuteOf)],
  second: ['a second such as 12:01:02', (input) => storeInteger(input, INT_MAX, secondOf)],
  time: ['a time such as 12:01:02.003', (input) => storeInteger(input, INT_MAX, timeOf)],
};

/** The item that q stores for `input`. It rejects as a codec does, rather than wrap or truncate. */
export function store(type: QType, input: unknown): Stored {
  const [expected, read] = READERS[type];
  return read(input) ?? reject(expected, input);
}
