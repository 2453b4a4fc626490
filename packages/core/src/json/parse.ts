import { MillraceError } from '../errors.js';
import { exactInteger } from './integer.js';
import { checkDepth, endOfString, MAX_DEPTH, tooDeep } from './limits.js';

type Holder = Record<string | number, unknown>;
/** Where a rounded number sits in the parsed value. */
type Slot = readonly [holder: Holder, key: string | number];

/** Below this size even the deepest nesting is cheap to parse and refuse afterwards. */
const PRECHECK_LENGTH = 1 << 20;

/** Matches every number that can exceed 2^53, and sometimes a look-alike inside a string. */
const LARGE_LITERAL = /[:,[]\s*(-?\d(?:\d{15}|[\d.]*[eE])[\d.eE+-]*)/g;

function parseNative(text: string): unknown {
  if (text.length > PRECHECK_LENGTH) checkDepth(text);
  try {
    return JSON.parse(text);
  } catch {
    // The native message quotes a piece of the text, which may be a piece of a key.
    throw new MillraceError('DECODE_FAILED', text ? 'not valid JSON' : 'empty, so not JSON');
  }
}

const isRounded = (value: number): boolean => Math.abs(value) > Number.MAX_SAFE_INTEGER;

function findRounded(holder: Holder, depth: number, slots: Slot[]): void {
  if (depth > MAX_DEPTH) throw tooDeep();
  if (Array.isArray(holder)) {
    for (let index = 0; index < holder.length; index++) {
      const value: unknown = holder[index];
      if (typeof value === 'object') {
        if (value) findRounded(value as Holder, depth + 1, slots);
      } else if (typeof value === 'number' && isRounded(value)) slots.push([holder, index]);
    }
    return;
  }
  for (const key in holder) {
    const value = holder[key];
    if (typeof value === 'object') {
      if (value) findRounded(value as Holder, depth + 1, slots);
    } else if (typeof value === 'number' && isRounded(value)) slots.push([holder, key]);
  }
}

/** Maps each large double to the literal it came from, unless two literals share a double. */
function literalsByValue(text: string): Map<number, string> | undefined {
  const literals = new Map<number, string>();
  LARGE_LITERAL.lastIndex = 0;
  for (let match = LARGE_LITERAL.exec(text); match; match = LARGE_LITERAL.exec(text)) {
    const literal = match[1] as string;
    const value = Number(literal);
    if (!isRounded(value)) continue;
    if ((literals.get(value) ?? literal) !== literal) return undefined;
    literals.set(value, literal);
  }
  return literals;
}

/** Puts quotes around every number of a valid JSON text. */
function quoteNumbers(text: string): string {
  const token = /"|-?\d[\d.eE+-]*/g;
  let quoted = '';
  let copied = 0;
  for (let match = token.exec(text); match; match = token.exec(text)) {
    if (match[0] === '"') token.lastIndex = endOfString(text, match.index) + 1;
    else {
      quoted += `${text.slice(copied, match.index)}"${match[0]}"`;
      copied = token.lastIndex;
    }
  }
  return quoted + text.slice(copied);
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
 * Throws `DECODE_FAILED`, or `LIMIT_EXCEEDED` beyond 256 levels or 4,096 digits.
 */
export function parseJson(text: string): unknown {
  const value = parseNative(text);
  if (typeof value !== 'object' || !value) {
    return typeof value === 'number' ? restoreFromTwin(value, text.trim()) : value;
  }
  // Walking the result is much cheaper than scanning the text, and usually finds nothing.
  const slots: Slot[] = [];
  findRounded(value as Holder, 1, slots);
  if (slots.length === 0) return value;

  const literals = literalsByValue(text);
  if (!literals) return restoreFromTwin(value, JSON.parse(quoteNumbers(text)));
  for (const [holder, key] of slots) {
    const rounded = holder[key] as number;
    holder[key] = exactInteger(literals.get(rounded) as string) ?? rounded;
  }
  return value;
}

/** Like `parseJson`, but every number becomes a string, spelled as it was in the text. */
export function parseJsonVerbatim(text: string): unknown {
  checkDepth(text);
  // Quoting would hide a malformed number such as `01`.
  parseNative(text);
  return JSON.parse(quoteNumbers(text));
}
