import { MillraceError } from '../errors.js';
import { MAX_DIGITS, MAX_EXPONENT } from './limits.js';

const PLAIN = /^-?\d+$/;
const SCIENTIFIC = /^(-?)(\d+)(?:\.(\d+))?(?:e([+-]?\d+))?$/i;

/** The exact integer that a decimal literal such as `1e+43` spells, if it spells one. */
export function exactInteger(literal: string): bigint | undefined {
  if (literal.length <= MAX_DIGITS && PLAIN.test(literal)) return BigInt(literal);
  const parts = SCIENTIFIC.exec(literal);
  if (!parts) return undefined;
  const [, sign = '', whole = '', fraction = '', exponent = '0'] = parts;
  const digits = whole + fraction;
  // The exponent moves the decimal point, which leaves this many digits before it.
  const length = whole.length + Number(exponent);
  if (length > MAX_DIGITS) {
    throw new MillraceError('LIMIT_EXCEEDED', `A number has more than ${MAX_DIGITS} digits`);
  }
  if (Number(exponent) > MAX_EXPONENT) {
    throw new MillraceError('LIMIT_EXCEEDED', `A number has an exponent above ${MAX_EXPONENT}`);
  }
  const point = Math.max(length, 0);
  const hasFraction = /[1-9]/.test(digits.slice(point));
  if (hasFraction) return undefined;
  const integerDigits = digits.slice(0, point).padEnd(point, '0');
  return BigInt(sign + (integerDigits || '0'));
}
