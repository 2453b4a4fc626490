import { MillraceError } from '@millrace/core';
import { invalid } from '../values/failures.js';
import type { QAtom, QVector } from '../values/model.js';
import { INT_MAX, type NumericArray, TYPES } from '../values/types.js';
import { encodeText } from '../values/utf8.js';
import { FLOAT_NAN, matchByteOrder, REAL_NAN } from './byte-order.js';

/** A message that grows as it is written. */
export interface Sink {
  bytes: Uint8Array<ArrayBuffer>;
  length: number;
  readonly isLittle: boolean;
}

/** Makes room for `count` bytes and returns where they start. It may replace `sink.bytes`. */
function reserve(sink: Sink, count: number): number {
  const start = sink.length;
  sink.length += count;
  if (sink.length > sink.bytes.length) {
    if (sink.length > INT_MAX) {
      throw new MillraceError('LIMIT_EXCEEDED', 'A kdb+ message cannot pass 2 GB');
    }
    const grown = new Uint8Array(Math.min(sink.length * 2, INT_MAX));
    grown.set(sink.bytes);
    sink.bytes = grown;
  }
  return start;
}

export function writeByte(sink: Sink, byte: number): void {
  const at = reserve(sink, 1);
  sink.bytes[at] = byte;
}

export function writeCount(sink: Sink, count: number): void {
  for (let index = 0; index < 4; index++) {
    writeByte(sink, count >>> (8 * (sink.isLittle ? index : 3 - index)));
  }
}

function writeNumbers(sink: Sink, values: NumericArray | Uint32Array | BigUint64Array): void {
  const at = reserve(sink, values.byteLength);
  sink.bytes.set(new Uint8Array(values.buffer, values.byteOffset, values.byteLength), at);
  matchByteOrder(sink.bytes.subarray(at, sink.length), values.BYTES_PER_ELEMENT, sink.isLittle);
}

export function writeSymbol(sink: Sink, text: string): void {
  const start = reserve(sink, text.length);
  for (let index = 0; index < text.length; index++) {
    const code = text.charCodeAt(index);
    if (code === 0 || code > 0x7f) {
      // What followed a zero would be read as further values.
      if (text.includes('\0')) throw invalid('A symbol cannot hold a zero byte');
      sink.length = start;
      writeNumbers(sink, encodeText(text));
      break;
    }
    sink.bytes[start + index] = code;
  }
  writeByte(sink, 0);
}

function writeGuid(sink: Sink, text: string): void {
  const pairs = text.match(/[\da-f]{2}/gi) ?? [];
  if (pairs.length !== 16) throw invalid('A GUID must have 32 hex digits');
  for (const pair of pairs) writeByte(sink, parseInt(pair, 16));
}

export function writeAtom(sink: Sink, { type, value, nanBits }: QAtom): void {
  const { Storage } = TYPES[type];
  if (!Storage) (type === 'guid' ? writeGuid : writeSymbol)(sink, value as string);
  else if (!Number.isNaN(value)) {
    const one = new Storage(1);
    one[0] = value as number | bigint;
    writeNumbers(sink, one);
  } else if (type === 'real') writeNumbers(sink, Uint32Array.of(Number(nanBits ?? REAL_NAN)));
  else writeNumbers(sink, BigUint64Array.of(nanBits ?? FLOAT_NAN));
}

export function writeItems(sink: Sink, { type, values }: QVector): void {
  writeCount(sink, values.length);
  const { Storage = Array } = TYPES[type];
  if (!(values instanceof Storage)) throw invalid(`A ${type} vector holds the wrong kind of array`);
  if (!Array.isArray(values)) writeNumbers(sink, values);
  else for (const text of values) (type === 'guid' ? writeGuid : writeSymbol)(sink, text);
}
