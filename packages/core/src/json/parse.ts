import { MillraceError } from '../errors.js';
import { requireHeap } from '../heap.js';
import { exactInteger } from './integer.js';
import { checkShape, MAX_DEPTH, tooDeep } from './limits.js';
import { findLiterals, MAX_KEYS, quoteNumbers } from './literals.js';

type Holder = Record<string | number, unknown>;
/** Where a rounded number sits in the parsed value. */
type Slot = readonly [holder: Holder, key: string | number];

/** Below this size even the deepest nesting is cheap to parse and refuse afterwards. */
const PRECHECK_LENGTH = 1 << 20;
/** The most heap, in bytes, that it takes to make one number exact, or to quote it. */
const [EXACT_COST, QUOTED_COST] = [320, 160];

/** Editors on Windows begin a file with a byte order mark, which RFC 8259 lets a parser ignore. */
const withoutMark = (text: string): string => (text[0] === '\uFEFF' ? text.slice(1) : text);

function parseNative(text: string): unknown {
  if (text.length > PRECHECK_LENGTH) checkShape(text);
  try {
    return JSON.parse(text);
  } catch {
    // The native message quotes a piece of the text, which may be a piece of a key.
    throw new MillraceError('DECODE_FAILED', text ? 'not valid JSON' : 'empty, so not JSON');
  }
}

const isRounded = (value: number): boolean => Math.abs(value) > Number.MAX_SAFE_INTEGER;

function addSlot(slots: Slot[], slot: Slot): void {
  if (slots.push(slot) % 4096 === 0) requireHeap('The JSON', slots.length * EXACT_COST);
}

function findRounded(holder: Holder, depth: number, slots: Slot[]): void {
  if (depth > MAX_DEPTH) throw tooDeep();
  if (Array.isArray(holder)) {
    for (let index = 0; index < holder.length; index++) {
      const value: unknown = holder[index];
      if (typeof value === 'object') {
        if (value) findRounded(value as Holder, depth + 1, slots);
      } else if (typeof value === 'number' && isRounded(value)) addSlot(slots, [holder, index]);
    }
    return;
  }
  for (const key in holder) {
    const value = holder[key];
    if (typeof value === 'object') {
      if (value) findRounded(value as Holder, depth + 1, slots);
    } else if (typeof value === 'number' && isRounded(value)) addSlot(slots, [holder, key]);
  }
}

/** Maps each large double to the literal it came from, unless two literals share a double. */
function byValue(literals: readonly string[]): Map<number, string> | undefined {
  const map = new Map<number, string>();
  for (const literal of literals) {
    const value = Number(literal);
    if (!isRounded(value)) continue;
    if ((map.get(value) ?? literal) !== literal) return undefined;
    map.set(value, literal);
  }
  return map;
}

/** Puts the exact values in their slots, or gives `false` if the literals are ambiguous. */
function restore(text: string, slots: readonly Slot[]): boolean {
  const keys: (string | number)[] = [];
  for (const [, key] of slots) if (keys.length <= MAX_KEYS && !keys.includes(key)) keys.push(key);
  const literals = findLiterals(text, keys);
  const map = literals.length > 1 ? byValue(literals) : null;
  if (map === undefined) return false;
  for (const [holder, key] of slots) {
    const rounded = holder[key] as number;
    holder[key] = exactInteger((map ? map.get(rounded) : literals[0]) as string) ?? rounded;
  }
  return true;
}

/** Walks a value beside its twin, in which each number is its literal. */
function restoreFromTwin(value: unknown, twin: unknown): unknown {
  if (typeof value === 'number' && isRounded(value)) return exactInteger(twin as string) ?? value;
  if (typeof value === 'object' && value) {
    const holder = value as Holder;
    for (const key of Object.keys(holder)) {
      holder[key] = restoreFromTwin(holder[key], (twin as Holder)[key]);
    }
  }
  return value;
}

/**
 * `JSON.parse`, except that an integer beyond 2^53 becomes a `bigint`, however it is spelled.
 * Throws `DECODE_FAILED`, or `LIMIT_EXCEEDED` beyond 256 levels, 4,096 digits, an exponent of 400
 * or half of the heap.
 */
export function parseJson(json: string): unknown {
  const text = withoutMark(json);
  const value = parseNative(text);
  if (typeof value !== 'object' || !value) {
    return typeof value === 'number' ? restoreFromTwin(value, text.trim()) : value;
  }
  // Walking the result is much cheaper than scanning the text, and usually finds nothing.
  const slots: Slot[] = [];
  findRounded(value as Holder, 1, slots);
  if (slots.length === 0 || restore(text, slots)) return value;
  if (text.length > PRECHECK_LENGTH) checkShape(text, QUOTED_COST);
  return restoreFromTwin(value, JSON.parse(quoteNumbers(text)));
}

/** Like `parseJson`, but every number becomes a string, spelled as it was in the text. */
export function parseJsonVerbatim(json: string): unknown {
  const text = withoutMark(json);
  checkShape(text, QUOTED_COST);
  // Quoting would hide a malformed number such as `01`.
  parseNative(text);
  return JSON.parse(quoteNumbers(text));
}
