import { requireAtLeast } from '@millrace/core/provider';
import { checkDepth, invalid, malformed } from '../values/failures.js';
import {
  conform,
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
import {
  type Cursor,
  cursorOn,
  HEAP_BYTES,
  readAtom,
  readByte,
  readCount,
  readItems,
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

function readValues(cursor: Cursor, depth: number): QValue[] {
  // Grown as items arrive, since each of many nested lists could claim all the bytes that are left.
  const items: QValue[] = [];
  for (let count = readCount(cursor, 2, HEAP_BYTES.value); count; count--)
    items.push(readValue(cursor, depth + 1));
  return items;
}

function readDict(cursor: Cursor, sorted: boolean, depth: number): QDict {
  const made = dict(readValue(cursor, depth + 1), readValue(cursor, depth + 1), sorted);
  if (conform([made.keys, made.values])) return made;
  throw malformed('the keys and values of a dictionary are not lists of one length');
}

function readTable(cursor: Cursor, depth: number): QTable {
  const attribute = readByte(cursor);
  const code = readByte(cursor);
  if (code !== 99 && code !== 127) throw malformed('a table does not hold a dictionary');
  const { keys, values, sorted } = readDict(cursor, code === 127, depth);
  if (keys.kind !== 'vector' || keys.type !== 'symbol' || values.kind !== 'list') {
    throw malformed('a table does not map symbols to columns');
  }
  if (!conform(values.items)) throw malformed('the columns of a table differ in length');
  const made = table(keys.values, values.items, attribute);
  if (!sorted && !keys.attribute && !values.attribute) return made;
  return { ...made, inner: { sorted, names: keys.attribute, columns: values.attribute } };
}

function readFunction(cursor: Cursor, code: number, depth: number): QValue {
  if (code === 100) {
    const namespace = readSymbol(cursor);
    const body = readValue(cursor, depth + 1);
    if (body.kind !== 'vector' || body.type !== 'char' || body.attribute) {
      throw malformed('the source of a lambda is not a plain string');
    }
    return { [Q]: true, kind: 'lambda', namespace, source: decodeText(body.values) };
  }
  if (code <= 103) {
    const index = readByte(cursor);
    return code === 101 && !index ? NULL : { [Q]: true, kind: 'primitive', code, index };
  }
  const parts = code <= 105 ? readValues(cursor, depth) : [readValue(cursor, depth + 1)];
  return { [Q]: true, kind: 'derived', code, parts };
}

function readValue(cursor: Cursor, depth: number): QValue {
  checkDepth(depth);
  const code = (readByte(cursor) << 24) >> 24;
  const type = TYPE_BY_CODE.get(Math.abs(code));
  if (type && code < 0) return readAtom(cursor, type);
  if (type || !code) {
    const attribute = readByte(cursor);
    return type
      ? vector(type, readItems(cursor, type), attribute)
      : list(readValues(cursor, depth), attribute);
  }
  if (code === 98) return readTable(cursor, depth);
  if (code === 99 || code === 127) return readDict(cursor, code === 127, depth);
  if (code === -128) return { [Q]: true, kind: 'error', message: readSymbol(cursor) };
  if (code >= 100 && code <= 111) return readFunction(cursor, code, depth);
  throw malformed(`type ${code} is unknown`);
}

/** Never a Node `Buffer`, whose `slice` would share memory instead of copying. */
function plainBytes(input: unknown): Uint8Array {
  if (input instanceof ArrayBuffer) return new Uint8Array(input);
  if (!ArrayBuffer.isView(input)) throw invalid('deserialize takes a Uint8Array or an ArrayBuffer');
  return new Uint8Array(input.buffer, input.byteOffset, input.byteLength);
}

/**
 * Reads one whole IPC message, in either byte order, compressed or not. The value keeps its q
 * types; an error message gives a value of kind `error`. Throws `DECODE_FAILED` or `LIMIT_EXCEEDED`.
 */
export function deserialize(
  bytes: Uint8Array | ArrayBuffer,
  { maxFrameBytes = DEFAULT_MAX_BYTES }: DeserializeOptions = {},
): QValue {
  requireAtLeast(1, { maxFrameBytes });
  const message = plainBytes(bytes);
  const { isLittle, isCompressed, length } = readHeader(message, maxFrameBytes);
  if (message.length !== length) {
    const fault = message.length < length ? 'it is cut off' : 'more follows it';
    throw malformed(`${fault}: the header gives ${length} bytes, and there are ${message.length}`);
  }
  const body = isCompressed
    ? decompress(message, isLittle, maxFrameBytes)
    : message.subarray(HEADER_BYTES);
  const cursor = cursorOn(body, isLittle, maxFrameBytes);
  const value = readValue(cursor, 0);
  if (cursor.position < body.length) throw malformed('bytes are left over after its value');
  return value;
}
