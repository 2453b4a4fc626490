/**
 * Exact JSON at close to the speed of `JSON.parse`, which does the parsing:
 *
 * 1. The parsed value is searched for numbers beyond 2^53, which have been rounded. Most have none.
 * 2. The text is searched for their literals, and each is matched to the number that it rounds to.
 * 3. If two literals round to the same number, the text is parsed again with all numbers quoted.
 */
import { MillraceError } from '../errors.js';
import { requireHeap } from '../heap.js';
import { exactInteger } from './integer.js';
import { checkShape, MAX_DEPTH, tooDeep } from './limits.js';
import { findLiterals, MAX_KEYS, quoteNumbers } from './literals.js';

type Holder = Record<string | number, unknown>;
/** Where a rounded number sits in the parsed value. */
type Slot = readonly [holder: Holder, key: string | number];

/** Below this size even the deepest nesting is cheap to parse and refuse afterwards. */
const PRECHECK_LENGTH = 1024 * 1024;
/** The most heap, in bytes, that it takes to make one number exact. */
const EXACT_COST = 320;
/** The most heap, in bytes, that it takes to quote one number. */
const QUOTED_COST = 160;
const SLOTS_PER_HEAP_CHECK = 4096;

/** Editors on Windows begin a file with a byte order mark, which RFC 8259 lets a parser ignore. */
const withoutBom = (text: string): string => (text[0] === '\uFEFF' ? text.slice(1) : text);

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
  slots.push(slot);
  if (slots.length % SLOTS_PER_HEAP_CHECK === 0) requireHeap('The JSON', slots.length * EXACT_COST);
}

/**
 * Adds the slot of each rounded number to `slots`. Every message is walked like this, so arrays and
 * objects each have a plain loop that allocates nothing.
 */
function findRounded(holder: Holder, depth: number, slots: Slot[]): void {
  if (depth > MAX_DEPTH) throw tooDeep();
  if (Array.isArray(holder)) {
    for (let index = 0; index < holder.length; index++) {
      const value: unknown = holder[index];
      if (typeof value === 'object') {
        if (value) findRounded(value as Holder, depth + 1, slots);
      } else if (typeof value === 'number' && isRounded(value)) {
        addSlot(slots, [holder, index]);
      }
    }
    return;
  }
  for (const key in holder) {
    const value = holder[key];
    if (typeof value === 'object') {
      if (value) findRounded(value as Holder, depth + 1, slots);
    } else if (typeof value === 'number' && isRounded(value)) {
      addSlot(slots, [holder, key]);
    }
  }
}

/** Maps each large double to the literal it came from, unless two literals share a double. */
function indexByValue(literals: readonly string[]): Map<number, string> | undefined {
  const byValue = new Map<number, string>();
  for (const literal of literals) {
    const value = Number(literal);
    if (!isRounded(value)) continue;
    const earlier = byValue.get(value);
    if (earlier !== undefined && earlier !== literal) return undefined;
    byValue.set(value, literal);
  }
  return byValue;
}

/** The distinct keys of these slots. It stops once they are too many to be searched for one by one. */
function keysOf(slots: readonly Slot[]): (string | number)[] {
  const keys: (string | number)[] = [];
  for (const [, key] of slots) {
    if (!keys.includes(key)) keys.push(key);
    if (keys.length > MAX_KEYS) break;
  }
  return keys;
}

/** Puts the exact values in their slots. Returns `false`, and changes nothing, if it cannot be sure. */
function restoreFromLiterals(text: string, slots: readonly Slot[]): boolean {
  const literals = findLiterals(text, keysOf(slots));
  // Most often there is only one literal, which needs no matching.
  const needsMatching = literals.length > 1;
  const byValue = needsMatching ? indexByValue(literals) : undefined;
  if (needsMatching && !byValue) return false;
  for (const [holder, key] of slots) {
    const rounded = holder[key] as number;
    const literal = byValue ? byValue.get(rounded) : literals[0];
    // A large number with a fraction is no integer, and stays as it is.
    holder[key] = exactInteger(literal as string) ?? rounded;
  }
  return true;
}

/** Makes a value exact from `quoted`, which is the same value with each number as its literal. */
function restoreFromQuoted(value: unknown, quoted: unknown): unknown {
  if (typeof value === 'number' && isRounded(value)) return exactInteger(quoted as string) ?? value;
  if (typeof value === 'object' && value) {
    const holder = value as Holder;
    for (const key of Object.keys(holder)) {
      holder[key] = restoreFromQuoted(holder[key], (quoted as Holder)[key]);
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
  const text = withoutBom(json);
  const value = parseNative(text);
  if (typeof value !== 'object' || !value) {
    return typeof value === 'number' ? restoreFromQuoted(value, text.trim()) : value;
  }
  // Walking the result is much cheaper than scanning the text, and usually finds nothing.
  const slots: Slot[] = [];
  findRounded(value as Holder, 1, slots);
  if (slots.length === 0) return value;
  const isRestored = restoreFromLiterals(text, slots);
  if (isRestored) return value;
  if (text.length > PRECHECK_LENGTH) checkShape(text, QUOTED_COST);
  return restoreFromQuoted(value, JSON.parse(quoteNumbers(text)));
}

/** Like `parseJson`, but every number becomes a string, spelled as it was in the text. */
export function parseJsonVerbatim(json: string): unknown {
  const text = withoutBom(json);
  checkShape(text, QUOTED_COST);
  // Quoting would hide a malformed number such as `01`.
  parseNative(text);
  return JSON.parse(quoteNumbers(text));
}
