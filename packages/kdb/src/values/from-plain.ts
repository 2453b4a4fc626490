import { invalidArgument } from '@millrace/core/internal';
import { asMillraceError } from '@millrace/core/provider';
import { checkDepth } from './errors.js';
import {
  atom,
  dict,
  isQValue,
  list,
  NULL,
  type QAtom,
  type QType,
  type QValue,
  type QVector,
  type Stored,
  vector,
} from './model.js';
import { store } from './store.js';
import { vectorOf } from './types.js';
import { encodeText } from './utf8.js';

/** Like `store`, but what does not fit is the caller's mistake, and so `INVALID_ARGUMENT`. */
export function storeArgument(type: QType, input: unknown): Stored {
  try {
    return store(type, input);
  } catch (error) {
    throw asMillraceError(error, 'INVALID_ARGUMENT', `Cannot make a q ${type}`);
  }
}

export const stringOf = (text: string): QValue => vector('char', encodeText(text));

export function symbolsOf(names: readonly unknown[]): QValue {
  const symbols = names.map((name) => storeArgument('symbol', name));
  return vectorOf('symbol', symbols);
}

/** As in q, a list of atoms of one type is a vector. */
function collapse(items: QValue[]): QValue {
  const [first] = items;
  if (first?.kind !== 'atom') return list(items);
  const isAlike = (item: QValue): item is QAtom => item.kind === 'atom' && item.type === first.type;
  if (!items.every(isAlike)) return list(items);
  const stored = items.map((item) => item.value);
  return vectorOf(first.type, stored);
}

/** The numeric vector whose storage is this kind of typed array, if there is one. */
export function storedVectorOf(input: object): QVector | undefined {
  if (input instanceof Uint8Array) return vector('byte', input);
  if (input instanceof Int16Array) return vector('short', input);
  if (input instanceof Int32Array) return vector('int', input);
  if (input instanceof BigInt64Array) return vector('long', input);
  if (input instanceof Float32Array) return vector('real', input);
  if (input instanceof Float64Array) return vector('float', input);
  return undefined;
}

function fromObject(input: object, depth: number): QValue {
  const listOf = (items: Iterable<unknown>): QValue =>
    collapse(Array.from(items, (item) => fromPlain(item, depth + 1)));
  if (Array.isArray(input)) return listOf(input);
  if (input instanceof Date) return atom('timestamp', storeArgument('timestamp', input));
  const stored = storedVectorOf(input);
  if (stored) return stored;
  if (input instanceof Map) return dict(listOf(input.keys()), listOf(input.values()));
  // A Set or a Promise has no fields, and would quietly become an empty dictionary.
  const tag = Object.prototype.toString.call(input).slice('[object '.length, -1);
  if (tag !== 'Object') throw invalidArgument(`q has no value for a ${tag}`);
  return dict(symbolsOf(Object.keys(input)), listOf(Object.values(input)));
}

/** The q value that a JavaScript value stands for. A string is always a string, never a symbol. */
export function fromPlain(input: unknown, depth = 0): QValue {
  checkDepth(depth);
  if (input === null) return NULL;
  if (isQValue(input)) return input;
  switch (typeof input) {
    case 'string':
      return stringOf(input);
    case 'number':
      return atom('float', input);
    case 'bigint':
      return atom('long', storeArgument('long', input));
    case 'boolean':
      return atom('boolean', Number(input));
    case 'object':
      return fromObject(input, depth);
    default:
      throw invalidArgument(
        `q has no value for ${typeof input}`,
        'For the generic null, pass null.',
      );
  }
}
