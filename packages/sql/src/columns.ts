// The types of column, and how a value of each is written in a PostgreSQL array literal.

/** The values that each type of column takes, besides `null` and `undefined`. */
interface ColumnValues {
  readonly text: string;
  readonly boolean: boolean;
  readonly integer: number | bigint;
  readonly bigint: number | bigint;
  /** Exact at any size. A fraction can be given as a decimal string. */
  readonly numeric: number | bigint | string;
  /** A number is Unix seconds, as in a block. */
  readonly timestamptz: number | Date;
  /** A `bigint` within becomes a decimal string, which no reader rounds. */
  readonly jsonb: unknown;
}

/** PostgreSQL's own name for a column's type. */
export type ColumnType = keyof ColumnValues;

export type Columns = Readonly<Record<string, ColumnType>>;

export type Row<C extends Columns = Columns> = {
  readonly [Name in keyof C]: ColumnValues[C[Name]] | null | undefined;
};

interface ColumnCodec {
  /** The type's name in the `pg_type` catalogue. */
  readonly catalogName: string;
  /** What the column takes, for an error message. */
  readonly takes: string;
  /** Gives an element of an array literal, or `undefined` for a value that does not fit. */
  readonly encode: (value: unknown, onReplaced: () => void) => string | undefined;
}

/** PostgreSQL stores neither a NUL nor half of a surrogate pair. */
const UNSTORABLE = /[\0\p{Surrogate}]/gu;
const HEX = /^0x\w*$/;
const DECIMAL = /^-?\d+(\.\d+)?$/;

function replaceUnstorable(text: string, onReplaced: () => void): string {
  return text.replace(UNSTORABLE, () => {
    onReplaced();
    return '\ufffd';
  });
}

function encodeText(text: string, onReplaced: () => void): string {
  // Nearly all text on a chain is hex, which needs no quotes.
  if (HEX.test(text)) return text;
  return `"${replaceUnstorable(text, onReplaced).replace(/["\\]/g, '\\$&')}"`;
}

function encodeInteger(value: unknown): string | undefined {
  return typeof value === 'bigint' || Number.isSafeInteger(value) ? String(value) : undefined;
}

function encodeNumeric(value: unknown): string | undefined {
  if (typeof value === 'string') return DECIMAL.test(value) ? value : undefined;
  // A larger number has been rounded already.
  if (typeof value === 'number' && Math.abs(value) <= Number.MAX_SAFE_INTEGER) return String(value);
  return encodeInteger(value);
}

/** A time travels as Unix seconds, which costs less on both sides than a date in text. */
function encodeTime(value: unknown): string | undefined {
  const seconds = value instanceof Date ? value.getTime() / 1000 : value;
  return Number.isFinite(seconds) ? String(seconds) : undefined;
}

function encodeJson(value: unknown, onReplaced: () => void): string | undefined {
  function replacer(_: string, item: unknown): unknown {
    if (typeof item === 'bigint') return item.toString();
    if (typeof item === 'string') return replaceUnstorable(item, onReplaced);
    if (typeof item !== 'object' || !item || Array.isArray(item)) return item;
    const members = Object.entries(item);
    return Object.fromEntries(
      members.map(([key, member]) => [replaceUnstorable(key, onReplaced), member]),
    );
  }
  const json = JSON.stringify(value, replacer) as string | undefined;
  return json === undefined ? undefined : encodeText(json, onReplaced);
}

export const COLUMN_CODECS: Readonly<Record<ColumnType, ColumnCodec>> = {
  text: {
    catalogName: 'text',
    takes: 'a string',
    encode: (value, onReplaced) =>
      typeof value === 'string' ? encodeText(value, onReplaced) : undefined,
  },
  boolean: {
    catalogName: 'bool',
    takes: 'true or false',
    encode: (value) => (typeof value === 'boolean' ? String(value) : undefined),
  },
  integer: { catalogName: 'int4', takes: 'a whole number', encode: encodeInteger },
  bigint: { catalogName: 'int8', takes: 'a bigint or a safe integer', encode: encodeInteger },
  numeric: {
    catalogName: 'numeric',
    takes: 'a bigint, a decimal string or a number up to 2^53',
    encode: encodeNumeric,
  },
  timestamptz: { catalogName: 'timestamptz', takes: 'Unix seconds or a Date', encode: encodeTime },
  jsonb: { catalogName: 'jsonb', takes: 'what JSON can hold', encode: encodeJson },
};

/** The SQL that unpacks an array parameter of encoded values, one for each row. */
export function unpack(type: ColumnType, parameter: number): string {
  return type === 'timestamptz'
    ? `to_timestamp(unnest($${parameter}::float8[]))`
    : `unnest($${parameter}::${type}[])`;
}
