/** Writes the parts of a message's body that hold no further values: counts, atoms and vectors. */
import { MillraceError } from '@millrace/core';
import { invalidArgument } from '@millrace/core/internal';
import type { QAtom, QType, QVector } from '../values/model.js';
import { FLOAT_NAN, INT_MAX, type NumericArray, REAL_NAN, TYPES } from '../values/types.js';
import { encodeText } from '../values/utf8.js';
import { matchByteOrder } from './byte-order.js';
import { copyAscii } from './copy-ascii.js';

/** A message that grows as it is written. */
export interface Writer {
  bytes: Uint8Array<ArrayBuffer>;
  length: number;
  readonly isLittleEndian: boolean;
}

/** Makes room for `count` bytes and returns where they start. It may replace `writer.bytes`. */
function reserve(writer: Writer, count: number): number {
  const start = writer.length;
  writer.length += count;
  if (writer.length > writer.bytes.length) {
    if (writer.length > INT_MAX) {
      throw new MillraceError('LIMIT_EXCEEDED', 'A kdb+ message cannot pass 2 GB');
    }
    const grown = new Uint8Array(Math.min(writer.length * 2, INT_MAX));
    grown.set(writer.bytes);
    writer.bytes = grown;
  }
  return start;
}

export function writeByte(writer: Writer, byte: number): void {
  const at = reserve(writer, 1);
  writer.bytes[at] = byte;
}

export function writeCount(writer: Writer, count: number): void {
  for (let index = 0; index < 4; index++) {
    const significance = writer.isLittleEndian ? index : 3 - index;
    writeByte(writer, (count >>> (8 * significance)) & 0xff);
  }
}

function writeNumbers(writer: Writer, values: NumericArray | Uint32Array | BigUint64Array): void {
  const at = reserve(writer, values.byteLength);
  writer.bytes.set(new Uint8Array(values.buffer, values.byteOffset, values.byteLength), at);
  matchByteOrder(
    writer.bytes.subarray(at, writer.length),
    values.BYTES_PER_ELEMENT,
    writer.isLittleEndian,
  );
}

/** Writes ASCII that has no zero. For any other text, it writes nothing and returns `false`. */
function writeAscii(writer: Writer, text: string): boolean {
  const start = reserve(writer, text.length);
  const wasCopied = copyAscii(text, writer.bytes, start);
  if (!wasCopied) writer.length = start;
  return wasCopied;
}

/** A symbol is its bytes, and then a zero. */
export function writeSymbol(writer: Writer, text: string): void {
  const wasAscii = writeAscii(writer, text);
  if (!wasAscii) {
    // A zero would end the symbol early, and what followed it would be read as further values.
    if (text.includes('\0')) throw invalidArgument('A symbol cannot hold a zero byte');
    writeNumbers(writer, encodeText(text));
  }
  writeByte(writer, 0);
}

function writeGuid(writer: Writer, text: string): void {
  const pairs = text.match(/[\da-f]{2}/gi) ?? [];
  if (pairs.length !== 16) throw invalidArgument('A GUID must have 32 hex digits');
  for (const pair of pairs) writeByte(writer, parseInt(pair, 16));
}

/** Symbols and GUIDs are the two types that are held as strings. */
function writeText(writer: Writer, type: QType, text: string): void {
  if (type === 'guid') writeGuid(writer, text);
  else writeSymbol(writer, text);
}

/** A NaN is written by its bits, because JavaScript may store any NaN for another. */
function writeNaN(writer: Writer, { type, nanBits }: QAtom): void {
  if (type === 'real') writeNumbers(writer, Uint32Array.of(Number(nanBits ?? REAL_NAN)));
  else writeNumbers(writer, BigUint64Array.of(nanBits ?? FLOAT_NAN));
}

export function writeAtom(writer: Writer, atom: QAtom): void {
  const { type, value } = atom;
  const { Storage } = TYPES[type];
  if (!Storage) {
    writeText(writer, type, value as string);
  } else if (Number.isNaN(value)) {
    writeNaN(writer, atom);
  } else {
    const stored = new Storage(1);
    stored[0] = value as number | bigint;
    writeNumbers(writer, stored);
  }
}

/** A vector's count and items. */
export function writeItems(writer: Writer, { type, values }: QVector): void {
  writeCount(writer, values.length);
  const { Storage = Array } = TYPES[type];
  if (!(values instanceof Storage)) {
    throw invalidArgument(`A ${type} vector holds the wrong kind of array`);
  }
  if (Array.isArray(values)) {
    for (const text of values) writeText(writer, type, text);
  } else {
    writeNumbers(writer, values);
  }
}
