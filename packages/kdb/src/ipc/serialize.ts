import { invalidArgument } from '@millrace/core/internal';
import { checkDepth } from '../values/errors.js';
import { fromPlain, stringOf } from '../values/from-plain.js';
import { dict, list, type QTable, type QValue, vector } from '../values/model.js';
import { TYPES } from '../values/types.js';
import { CODE, hasCountedParts } from './codes.js';
import { HEADER_BYTES, MESSAGE_TYPES, type MessageType, writeHeader } from './header.js';
import {
  type Writer,
  writeAtom,
  writeByte,
  writeCount,
  writeItems,
  writeSymbol,
} from './writer.js';

export interface SerializeOptions {
  /** Default `'async'`, as `-8!` writes. */
  readonly messageType?: MessageType | undefined;
  /** Default `'little'`. */
  readonly byteOrder?: 'little' | 'big' | undefined;
}

/** A table travels as a dictionary from its columns' names to its columns. */
function dictOfColumns({ names, columns, inner }: QTable): QValue {
  const keys = vector('symbol', names as string[], inner?.names);
  return dict(keys, list(columns, inner?.columns), inner?.sorted);
}

/**
 * Writes a value up to the values that it holds, and returns those for the caller to write next.
 */
function writeHead(writer: Writer, value: QValue): readonly QValue[] {
  switch (value.kind) {
    case 'atom':
      writeByte(writer, -TYPES[value.type].code);
      writeAtom(writer, value);
      return [];
    case 'vector':
      writeByte(writer, TYPES[value.type].code);
      writeByte(writer, value.attribute);
      writeItems(writer, value);
      return [];
    case 'list':
      writeByte(writer, CODE.list);
      writeByte(writer, value.attribute);
      writeCount(writer, value.items.length);
      return value.items;
    case 'dict':
      writeByte(writer, value.sorted ? CODE.sortedDict : CODE.dict);
      return [value.keys, value.values];
    case 'table':
      writeByte(writer, CODE.table);
      writeByte(writer, value.attribute);
      return writeHead(writer, dictOfColumns(value));
    case 'null':
      writeByte(writer, CODE.unaryPrimitive);
      writeByte(writer, 0);
      return [];
    case 'error':
      writeByte(writer, CODE.error);
      writeSymbol(writer, value.message);
      return [];
    case 'lambda':
      writeByte(writer, CODE.lambda);
      writeSymbol(writer, value.namespace);
      return [stringOf(value.source)];
    case 'primitive':
      writeByte(writer, value.code);
      writeByte(writer, value.index);
      return [];
    case 'derived':
      writeByte(writer, value.code);
      if (hasCountedParts(value.code)) writeCount(writer, value.parts.length);
      return value.parts;
  }
}

function write(writer: Writer, value: QValue, depth: number): void {
  checkDepth(depth);
  for (const inner of writeHead(writer, value)) write(writer, inner, depth + 1);
}

/** Writes one whole, uncompressed IPC message from a typed value, or from plain JavaScript. */
export function serialize(
  value: unknown,
  { messageType = 'async', byteOrder = 'little' }: SerializeOptions = {},
): Uint8Array<ArrayBuffer> {
  if (!MESSAGE_TYPES.includes(messageType)) {
    throw invalidArgument("messageType must be 'async', 'sync' or 'response'");
  }
  if (!['little', 'big'].includes(byteOrder)) {
    throw invalidArgument("byteOrder must be 'little' or 'big'");
  }
  const isLittleEndian = byteOrder === 'little';
  const writer: Writer = { bytes: new Uint8Array(64), length: HEADER_BYTES, isLittleEndian };
  write(writer, fromPlain(value), 0);
  const message = writer.bytes.slice(0, writer.length);
  writeHeader(message, messageType, isLittleEndian);
  return message;
}
