// Reads the arguments in a log's data. ox follows the offsets of strings, arrays and tuples, and is
// asked for bare words and bytes, so that a value is read by the same rules wherever it stands.
import { invalidArgument } from '@millrace/core/internal';
import { decode, type Parameter as OxParameter } from 'ox/AbiParameters';
import { fromHex } from 'ox/Bytes';
import type { Hex } from '../records.js';
import type { Parameter } from './abi.js';
import { WORD_DIGITS, type WordReader, wordReader } from './words.js';

/** Gives one value for each parameter, and throws if the data does not hold them. */
export type DataReader = (data: Hex) => readonly unknown[];

interface Reader {
  /** The parameter as ox is to decode it. */
  readonly layout: OxParameter;
  /** Turns what ox has decoded into the argument's value. */
  readonly finish: (decoded: unknown) => unknown;
}

const ARRAY = /^(.+)(\[\d*\])$/;

/** A text's first character may be a byte order mark, which would otherwise be dropped. */
const utf8 = new TextDecoder('utf-8', { ignoreBOM: true });

const readText = (bytes: unknown): string => utf8.decode(fromHex(bytes as Hex));

function tupleReader(components: readonly Parameter[]): Reader {
  const readers = components.map(readerOf);
  const isNamed = components.every(({ key }, position) => key !== String(position));
  return {
    layout: { type: 'tuple', components: readers.map(({ layout }) => layout) },
    finish(decoded) {
      const values = readers.map(({ finish }, at) => finish((decoded as unknown[])[at]));
      if (!isNamed) return values;
      return Object.fromEntries(components.map(({ key }, at) => [key, values[at]]));
    },
  };
}

function readerOf(parameter: Parameter): Reader {
  const { key, type, components } = parameter;
  const [, itemType, brackets] = ARRAY.exec(type) ?? [];
  if (itemType && brackets) {
    const item = readerOf({ ...parameter, type: itemType });
    return {
      layout: { ...item.layout, type: item.layout.type + brackets },
      finish: (decoded) => (decoded as unknown[]).map(item.finish),
    };
  }
  if (components) return tupleReader(components);
  if (type === 'string') return { layout: { type: 'bytes' }, finish: readText };
  if (type === 'bytes') return { layout: { type }, finish: (bytes) => bytes };
  const readWord = requireWordReader(key, type);
  return { layout: { type: 'bytes32' }, finish: (word) => readWord((word as Hex).slice(2)) };
}

export function requireWordReader(key: string, type: string): WordReader {
  const reader = wordReader(type);
  if (reader) return reader;
  const hint = 'If you do not need its event, name the others in `eventName`.';
  throw invalidArgument(
    `The ABI's argument ${key} is of type ${type}, which cannot be decoded`,
    hint,
  );
}

/**
 * Reads data whose arguments are one word each. Anything beyond the last is ignored, as Solidity's
 * own decoder ignores it.
 */
function wordsReader(readers: readonly WordReader[]): DataReader {
  const digits = readers.length * WORD_DIGITS;
  return (data) => {
    if (data.length - 2 < digits) {
      throw new Error(`its data has ${(data.length - 2) / 2} bytes, not ${digits / 2}`);
    }
    return readers.map((read, at) => {
      const start = 2 + at * WORD_DIGITS;
      return read(data.slice(start, start + WORD_DIGITS));
    });
  };
}

export function createDataReader(parameters: readonly Parameter[]): DataReader {
  const wordReaders = parameters.map(({ type }) => wordReader(type));
  if (wordReaders.every((reader) => reader !== undefined)) return wordsReader(wordReaders);

  const readers = parameters.map(readerOf);
  const layouts = readers.map(({ layout }) => layout);
  return (data) => {
    const decoded = decode(layouts, data) as readonly unknown[];
    return readers.map(({ finish }, at) => finish(decoded[at]));
  };
}
