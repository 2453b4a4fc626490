// Parsers for the values of options and arguments.
import { parseJson } from '@millrace/core';
import { invalidArgument } from '@millrace/core/internal';
import { InvalidArgumentError } from 'commander';

/** Parses an option that is a whole number. `19_000_000`, `19,000,000` and `0x10` are fine. */
export function wholeNumber(
  minimum: number,
  maximum = Number.MAX_SAFE_INTEGER,
): (text: string) => number {
  return (text) => {
    const isWhole = /^(\d+(_\d+)*|\d{1,3}(,\d{3})+|0x[\da-f]+)$/i.test(text.trim());
    const value = isWhole ? Number(text.replace(/[_,]/g, '')) : NaN;
    if (value >= minimum && value <= maximum) return value;
    const range =
      maximum < Number.MAX_SAFE_INTEGER ? `from ${minimum} to ${maximum}` : `${minimum} or more`;
    throw new InvalidArgumentError(`It must be a whole number, ${range}.`);
  };
}

export function positiveNumber(text: string): number {
  if (Number(text) > 0) return Number(text);
  throw new InvalidArgumentError('It must be a number above 0.');
}

const UNIT_MS: Record<string, number> = { ms: 1, s: 1000, m: 60_000, h: 3_600_000 };
const DURATION = /^(?<amount>\d*\.?\d+) ?(?<unit>ms|s|m|h)?$/;
/** A timer cannot wait much longer than this. */
const LONGEST_HOURS = 500;

/** Parses `500ms`, `30s`, `5m` or `2h` to milliseconds. A bare number is seconds. */
export function duration(text: string): number {
  const match = DURATION.exec(text.trim().toLowerCase());
  const { amount, unit = 's' } = match?.groups ?? {};
  // Text that does not match gives NaN, which fails the comparison below.
  const ms = Number(amount) * (UNIT_MS[unit] ?? NaN);
  if (ms <= LONGEST_HOURS * 3_600_000) return ms;
  throw new InvalidArgumentError(`It must be like 500ms, 30s, 5m or 2h, up to ${LONGEST_HOURS}h.`);
}

/** Gathers an option that may be repeated. */
export function repeated(text: string, earlier: string[] = []): string[] {
  return [...earlier, text];
}

/** Gathers an option that may be repeated, or hold several values between commas. */
export function list(text: string, earlier: string[] = []): string[] {
  return [...earlier, ...text.split(',').map((item) => item.trim())];
}

/** Parses an argument as exact JSON. It is not quoted back, since it may hold a key. */
export function json(name: string, text: string): unknown {
  try {
    return parseJson(text);
  } catch {
    throw invalidArgument(
      `${name} is not JSON`,
      'Put it in single quotes, with double quotes inside.',
    );
  }
}

const JSON_OPENING = /^\s*[[{"]/;
const JSON_LITERAL = /^\s*(true|false|null|-?(0|[1-9]\d*)(\.\d+)?)\s*$/;

/** A word is text, so that `latest` and `0x10` need no quotes. What looks like JSON must be valid. */
export function jsonOrText(text: string): unknown {
  const isJson = JSON_OPENING.test(text) || JSON_LITERAL.test(text);
  return isJson ? json('A parameter', text) : text;
}
