import type { DataFrame } from './frames.js';

const COMMA = 44;
const MINUS = 45;
const POINT = 46;
const ZERO = 48;
const NINE = 57;
const OPEN = 91;
const CLOSE = 93;
/** Keeps whole numbers exact as doubles. */
const MAX_WHOLE_DIGITS = 15;
const MAX_FRACTION_DIGITS = 40;

/** Where the next character is read. Scanning is synchronous, so one cursor serves every socket. */
let at = 0;

function skip(text: string, code: number): boolean {
  if (at >= text.length || text.charCodeAt(at) !== code) return false;
  at++;
  return true;
}

/** Reads digits, and gives their value, or -1 if there are none or too many. */
function digits(text: string, most: number): number {
  const start = at;
  let index = start;
  let value = 0;
  for (; index < text.length; index++) {
    const code = text.charCodeAt(index);
    if (code < ZERO || code > NINE) break;
    value = value * 10 + code - ZERO;
  }
  at = index;
  return index > start && index - start <= most ? value : -1;
}

function whole(text: string): number {
  const start = at;
  const value = digits(text, MAX_WHOLE_DIGITS);
  return at > start + 1 && text.charCodeAt(start) === ZERO ? -1 : value;
}

/** Reads a decimal and the character that must end it. */
function plain(text: string, mayBeNegative: boolean, terminator: number): string | undefined {
  const start = at;
  if (mayBeNegative) skip(text, MINUS);
  if (whole(text) < 0 || (skip(text, POINT) && digits(text, MAX_FRACTION_DIGITS) < 0)) return;
  return skip(text, terminator) ? text.slice(start, at - 1) : undefined;
}

/** Reads a row whose opening bracket is behind. */
function row(text: string): string[] | undefined {
  const first = plain(text, false, COMMA);
  const second = first && plain(text, false, COMMA);
  const third = second && plain(text, true, CLOSE);
  return third ? [first, second, third] : undefined;
}

function rows(text: string): string[][] | undefined {
  const all: string[][] = [];
  do {
    const next = skip(text, OPEN) && row(text);
    if (!next) return undefined;
    all.push(next);
  } while (skip(text, COMMA));
  return skip(text, CLOSE) ? all : undefined;
}

/**
 * Nearly all traffic is `[chanId,[a,b,c],sequence]`, or a snapshot of such rows. One pass reads it
 * many times as fast as a general parser that keeps the spelling of numbers. Any other frame, such
 * as one with an exponent or a space, gives `undefined`.
 */
export function scanBookFrame(text: string): DataFrame | undefined {
  at = 0;
  const chanId = skip(text, OPEN) ? whole(text) : -1;
  if (chanId < 0 || !skip(text, COMMA) || !skip(text, OPEN)) return undefined;
  const body = text.charCodeAt(at) === OPEN ? rows(text) : row(text);
  const sequence = skip(text, COMMA) ? whole(text) : undefined;
  if (!body || sequence === -1 || !skip(text, CLOSE) || at < text.length) return undefined;
  return { event: undefined, chanId, label: undefined, body, sequence, hasPlainRows: true };
}
