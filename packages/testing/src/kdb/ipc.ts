import { type ColumnsByName, type KdbValue, listOf } from './value.js';

export const ASYNC = 0;
export const SYNC = 1;
export const RESPONSE = 2;

/** Each width and `Buffer` method, and the types that are stored that way. */
const LAYOUTS = [
  [1, 'UInt8', [1, 4, 10]],
  [2, 'Int16LE', [5]],
  [4, 'Int32LE', [6, 13, 14, 17, 18, 19]],
  [8, 'BigInt64LE', [7, 12, 16]],
  [4, 'FloatLE', [8]],
  [8, 'DoubleLE', [9, 15]],
] as const;

function layoutOf(type: number): (typeof LAYOUTS)[number] {
  const layout = LAYOUTS.find(([, , types]) => types.some((each) => each === type));
  if (!layout) throw new Error('nyi');
  return layout;
}

function encodeItem(type: number, item: unknown): Buffer {
  if (type === 0) return encodeBody(item as KdbValue);
  if (type === 2) return Buffer.from((item as string).replaceAll('-', ''), 'hex');
  if (type === 11 || type === 128) return Buffer.from(`${item as string}\0`);
  const [width, layout] = layoutOf(type);
  const bytes = Buffer.alloc(width);
  bytes[`write${layout}`](item as never);
  return bytes;
}

function encodeBody({ type, value }: KdbValue): Buffer {
  const tagged = (...parts: Buffer[]): Buffer => Buffer.concat([Buffer.of(type), ...parts]);
  if (type < 0) return tagged(encodeItem(-type, value));
  if (type === 101) return tagged(Buffer.of(0));
  if (type === 99) return tagged(...(value as KdbValue[]).map(encodeBody));
  if (type === 98) {
    const columns = value as ColumnsByName;
    const sides = [{ type: 11, value: Object.keys(columns) }, listOf(...Object.values(columns))];
    return tagged(Buffer.of(0), encodeBody({ type: 99, value: sides }));
  }
  const items = type === 10 ? [...Buffer.from(value as string)] : (value as unknown[]);
  const bodies = Buffer.concat(items.map((item) => encodeItem(type, item)));
  return tagged(Buffer.of(0), encodeItem(6, items.length), bodies);
}

export function encode(value: KdbValue, kind = ASYNC): Buffer {
  const body = encodeBody(value);
  return Buffer.concat([Buffer.of(1, kind, 0, 0), encodeItem(6, body.length + 8), body]);
}

/** Reads a little-endian, uncompressed message. Attributes are dropped. */
export function decode(message: Buffer): KdbValue {
  let at = 8;

  function item(type: number): unknown {
    if (type === 0) return value();
    if (type === 2) return message.toString('hex', at, (at += 16));
    if (type === 11) return message.toString('utf8', at, (at = message.indexOf(0, at) + 1) - 1);
    const [width, layout] = layoutOf(type);
    return message[`read${layout}`]((at += width) - width);
  }

  function value(): KdbValue {
    const type = message.readInt8(at++);
    if (type < 0) return { type, value: item(-type) };
    if (type === 101) return { type, value: item(4) };
    if (type === 99 || type === 127) return { type: 99, value: [value(), value()] };
    at++;
    if (type === 98) {
      const [names, columns] = (value().value as KdbValue[]).map((side) => side.value as unknown[]);
      return {
        type,
        value: Object.fromEntries(names?.map((name, n) => [name, columns?.[n]]) ?? []),
      };
    }
    const length = item(6) as number;
    if (length > message.length) throw new Error('badmsg');
    if (type === 10) return { type, value: message.toString('utf8', at, (at += length)) };
    return { type, value: Array.from({ length }, () => item(type)) };
  }

  return value();
}
