/**
 * The simulator's own IPC codec, which shares nothing with the client's. A message is a header of
 * eight bytes and one value. A value is its type byte and then its contents. This codec knows only
 * little-endian, uncompressed messages, and it drops attributes.
 */
import { type ColumnsByName, dictionaryOf, type KdbValue, listOf, TYPE } from './value.js';

/** The header's second byte. */
export const MESSAGE_TYPE = { async: 0, sync: 1, response: 2 };
export const HEADER_BYTES = 8;
export const LITTLE_ENDIAN = 1;

const NO_ATTRIBUTE = Buffer.of(0);
const GUID_BYTES = 16;

/**
 * How each numeric type is stored: its width, and the name in `Buffer`'s read and write methods.
 */
const LAYOUTS = [
  { width: 1, name: 'UInt8', types: [TYPE.boolean, TYPE.byte, TYPE.char] },
  { width: 2, name: 'Int16LE', types: [TYPE.short] },
  {
    width: 4,
    name: 'Int32LE',
    types: [TYPE.int, TYPE.month, TYPE.date, TYPE.minute, TYPE.second, TYPE.time],
  },
  { width: 8, name: 'BigInt64LE', types: [TYPE.long, TYPE.timestamp, TYPE.timespan] },
  { width: 4, name: 'FloatLE', types: [TYPE.real] },
  { width: 8, name: 'DoubleLE', types: [TYPE.float, TYPE.datetime] },
] as const;

function layoutOf(type: number): (typeof LAYOUTS)[number] {
  const layout = LAYOUTS.find(({ types }) => types.includes(type));
  // This is q's own error for what is "not yet implemented".
  if (!layout) throw new Error('nyi');
  return layout;
}

/** The length of the whole message, by its header. */
export const messageLength = (message: Buffer): number => message.readUInt32LE(4);

/** An atom's contents, or one item of a list or vector. */
function encodeItem(type: number, item: unknown): Buffer {
  if (type === TYPE.list) return encodeValue(item as KdbValue);
  if (type === TYPE.guid) return Buffer.from((item as string).replaceAll('-', ''), 'hex');
  if (type === TYPE.symbol || type === TYPE.error) return Buffer.from(`${item as string}\0`);
  const { width, name } = layoutOf(type);
  const bytes = Buffer.alloc(width);
  bytes[`write${name}`](item as never);
  return bytes;
}

/** The parts that follow a value's type byte. */
function encodeContents({ type, value }: KdbValue): Buffer[] {
  if (type < 0) return [encodeItem(-type, value)];
  if (type === TYPE.unaryPrimitive) return [Buffer.of(0)];
  if (type === TYPE.dictionary) return (value as KdbValue[]).map(encodeValue);
  if (type === TYPE.table) {
    // A table travels as a dictionary from its columns' names to its columns.
    const columns = value as ColumnsByName;
    const names = { type: TYPE.symbol, value: Object.keys(columns) };
    return [NO_ATTRIBUTE, encodeValue(dictionaryOf(names, listOf(...Object.values(columns))))];
  }
  const items = type === TYPE.char ? [...Buffer.from(value as string)] : (value as unknown[]);
  const count = encodeItem(TYPE.int, items.length);
  return [NO_ATTRIBUTE, count, Buffer.concat(items.map((item) => encodeItem(type, item)))];
}

function encodeValue(value: KdbValue): Buffer {
  return Buffer.concat([Buffer.of(value.type), ...encodeContents(value)]);
}

export function encode(value: KdbValue, messageType = MESSAGE_TYPE.async): Buffer {
  const body = encodeValue(value);
  const length = encodeItem(TYPE.int, HEADER_BYTES + body.length);
  return Buffer.concat([Buffer.of(LITTLE_ENDIAN, messageType, 0, 0), length, body]);
}

export function decode(message: Buffer): KdbValue {
  let position = HEADER_BYTES;

  /** Steps over `length` bytes, and returns where they start. */
  function advance(length: number): number {
    const start = position;
    position += length;
    return start;
  }

  function readText(encoding: 'utf8' | 'hex', length: number): string {
    const start = advance(length);
    return message.toString(encoding, start, start + length);
  }

  function readSymbol(): string {
    const text = readText('utf8', message.indexOf(0, position) - position);
    advance(1); // The zero that ends it
    return text;
  }

  function readItem(type: number): unknown {
    if (type === TYPE.list) return readValue();
    if (type === TYPE.guid) return readText('hex', GUID_BYTES);
    if (type === TYPE.symbol) return readSymbol();
    const { width, name } = layoutOf(type);
    return message[`read${name}`](advance(width));
  }

  function readColumns(): ColumnsByName {
    const [keys, values] = readValue().value as [KdbValue, KdbValue];
    const names = keys.value as string[];
    const columns = values.value as KdbValue[];
    return Object.fromEntries(names.map((name, index) => [name, columns[index] as KdbValue]));
  }

  function readValue(): KdbValue {
    const type = message.readInt8(advance(1));
    if (type < 0) return { type, value: readItem(-type) };
    if (type === TYPE.unaryPrimitive) return { type, value: readItem(TYPE.byte) };
    if (type === TYPE.dictionary || type === TYPE.sortedDictionary) {
      const keys = readValue();
      const values = readValue();
      return dictionaryOf(keys, values);
    }
    advance(1); // The attribute
    if (type === TYPE.table) return { type, value: readColumns() };
    const length = readItem(TYPE.int) as number;
    if (length > message.length) throw new Error('badmsg');
    if (type === TYPE.char) return { type, value: readText('utf8', length) };
    return { type, value: Array.from({ length }, () => readItem(type)) };
  }

  return readValue();
}
