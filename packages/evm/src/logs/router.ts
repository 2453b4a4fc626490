import type { LogContents } from '../verifier.js';
import { matches, type Pattern, valueAt } from './pattern.js';

/** Finds who wants a log by lookup, so its cost does not grow with the filters that do not match. */
export interface LogRouter<Reader> {
  readonly add: (reader: Reader, patterns: readonly Pattern[]) => void;
  readonly remove: (reader: Reader, patterns: readonly Pattern[]) => void;
  /** Gives each reader once, however many of its patterns match. */
  readonly readersOf: (log: LogContents) => Reader[];
}

const ANYTHING = [''];

/**
 * The position by which a pattern is indexed. An indexed argument, such as a wallet, tells filters
 * apart best, then the address, and the event's signature least.
 */
function keyPositionOf(pattern: Pattern): number {
  return [4, 3, 2, 0, 1].find((position) => pattern[position]) ?? -1;
}

export function createLogRouter<Reader>(): LogRouter<Reader> {
  /** By position, and then by the value there. Patterns that allow anything are at position -1. */
  const indexes = new Map<number, Map<string, Map<Reader, readonly Pattern[]>>>();

  function update(reader: Reader, patterns: readonly Pattern[], isAdded: boolean): void {
    for (const pattern of patterns) {
      const position = keyPositionOf(pattern);
      const index = indexes.get(position) ?? new Map<string, Map<Reader, readonly Pattern[]>>();
      indexes.set(position, index);
      for (const value of pattern[position] ?? ANYTHING) {
        const readers = index.get(value) ?? new Map<Reader, readonly Pattern[]>();
        if (isAdded) readers.set(reader, [...(readers.get(reader) ?? []), pattern]);
        else readers.delete(reader);
        if (readers.size) index.set(value, readers);
        else index.delete(value);
      }
    }
  }

  function readersOf(log: LogContents): Reader[] {
    const found: Reader[] = [];
    for (const [position, index] of indexes) {
      const candidates = index.get(position < 0 ? '' : valueAt(log, position));
      for (const [reader, patterns] of candidates ?? []) {
        if (patterns.some((pattern) => matches(pattern, log))) found.push(reader);
      }
    }
    return indexes.size > 1 && found.length > 1 ? [...new Set(found)] : found;
  }

  return {
    add: (reader, patterns) => update(reader, patterns, true),
    remove: (reader, patterns) => update(reader, patterns, false),
    readersOf,
  };
}
