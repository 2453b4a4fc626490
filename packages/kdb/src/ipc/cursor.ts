/** Reads the parts of a message's body that hold no further values: counts, atoms and vectors. */
import { requireHeap } from '@millrace/core/provider';
import { malformed } from '../values/errors.js';
import { atom, type QAtom, type QStorage, type QType } from '../values/model.js';
import { FLOAT_NAN, REAL_NAN, TYPES } from '../values/types.js';
import { hexOf } from '../values/utf8.js';
import { matchByteOrder } from './byte-order.js';
import { DEFAULT_MAX_BYTES, tooLarge, viewOf } from './header.js';
import { readSymbols } from './symbols.js';

/** A position in a message's body. Every read is checked against the end before it allocates. */
export interface Cursor {
  readonly bytes: Uint8Array;
  readonly view: DataView;
  readonly isLittleEndian: boolean;
  position: number;
  /** Roughly how much heap the lists read so far take, and the most that they may. */
  heapTaken: number;
  readonly maxHeap: number;
}

/**
 * An item of 2 bytes can become an object of 100, so a few compressed kilobytes that are within the
 * size limit could still exhaust the heap. A message may therefore take this much heap for each
 * byte of the size limit, which by default allows 8 million items in general lists.
 */
const HEAP_PER_BYTE = 4;
/**
 * Roughly what one item takes on the heap once it is read. Numeric vectors are outside the heap.
 */
export const HEAP_BYTES = { value: 128, guid: 64, symbol: 32 } as const;

const MEBIBYTE = 1024 * 1024;
const GUID_BYTES = 16;

export function cursorOn(bytes: Uint8Array, isLittleEndian: boolean, maxBytes: number): Cursor {
  const maxHeap = Math.max(maxBytes, DEFAULT_MAX_BYTES) * HEAP_PER_BYTE;
  return { bytes, view: viewOf(bytes), isLittleEndian, position: 0, heapTaken: 0, maxHeap };
}

/** Steps over `length` bytes and returns where they start. */
function take(cursor: Cursor, length: number): number {
  const start = cursor.position;
  if (length > cursor.bytes.length - start) throw malformed('a value is cut off');
  cursor.position += length;
  return start;
}

export const readByte = (cursor: Cursor): number => cursor.bytes[take(cursor, 1)] as number;

export const readSignedByte = (cursor: Cursor): number => cursor.view.getInt8(take(cursor, 1));

/** The next `length` bytes, as a view of the message. */
function readBytes(cursor: Cursor, length: number): Uint8Array {
  const start = take(cursor, length);
  return cursor.bytes.subarray(start, start + length);
}

function reserveHeap(cursor: Cursor, bytes: number): void {
  const mebibytesBefore = Math.floor(cursor.heapTaken / MEBIBYTE);
  cursor.heapTaken += bytes;
  if (cursor.heapTaken > cursor.maxHeap) throw tooLarge('holds too many values');
  // Asking the runtime about its heap costs microseconds, so that is done once for each mebibyte.
  if (Math.floor(cursor.heapTaken / MEBIBYTE) > mebibytesBefore) {
    requireHeap('A kdb+ message', cursor.heapTaken);
  }
}

/**
 * A count of items that take at least `minBytes` each in the message, and `heapBytes` once read.
 */
export function readCount(cursor: Cursor, minBytes: number, heapBytes = 0): number {
  const count = cursor.view.getUint32(take(cursor, 4), cursor.isLittleEndian);
  const left = cursor.bytes.length - cursor.position;
  if (count * minBytes > left) throw malformed(`${count} items cannot fit in ${left} bytes`);
  reserveHeap(cursor, count * heapBytes);
  return count;
}

export function readSymbol(cursor: Cursor): string {
  const symbols: [string] = [''];
  cursor.position = readSymbols(cursor.bytes, cursor.position, symbols);
  return symbols[0];
}

function readGuid(cursor: Cursor): string {
  const hex = hexOf(readBytes(cursor, GUID_BYTES));
  return hex.replace(/(.{8})(.{4})(.{4})(.{4})/, '$1-$2-$3-$4-');
}

/**
 * A JavaScript number may not keep a NaN's bits, so the atom does if they are not the usual ones.
 */
function readFloat(cursor: Cursor, type: QType, width: number): QAtom {
  const { view, isLittleEndian } = cursor;
  const at = take(cursor, width);
  const value =
    width === 4 ? view.getFloat32(at, isLittleEndian) : view.getFloat64(at, isLittleEndian);
  if (!Number.isNaN(value)) return atom(type, value);
  const nanBits =
    width === 4
      ? BigInt(view.getUint32(at, isLittleEndian))
      : view.getBigUint64(at, isLittleEndian);
  const isUsual = nanBits === (width === 4 ? REAL_NAN : FLOAT_NAN);
  return isUsual ? atom(type, NaN) : { ...atom(type, NaN), nanBits };
}

export function readAtom(cursor: Cursor, type: QType): QAtom {
  const { view, isLittleEndian } = cursor;
  const { Storage } = TYPES[type];
  switch (Storage) {
    case undefined:
      return atom(type, type === 'guid' ? readGuid(cursor) : readSymbol(cursor));
    case Uint8Array:
      return atom(type, readByte(cursor));
    case Int16Array:
      return atom(type, view.getInt16(take(cursor, 2), isLittleEndian));
    case Int32Array:
      return atom(type, view.getInt32(take(cursor, 4), isLittleEndian));
    case BigInt64Array:
      return atom(type, view.getBigInt64(take(cursor, 8), isLittleEndian));
    default:
      return readFloat(cursor, type, Storage.BYTES_PER_ELEMENT);
  }
}

/** A vector's count and items. They are copied, so the message can be freed or reused. */
export function readItems(cursor: Cursor, type: QType): QStorage[QType] {
  const { Storage } = TYPES[type];
  if (Storage === Uint8Array) {
    // Single bytes have no byte order, so a plain copy serves.
    const count = readCount(cursor, 1);
    const start = take(cursor, count);
    return cursor.bytes.slice(start, start + count);
  }
  if (Storage) {
    const width = Storage.BYTES_PER_ELEMENT;
    const values = new Storage(readCount(cursor, width));
    const bytesOfValues = new Uint8Array(values.buffer);
    bytesOfValues.set(readBytes(cursor, bytesOfValues.length));
    matchByteOrder(bytesOfValues, width, cursor.isLittleEndian);
    return values;
  }
  if (type === 'guid') {
    const length = readCount(cursor, GUID_BYTES, HEAP_BYTES.guid);
    return Array.from({ length }, () => readGuid(cursor));
  }
  const symbols = new Array<string>(readCount(cursor, 1, HEAP_BYTES.symbol));
  cursor.position = readSymbols(cursor.bytes, cursor.position, symbols);
  return symbols;
}
