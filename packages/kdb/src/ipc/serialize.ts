import { checkDepth, invalid } from '../values/failures.js';
import { fromPlain, stringOf } from '../values/from-plain.js';
import { dict, list, type QTable, type QValue, vector } from '../values/model.js';
import { TYPES } from '../values/types.js';
import { HEADER_BYTES, MESSAGE_TYPES, type MessageType, viewOf } from './header.js';
import { type Sink, writeAtom, writeByte, writeCount, writeItems, writeSymbol } from './sink.js';

export interface SerializeOptions {
  /** Default `'async'`, as `-8!` writes. */
  readonly messageType?: MessageType | undefined;
  /** Default `'little'`. */
  readonly byteOrder?: 'little' | 'big' | undefined;
}

function flipped({ names, columns, inner }: QTable): QValue {
  const keys = vector('symbol', names as string[], inner?.names);
  return dict(keys, list(columns, inner?.columns), inner?.sorted);
}

/** Writes what is the value's own, and returns the values inside it, which follow. */
function writeHead(sink: Sink, value: QValue): readonly QValue[] {
  switch (value.kind) {
    case 'atom':
      writeByte(sink, -TYPES[value.type].code);
      writeAtom(sink, value);
      return [];
    case 'vector':
      writeByte(sink, TYPES[value.type].code);
      writeByte(sink, value.attribute);
      writeItems(sink, value);
      return [];
    case 'list':
      writeByte(sink, 0);
      writeByte(sink, value.attribute);
      writeCount(sink, value.items.length);
      return value.items;
    case 'dict':
      writeByte(sink, value.sorted ? 127 : 99);
      return [value.keys, value.values];
    case 'table':
      writeByte(sink, 98);
      writeByte(sink, value.attribute);
      return writeHead(sink, flipped(value));
    case 'null':
      writeByte(sink, 101);
      writeByte(sink, 0);
      return [];
    case 'error':
      writeByte(sink, -128);
      writeSymbol(sink, value.message);
      return [];
    case 'lambda':
      writeByte(sink, 100);
      writeSymbol(sink, value.namespace);
      return [stringOf(value.source)];
    case 'primitive':
      writeByte(sink, value.code);
      writeByte(sink, value.index);
      return [];
    case 'derived':
      writeByte(sink, value.code);
      if (value.code <= 105) writeCount(sink, value.parts.length);
      return value.parts;
  }
}

function write(sink: Sink, value: QValue, depth: number): void {
  checkDepth(depth);
  for (const inner of writeHead(sink, value)) write(sink, inner, depth + 1);
}

/** Writes one whole, uncompressed IPC message from a typed value, or from plain JavaScript. */
export function serialize(
  value: unknown,
  { messageType = 'async', byteOrder = 'little' }: SerializeOptions = {},
): Uint8Array<ArrayBuffer> {
  const type = MESSAGE_TYPES.indexOf(messageType);
  const order = ['big', 'little'].indexOf(byteOrder);
  if (type < 0) throw invalid("messageType must be 'async', 'sync' or 'response'");
  if (order < 0) throw invalid("byteOrder must be 'little' or 'big'");
  const sink: Sink = { bytes: new Uint8Array(64), length: HEADER_BYTES, isLittle: order === 1 };
  write(sink, fromPlain(value), 0);
  const message = sink.bytes.slice(0, sink.length);
  message.set([order, type]);
  viewOf(message).setUint32(4, message.length, sink.isLittle);
  return message;
}
