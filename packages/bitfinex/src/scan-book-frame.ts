/*
 * This file exists only for speed. Nearly all of Bitfinex's traffic is `[chanId,[a,b,c],sequence]`
 * or a snapshot of such rows, and one pass over the text both parses and checks those frames.
 *
 * With the general parser alone, the Bitfinex replays of `pnpm bench:books` take about 2.4 times the
 * CPU time. To measure that, leave out the call of `scanBookFrame` in parse-frame.ts.
 */
import type { DataFrame } from './frames.js';

const COMMA = 44;
const MINUS = 45;
const POINT = 46;
const ZERO = 48;
const NINE = 57;
const OPENING_BRACKET = 91;
const CLOSING_BRACKET = 93;

/** A whole number of up to 15 digits is exact as a double. */
const MAX_WHOLE_DIGITS = 15;
const MAX_FRACTION_DIGITS = 40;
const NO_NUMBER = -1;

/** Where the next character is read. Scanning is synchronous, so one cursor serves every socket. */
let cursor = 0;

/** Steps over the next character if it is the expected one, and says whether it was. */
function accept(text: string, expected: number): boolean {
  if (cursor >= text.length || text.charCodeAt(cursor) !== expected) return false;
  cursor++;
  return true;
}

/** Gives the value of the digits at the cursor, or `NO_NUMBER` if there are none or too many. */
function readDigits(text: string, maxCount: number): number {
  const start = cursor;
  let end = start;
  let value = 0;
  while (end < text.length) {
    const code = text.charCodeAt(end);
    if (code < ZERO || code > NINE) break;
    value = value * 10 + code - ZERO;
    end++;
  }
  cursor = end;
  return end > start && end - start <= maxCount ? value : NO_NUMBER;
}

function readWholeNumber(text: string): number {
  const start = cursor;
  const value = readDigits(text, MAX_WHOLE_DIGITS);
  // JSON allows no leading zero.
  const hasLeadingZero = cursor > start + 1 && text.charCodeAt(start) === ZERO;
  return hasLeadingZero ? NO_NUMBER : value;
}

/** Gives the text of a decimal, and steps over the character that must follow it. */
function readDecimal(text: string, mayBeNegative: boolean, terminator: number): string | undefined {
  const start = cursor;
  if (mayBeNegative) accept(text, MINUS);
  if (readWholeNumber(text) === NO_NUMBER) return undefined;
  if (accept(text, POINT) && readDigits(text, MAX_FRACTION_DIGITS) === NO_NUMBER) return undefined;
  if (!accept(text, terminator)) return undefined;
  return text.slice(start, cursor - 1);
}

/** Reads `a,b,c]`, the rest of a row after its opening bracket. */
function readRow(text: string): string[] | undefined {
  const first = readDecimal(text, false, COMMA);
  if (first === undefined) return undefined;
  const second = readDecimal(text, false, COMMA);
  if (second === undefined) return undefined;
  const third = readDecimal(text, true, CLOSING_BRACKET);
  if (third === undefined) return undefined;
  return [first, second, third];
}

/** Reads `[a,b,c],[a,b,c]]`, the rest of a snapshot after its opening bracket. */
function readRows(text: string): string[][] | undefined {
  const rows: string[][] = [];
  do {
    if (!accept(text, OPENING_BRACKET)) return undefined;
    const row = readRow(text);
    if (!row) return undefined;
    rows.push(row);
  } while (accept(text, COMMA));
  return accept(text, CLOSING_BRACKET) ? rows : undefined;
}

/**
 * Reads a book update or snapshot in its usual spelling. Any other frame, such as one with an
 * exponent or a space, gives `undefined` and is left to the general parser.
 */
export function scanBookFrame(text: string): DataFrame | undefined {
  cursor = 0;
  if (!accept(text, OPENING_BRACKET)) return undefined;
  const chanId = readWholeNumber(text);
  if (chanId === NO_NUMBER) return undefined;

  if (!accept(text, COMMA) || !accept(text, OPENING_BRACKET)) return undefined;
  const body = text.charCodeAt(cursor) === OPENING_BRACKET ? readRows(text) : readRow(text);
  if (!body) return undefined;

  const sequence = accept(text, COMMA) ? readWholeNumber(text) : undefined;
  if (sequence === NO_NUMBER) return undefined;

  if (!accept(text, CLOSING_BRACKET) || cursor < text.length) return undefined;
  return { event: undefined, chanId, label: undefined, body, sequence, hasPlainRows: true };
}
