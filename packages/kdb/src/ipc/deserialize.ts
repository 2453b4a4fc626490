import { invalidArgument } from '@millrace/core/internal';
import { requireAtLeast } from '@millrace/core/provider';
import { checkDepth, malformed } from '../values/errors.js';
import {
  haveSameLength,
  dict,
  list,
  NULL,
  Q,
  type QDict,
  type QTable,
  type QType,
  type QValue,
  table,
  vector,
} from '../values/model.js';
import { TYPES } from '../values/types.js';
import { decodeText } from '../values/utf8.js';
import { CODE, hasCountedParts } from './codes.js';
import {
  type Cursor,
  cursorOn,
  HEAP_BYTES,
  readAtom,
  readByte,
  readCount,
  readItems,
  readSignedByte,
  readSymbol,
} from './cursor.js';
import { decompress } from './decompress.js';
import { DEFAULT_MAX_BYTES, HEADER_BYTES, readHeader } from './header.js';

export interface DeserializeOptions {
  /** The largest message, before and after decompression. Default 256 MiB. */
  readonly maxFrameBytes?: number | undefined;
}

const indexTypes = (): Map<number, QType> =>
  new Map((Object.keys(TYPES) as QType[]).map((type) => [TYPES[type].code, type]));
const TYPE_BY_CODE = /* @__PURE__ */ indexTypes();

/** The smallest value is a type byte and one more. */
const MIN_VALUE_BYTES = 2;

const isDictCode = (code: number): boolean => code === CODE.dict || code === CODE.sortedDict;

/** A count, and that many values. */
function readValues(cursor: Cursor, depth: number): QValue[] {
  const count = readCount(cursor, MIN_VALUE_BYTES, HEAP_BYTES.value);
  // The array grows as items arrive, since each of many nested lists could claim all that is left.
  const items: QValue[] = [];
  for (let index = 0; index < count; index++) items.push(readValue(cursor, depth + 1));
  return items;
}

function readDict(cursor: Cursor, code: number, depth: number): QDict {
  const keys = readValue(cursor, depth + 1);
  const values = readValue(cursor, depth + 1);
  if (!haveSameLength([keys, values])) {
    throw malformed('the keys and values of a dictionary are not lists of one length');
  }
  return dict(keys, values, code === CODE.sortedDict);
}

/** A table is an attribute, and a dictionary from its columns' names to its columns. */
function readTable(cursor: Cursor, depth: number): QTable {
  const attribute = readByte(cursor);
  const code = readByte(cursor);
  if (!isDictCode(code)) throw malformed('a table does not hold a dictionary');
  const { keys, values, sorted } = readDict(cursor, code, depth);
  if (keys.kind !== 'vector' || keys.type !== 'symbol' || values.kind !== 'list') {
    throw malformed('a table does not map symbols to columns');
  }
  if (!haveSameLength(values.items)) throw malformed('the columns of a table differ in length');
  const result = table(keys.values, values.items, attribute);
  if (!sorted && !keys.attribute && !values.attribute) return result;
  // The dictionary's own attributes are kept, so that the table is written back byte for byte.
  return { ...result, inner: { sorted, names: keys.attribute, columns: values.attribute } };
}

function readLambda(cursor: Cursor, depth: number): QValue {
  const namespace = readSymbol(cursor);
  const body = readValue(cursor, depth + 1);
  if (body.kind !== 'vector' || body.type !== 'char' || body.attribute) {
    throw malformed('the source of a lambda is not a plain string');
  }
  return { [Q]: true, kind: 'lambda', namespace, source: decodeText(body.values) };
}

function readFunction(cursor: Cursor, code: number, depth: number): QValue {
  if (code === CODE.lambda) return readLambda(cursor, depth);
  if (code <= CODE.lastPrimitive) {
    const index = readByte(cursor);
    if (code === CODE.unaryPrimitive && index === 0) return NULL;
    return { [Q]: true, kind: 'primitive', code, index };
  }
  const parts = hasCountedParts(code) ? readValues(cursor, depth) : [readValue(cursor, depth + 1)];
  return { [Q]: true, kind: 'derived', code, parts };
}

/** A value is its type byte, and then contents that depend on the type. */
function readValue(cursor: Cursor, depth: number): QValue {
  checkDepth(depth);
  const code = readSignedByte(cursor);
  const type = TYPE_BY_CODE.get(Math.abs(code));
  if (type) {
    if (code < 0) return readAtom(cursor, type);
    const attribute = readByte(cursor);
    return vector(type, readItems(cursor, type), attribute);
  }
  if (code === CODE.list) {
    const attribute = readByte(cursor);
    return list(readValues(cursor, depth), attribute);
  }
  if (code === CODE.table) return readTable(cursor, depth);
  if (isDictCode(code)) return readDict(cursor, code, depth);
  if (code === CODE.error) return { [Q]: true, kind: 'error', message: readSymbol(cursor) };
  if (code >= CODE.lambda && code <= CODE.lastDerived) return readFunction(cursor, code, depth);
  throw malformed(`type ${code} is unknown`);
}

/**
 * The input as a plain `Uint8Array`. A Node `Buffer` will not do, since its `slice` does not copy.
 */
function plainBytes(input: unknown): Uint8Array {
  if (input instanceof ArrayBuffer) return new Uint8Array(input);
  if (!ArrayBuffer.isView(input)) {
    throw invalidArgument('deserialize takes a Uint8Array or an ArrayBuffer');
  }
  return new Uint8Array(input.buffer, input.byteOffset, input.byteLength);
}

/**
 * Reads one whole IPC message, in either byte order, compressed or not. The value keeps its q
 * types; an error message gives a value of kind `error`. Throws `DECODE_FAILED` or
 * `LIMIT_EXCEEDED`.
 */
export function deserialize(
  bytes: Uint8Array | ArrayBuffer,
  { maxFrameBytes = DEFAULT_MAX_BYTES }: DeserializeOptions = {},
): QValue {
  requireAtLeast(1, { maxFrameBytes });
  const message = plainBytes(bytes);
  const { isLittleEndian, isCompressed, length } = readHeader(message, maxFrameBytes);
  if (message.length !== length) {
    const fault = message.length < length ? 'it is cut off' : 'more follows it';
    throw malformed(`${fault}: the header gives ${length} bytes, and there are ${message.length}`);
  }
  const body = isCompressed
    ? decompress(message, isLittleEndian, maxFrameBytes)
    : message.subarray(HEADER_BYTES);
  const cursor = cursorOn(body, isLittleEndian, maxFrameBytes);
  const value = readValue(cursor, 0);
  if (cursor.position < body.length) throw malformed('bytes are left over after its value');
  return value;
}
