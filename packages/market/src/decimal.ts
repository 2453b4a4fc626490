// Exact arithmetic on decimal strings, and the codecs that read them.
import { decodeValue } from '@millrace/core';
import * as c from '@millrace/core/codecs';
import { toDouble } from './to-double.js';

const PLAIN = /^-?\d{1,400}(?:\.\d{1,400})?$/;
const SCIENTIFIC = /^(-?)(\d{1,400})(?:\.(\d{1,400}))?e([+-]?\d{1,3})$/i;
const ZERO = 48;

/** Writes `7e-7` as `0.0000007`. Gives `undefined` for other text, or a result that is too long. */
function expandExponent(text: string): string | undefined {
  const match = SCIENTIFIC.exec(text);
  if (!match) return undefined;
  const [, sign = '', whole = '', fraction = '', exponent] = match;

  // `point` counts the digits before the decimal point. If the exponent has moved the point beyond
  // either end of the digits, zeros fill the space.
  const point = whole.length + Number(exponent);
  const leadingZeros = '0'.repeat(Math.max(0, 1 - point));
  const digits = (leadingZeros + whole + fraction).padEnd(point, '0');
  const wholeLength = Math.max(1, point);

  const newWhole = digits.slice(0, wholeLength).replace(/^0+(?=\d)/, '');
  const newFraction = digits.slice(wholeLength);
  const plain = newFraction ? `${sign}${newWhole}.${newFraction}` : sign + newWhole;
  return PLAIN.test(plain) ? plain : undefined;
}

/** A decimal string. An exponent is expanded, and any other spelling is kept as it is. */
export const decimal: c.DirectCodec<string> = /* @__PURE__ */ c.codec('decimal', (input) => {
  if (typeof input !== 'string') return c.reject('a decimal string', input);
  if (PLAIN.test(input)) return input;
  return expandExponent(input) ?? c.reject('a decimal string', input);
});

/** A `decimal` with no minus sign. */
export const unsignedDecimal: c.DirectCodec<string> = /* @__PURE__ */ c.map(decimal, (text) =>
  text[0] === '-' ? c.reject('a decimal of zero or more', text) : text,
);

/** Whether a plain decimal is zero, in any spelling. */
export function isZero(text: string): boolean {
  // The sign and the point come before `0` in ASCII, so only the digits 1 to 9 come after it.
  for (let index = 0; index < text.length; index++) {
    if (text.charCodeAt(index) > ZERO) return false;
  }
  return true;
}

/** Two decimals as whole numbers of one unit, which has `places` decimal places. */
interface Aligned {
  readonly left: bigint;
  readonly right: bigint;
  readonly places: number;
}

function align(a: string, b: string): Aligned {
  const [aWhole = '', aFraction = ''] = decodeValue(decimal, a).split('.');
  const [bWhole = '', bFraction = ''] = decodeValue(decimal, b).split('.');
  const places = Math.max(aFraction.length, bFraction.length);
  return {
    left: BigInt(aWhole + aFraction.padEnd(places, '0')),
    right: BigInt(bWhole + bFraction.padEnd(places, '0')),
    places,
  };
}

/** Compares by value, exactly: -1, 0 or 1, as `sort` wants. */
export function compareDecimals(a: string, b: string): number {
  // Rounding to a double never reverses an order, so only ties need the slow path.
  const difference = toDouble(a) - toDouble(b);
  // The difference is `NaN` if both overflow a double or one is malformed. That goes the slow way too.
  if (difference) return Math.sign(difference);
  if (a === b) return 0;
  const { left, right } = align(a, b);
  if (left === right) return 0;
  return left < right ? -1 : 1;
}

/** The exact sum, with as many decimal places as the longer term. */
export function addDecimals(a: string, b: string): string {
  const { left, right, places } = align(a, b);
  const sum = left + right;
  const digits = String(sum < 0n ? -sum : sum).padStart(places + 1, '0');
  const text = places > 0 ? `${digits.slice(0, -places)}.${digits.slice(-places)}` : digits;
  return sum < 0n ? `-${text}` : text;
}
