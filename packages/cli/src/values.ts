import { MillraceError, parseJson } from '@millrace/core';
import { InvalidArgumentError } from 'commander';

export const invalid = (summary: string, hint?: string): MillraceError =>
  new MillraceError('INVALID_ARGUMENT', summary, { hint });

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
const LONGEST_HOURS = 500;

/** Parses `500ms`, `30s`, `5m` or `2h` to milliseconds. A bare number is seconds. */
export function duration(text: string): number {
  const [, amount, unit = 's'] = /^(\d*\.?\d+) ?(ms|s|m|h)?$/.exec(text.trim().toLowerCase()) ?? [];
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
    throw new MillraceError('INVALID_ARGUMENT', `${name} is not JSON`, {
      hint: 'Put it in single quotes, with double quotes inside.',
    });
  }
}

/** A word is text, so that `latest` and `0x10` need no quotes. What looks like JSON must be. */
export function jsonOrText(text: string): unknown {
  const isJson = /^\s*([[{"]|(true|false|null|-?(0|[1-9]\d*)(\.\d+)?)\s*$)/.test(text);
  return isJson ? json('A parameter', text) : text;
}
