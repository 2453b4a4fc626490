import { requireHeap } from '@millrace/core/provider';
import { malformed } from '../values/failures.js';
import { atom, type QAtom, type QStorage, type QType } from '../values/model.js';
import { TYPES } from '../values/types.js';
import { hexOf } from '../values/utf8.js';
import { FLOAT_NAN, matchByteOrder, REAL_NAN } from './byte-order.js';
import { DEFAULT_MAX_BYTES, tooLarge, viewOf } from './header.js';
import { readSymbols } from './symbols.js';

/** A position in a message's body. Every read is checked against the end before it allocates. */
export interface Cursor {
  readonly bytes: Uint8Array;
  readonly view: DataView;
  readonly isLittle: boolean;
  position: number;
  /** Roughly how much more heap its lists may take. */
  heapLeft: number;
  heapTaken: number;
}

/**
 * An item of 2 bytes can become an object of 100, so a few compressed kilobytes that are within the
 * size limit could still exhaust the heap. These allow 8 million list items by default.
 */
const HEAP_PER_BYTE = 4;
export const HEAP_BYTES = { value: 128, guid: 64, symbol: 32 } as const;

export function cursorOn(bytes: Uint8Array, isLittle: boolean, maxBytes: number): Cursor {
  const heapLeft = Math.max(maxBytes, DEFAULT_MAX_BYTES) * HEAP_PER_BYTE;
  return { bytes, view: viewOf(bytes), isLittle, position: 0, heapLeft, heapTaken: 0 };
}

/** Steps over `length` bytes and returns where they start. */
function take(cursor: Cursor, length: number): number {
  const start = cursor.position;
  if (length > cursor.bytes.length - start) throw malformed('a value is cut off');
  cursor.position += length;
  return start;
}

export const readByte = (cursor: Cursor): number => cursor.bytes[take(cursor, 1)] as number;

/** A count of items that take at least `minBytes` each in the message, and `heapBytes` once read. */
export function readCount(cursor: Cursor, minBytes: number, heapBytes = 0): number {
  const count = cursor.view.getUint32(take(cursor, 4), cursor.isLittle);
  const left = cursor.bytes.length - cursor.position;
  if (count * minBytes > left) throw malformed(`${count} items cannot fit in ${left} bytes`);
  if ((cursor.heapLeft -= count * heapBytes) < 0) throw tooLarge('holds too many values');
  // Asking costs microseconds, so a message of many short lists asks only now and then.
  const before = Math.floor(cursor.heapTaken / 2 ** 20);
  cursor.heapTaken += count * heapBytes;
  if (cursor.heapTaken / 2 ** 20 >= before + 1) requireHeap('A kdb+ message', cursor.heapTaken);
  return count;
}

export function readSymbol(cursor: Cursor): string {
  const one: [string] = [''];
  cursor.position = readSymbols(cursor.bytes, cursor.position, one);
  return one[0];
}

function readGuid(cursor: Cursor): string {
  const hex = hexOf(cursor.bytes.subarray(take(cursor, 16), cursor.position));
  return hex.replace(/(.{8})(.{4})(.{4})(.{4})/, '$1-$2-$3-$4-');
}

function readFloat(cursor: Cursor, type: QType, width: number): QAtom {
  const { view, isLittle } = cursor;
  const at = take(cursor, width);
  const value = width === 4 ? view.getFloat32(at, isLittle) : view.getFloat64(at, isLittle);
  if (!Number.isNaN(value)) return atom(type, value);
  const nanBits =
    width === 4 ? BigInt(view.getUint32(at, isLittle)) : view.getBigUint64(at, isLittle);
  const isUsual = nanBits === (width === 4 ? REAL_NAN : FLOAT_NAN);
  return isUsual ? atom(type, NaN) : { ...atom(type, NaN), nanBits };
}

export function readAtom(cursor: Cursor, type: QType): QAtom {
  const { view, isLittle } = cursor;
  const { Storage } = TYPES[type];
  switch (Storage) {
    case undefined:
      return atom(type, type === 'guid' ? readGuid(cursor) : readSymbol(cursor));
    case Uint8Array:
      return atom(type, readByte(cursor));
    case Int16Array:
      return atom(type, view.getInt16(take(cursor, 2), isLittle));
    case Int32Array:
      return atom(type, view.getInt32(take(cursor, 4), isLittle));
    case BigInt64Array:
      return atom(type, view.getBigInt64(take(cursor, 8), isLittle));
    default:
      return readFloat(cursor, type, Storage.BYTES_PER_ELEMENT);
  }
}

/** A vector's count and items. They are copied, so the message can be freed or reused. */
export function readItems(cursor: Cursor, type: QType): QStorage[QType] {
  const { Storage } = TYPES[type];
  // Strings are many and short, and asking for a short array's buffer moves it off the heap.
  if (Storage === Uint8Array) {
    return cursor.bytes.slice(take(cursor, readCount(cursor, 1)), cursor.position);
  }
  if (Storage) {
    const width = Storage.BYTES_PER_ELEMENT;
    const values = new Storage(readCount(cursor, width));
    const copy = new Uint8Array(values.buffer);
    copy.set(cursor.bytes.subarray(take(cursor, copy.length), cursor.position));
    matchByteOrder(copy, width, cursor.isLittle);
    return values;
  }
  if (type === 'guid')
    return Array.from({ length: readCount(cursor, 16, HEAP_BYTES.guid) }, () => readGuid(cursor));
  const symbols = new Array<string>(readCount(cursor, 1, HEAP_BYTES.symbol));
  cursor.position = readSymbols(cursor.bytes, cursor.position, symbols);
  return symbols;
}
