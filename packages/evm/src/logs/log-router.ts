import type { LogContents } from '../verifier.js';
import { matches, type Pattern, valueAt } from './pattern.js';

/** Finds who wants a log by lookup, so its cost does not grow with the filters that do not match. */
export interface LogRouter<Reader> {
  readonly add: (reader: Reader, patterns: readonly Pattern[]) => void;
  readonly remove: (reader: Reader, patterns: readonly Pattern[]) => void;
  /** Gives each reader once, however many of its patterns match. */
  readonly readersOf: (log: LogContents) => Reader[];
}

/** Patterns that allow any log are indexed at this position, under this one value. */
const NO_POSITION = -1;
const ANY_VALUE = '';

/**
 * The positions by which a pattern may be indexed, best first. An indexed argument, such as a
 * wallet, tells filters apart best, then the address (0), and the event's signature (1) least.
 */
const KEY_POSITIONS = [4, 3, 2, 0, 1];

function keyPositionOf(pattern: Pattern): number {
  return KEY_POSITIONS.find((position) => pattern[position]) ?? NO_POSITION;
}

export function createLogRouter<Reader>(): LogRouter<Reader> {
  /** The readers and their patterns, by key position and then by the value at that position. */
  const indexes = new Map<number, Map<string, Map<Reader, readonly Pattern[]>>>();

  function update(reader: Reader, patterns: readonly Pattern[], isAdded: boolean): void {
    for (const pattern of patterns) {
      const position = keyPositionOf(pattern);
      const index = indexes.get(position) ?? new Map<string, Map<Reader, readonly Pattern[]>>();
      indexes.set(position, index);
      for (const value of pattern[position] ?? [ANY_VALUE]) {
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
      const candidates = index.get(position === NO_POSITION ? ANY_VALUE : valueAt(log, position));
      for (const [reader, patterns] of candidates ?? []) {
        if (patterns.some((pattern) => matches(pattern, log))) found.push(reader);
      }
    }
    // A reader can be found twice only through two indexes.
    const mayHaveRepeats = indexes.size > 1 && found.length > 1;
    return mayHaveRepeats ? [...new Set(found)] : found;
  }

  return {
    add: (reader, patterns) => update(reader, patterns, true),
    remove: (reader, patterns) => update(reader, patterns, false),
    readersOf,
  };
}
