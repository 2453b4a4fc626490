import { decodeValue } from '@millrace/core';
import * as c from '@millrace/core/codecs';

const PLAIN = /^-?\d{1,400}(?:\.\d{1,400})?$/;
const SCIENTIFIC = /^(-?)(\d{1,400})(?:\.(\d{1,400}))?e([+-]?\d{1,3})$/i;

function expand(text: string): string | undefined {
  const [, sign = '', whole, fraction = '', exponent] = SCIENTIFIC.exec(text) ?? [];
  if (whole === undefined) return undefined;
  const point = whole.length + Number(exponent);
  const digits = ('0'.repeat(Math.max(0, 1 - point)) + whole + fraction).padEnd(point, '0');
  const cut = Math.max(1, point);
  const rest = digits.slice(cut);
  const plain = sign + digits.slice(0, cut).replace(/^0+(?=\d)/, '') + (rest && `.${rest}`);
  return PLAIN.test(plain) ? plain : undefined;
}

/** A decimal string. An exponent is expanded, and any other spelling is kept as it is. */
export const decimal: c.DirectCodec<string> = /* @__PURE__ */ c.codec(
  'decimal',
  (input) =>
    (typeof input === 'string' && (PLAIN.test(input) ? input : expand(input))) ||
    c.reject('a decimal string', input),
);

/** A `decimal` with no minus sign. */
export const unsignedDecimal: c.DirectCodec<string> = /* @__PURE__ */ c.map(decimal, (text) =>
  text[0] === '-' ? c.reject('a decimal of zero or more', text) : text,
);

/** Whether a plain decimal is zero, in any spelling. */
export function isZero(text: string): boolean {
  for (let index = 0; index < text.length; index++) if (text.charCodeAt(index) > 48) return false;
  return true;
}

/**
 * `Number(text)`, several times as fast for a price. Up to 15 digits and their power of ten are
 * exact doubles, so one division rounds correctly.
 */
export function toDouble(text: string): number {
  if (text.length > 15) return Number(text);
  let digits = 0;
  let scale = 0;
  for (let index = 0; index < text.length; index++) {
    const digit = text.charCodeAt(index) - 48;
    if (digit >= 0 && digit <= 9) {
      digits = digits * 10 + digit;
      scale *= 10;
    } else if (digit === -2 && !scale && index) scale = 1;
    else return Number(text);
  }
  return digits / (scale || 1);
}

/** Both values as whole numbers of the finer one's unit. */
function align(a: string, b: string): [a: bigint, b: bigint, scale: number] {
  const [aWhole = '', aFraction = ''] = decodeValue(decimal, a).split('.');
  const [bWhole = '', bFraction = ''] = decodeValue(decimal, b).split('.');
  const scale = Math.max(aFraction.length, bFraction.length);
  return [
    BigInt(aWhole + aFraction.padEnd(scale, '0')),
    BigInt(bWhole + bFraction.padEnd(scale, '0')),
    scale,
  ];
}

/** Compares by value, exactly: -1, 0 or 1, as `sort` wants. */
export function compareDecimals(a: string, b: string): number {
  // Rounding to a double never reverses an order, so only ties need the slow path.
  const difference = toDouble(a) - toDouble(b);
  if (difference) return Math.sign(difference);
  if (a === b) return 0;
  const [x, y] = align(a, b);
  return x === y ? 0 : x < y ? -1 : 1;
}

/** The exact sum, with as many decimal places as the longer term. */
export function addDecimals(a: string, b: string): string {
  const [x, y, scale] = align(a, b);
  const sum = x + y;
  const digits = String(sum < 0n ? -sum : sum).padStart(scale + 1, '0');
  const text = scale ? `${digits.slice(0, -scale)}.${digits.slice(-scale)}` : digits;
  return sum < 0n ? `-${text}` : text;
}
