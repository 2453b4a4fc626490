/**
 * Writes arguments as q source, for the transports that carry only text. Users' values end up in
 * code that the server runs, so nothing written here may be more than a literal.
 */
import { serialize } from '../ipc/serialize.js';
import { checkDepth } from '../values/errors.js';
import type { QType, QValue, Stored } from '../values/model.js';
import { converterOf } from '../values/plain.js';
import { TYPES } from '../values/types.js';
import { encodeText, hexOf } from '../values/utf8.js';

/** Any other byte is written in octal, so that it means nothing to q, to a URL or to a proxy. */
const HARMLESS = /[\w .,:-]/;
const NAME = /^\.?[a-z]\w*(\.[a-z]\w*)*$/i;
/** q trims a string when it casts it to a symbol, so a symbol like this has no literal. */
const UNTRIMMED = /^\s|\s$/;

function quoted(bytes: Iterable<number>): string {
  let text = '';
  for (const byte of bytes) {
    const char = String.fromCharCode(byte);
    text += HARMLESS.test(char) ? char : `\\${byte.toString(8).padStart(3, '0')}`;
  }
  return `"${text}"`;
}

/** One quoted byte alone would be a char, not a string. */
const stringLiteral = (bytes: Uint8Array): string =>
  bytes.length === 1 ? `(enlist ${quoted(bytes)})` : quoted(bytes);

function listLiteral(items: readonly string[]): string {
  return items.length === 1 ? `(enlist ${items.join()})` : `(${items.join(';')})`;
}

function floatLiteral(value: number): string {
  if (Number.isNaN(value)) return '0n';
  if (!Number.isFinite(value)) return value > 0 ? '0w' : '-0w';
  return /[.e]/.test(String(value)) ? String(value) : `${value}f`;
}

function itemLiteral(type: QType, value: Stored): string {
  const { letter, Storage } = TYPES[type];
  const cast = (literal: string): string => `("${letter}"$${literal})`;
  switch (type) {
    case 'boolean':
      return value ? '1b' : '0b';
    case 'byte':
      return `0x${hexOf(Uint8Array.of(value as number))}`;
    case 'char':
      return quoted([value as number]);
    case 'symbol':
      return `(\`$${quoted(encodeText(value as string))})`;
    case 'float':
      return floatLiteral(value as number);
    case 'real':
    case 'datetime':
      return cast(floatLiteral(value as number));
    case 'short':
    case 'int':
    case 'long': {
      const isNull = converterOf(type)(value) === null;
      return (isNull ? '0N' : String(value)) + letter;
    }
    default:
      // A date or a time is cast from the integer that q stores for it.
      return cast(itemLiteral(Storage === BigInt64Array ? 'long' : 'int', value));
  }
}

/** Whether q would read this item back exactly from its literal. */
function hasLiteral(type: QType, value: Stored): boolean {
  if (type === 'guid') return false;
  if (type === 'symbol') return !UNTRIMMED.test(String(value));
  return !Object.is(value, -0);
}

/** A value as an ordinary literal, or `undefined` if that would lose some of it. */
function plainLiteral(value: QValue, depth: number): string | undefined {
  const inner = (item: QValue): string => literalOf(item, depth + 1);
  if ('attribute' in value && value.attribute) return undefined;
  switch (value.kind) {
    case 'atom':
      return hasLiteral(value.type, value.value) ? itemLiteral(value.type, value.value) : undefined;
    case 'vector': {
      if (value.type === 'char') return stringLiteral(value.values);
      const items = Array.from<Stored>(value.values);
      if (!items.length || !items.every((item) => hasLiteral(value.type, item))) return undefined;
      return listLiteral(items.map((item) => itemLiteral(value.type, item)));
    }
    case 'list':
      return listLiteral(value.items.map(inner));
    case 'dict':
      return value.sorted ? undefined : `(${inner(value.keys)}!${inner(value.values)})`;
    case 'null':
      return '(::)';
    default:
      return undefined;
  }
}

/** q source that gives this value and does nothing else. What has no literal goes as IPC bytes. */
export function literalOf(value: QValue, depth = 0): string {
  checkDepth(depth);
  return plainLiteral(value, depth) ?? `(-9!0x${hexOf(serialize(value))})`;
}

/** q source that applies `query` to `args`, as an IPC message of them would. */
export function expressionOf(query: string, args: readonly QValue[]): string {
  if (!args.length) return query;
  const literals = args.map((arg) => literalOf(arg)).join(';');
  if (NAME.test(query)) return `${query}[${literals}]`;
  return `value(${stringLiteral(encodeText(query))};${literals})`;
}
