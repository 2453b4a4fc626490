// Evaluates a filter locally, for carriers such as Kafka that cannot filter on the server.
import { lowerCaseHex, normalizeFilter } from './normalize.js';
import type { Filter, FilterCondition } from './types.js';

type Test = (value: unknown) => boolean;

/** The number `digits × 10^exponent`. */
interface Decimal {
  readonly digits: bigint;
  readonly exponent: number;
}

const DECIMAL = /^(-?\d{1,4096})(?:\.(\d{1,4096}))?(?:e([+-]?\d{1,3}))?$/i;

function toDecimal(value: unknown): Decimal | undefined {
  if (typeof value === 'bigint') return { digits: value, exponent: 0 };
  if (typeof value !== 'string' && typeof value !== 'number') return undefined;
  const match = DECIMAL.exec(String(value));
  if (!match) return undefined;
  const [, whole = '', fraction = '', exponent = '0'] = match;
  return { digits: BigInt(whole + fraction), exponent: Number(exponent) - fraction.length };
}

function orderOf<T>(left: T, right: T): number {
  if (left < right) return -1;
  return left > right ? 1 : 0;
}

function orderOfDecimals(left: Decimal, right: Decimal): number {
  const lowest = Math.min(left.exponent, right.exponent);
  const scaled = ({ digits, exponent }: Decimal): bigint =>
    digits * 10n ** BigInt(exponent - lowest);
  return orderOf(scaled(left), scaled(right));
}

/** How a field's value stands to `wanted`: -1, 0 or 1, or `NaN` if they cannot be compared. */
function comparedWith(wanted: unknown): (found: unknown) => number {
  const amount = toDecimal(wanted);
  return (found) => {
    if (amount) {
      const other = toDecimal(found);
      return other ? orderOfDecimals(other, amount) : NaN;
    }
    if (typeof found === 'string' && typeof wanted === 'string') {
      return orderOf(lowerCaseHex(found), wanted);
    }
    return found === wanted ? 0 : NaN;
  };
}

/** Whether each operator holds, given how the field's value stands to the wanted one. */
const HOLDS = {
  '=': (order: number) => order === 0,
  '!=': (order: number) => order !== 0,
  '>': (order: number) => order > 0,
  '>=': (order: number) => order >= 0,
  '<': (order: number) => order < 0,
  '<=': (order: number) => order <= 0,
};

/** A watch list can hold thousands of addresses, so text is looked up rather than compared. */
function memberOf(values: readonly unknown[]): Test {
  const exactValues = new Set(values);
  // A number has many spellings, so numbers must still be compared one by one.
  const numberComparisons = values.filter(toDecimal).map(comparedWith);
  return (found) =>
    exactValues.has(typeof found === 'string' ? lowerCaseHex(found) : found) ||
    numberComparisons.some((compare) => compare(found) === 0);
}

function valueTest({ operator, value }: FilterCondition): Test {
  if (operator === 'exists') return (found) => (found != null) === value;
  if (operator === 'in') return memberOf(value);
  const compare = comparedWith(value);
  const holds = HOLDS[operator];
  return (found) => found != null && holds(compare(found));
}

function fieldOf(holder: unknown, key: string): unknown {
  if (typeof holder !== 'object' || holder === null) return undefined;
  return Object.hasOwn(holder, key) ? (holder as Record<string, unknown>)[key] : undefined;
}

function recordTest(filter: Filter): Test {
  if ('op' in filter) {
    const tests = filter.conditions.map(recordTest);
    return filter.op === 'AND'
      ? (record) => tests.every((test) => test(record))
      : (record) => tests.some((test) => test(record));
  }
  const path = filter.field.split('.');
  const test = valueTest(filter);
  return (record) => test(path.reduce(fieldOf, record));
}

/**
 * Evaluates a filter in this process. Numbers compare exactly, however they are spelled, and hex
 * in any case. A missing or null field fails every test but `exists: false`.
 */
export function compileFilter(filter: Filter): (record: unknown) => boolean {
  return recordTest(normalizeFilter(filter));
}
