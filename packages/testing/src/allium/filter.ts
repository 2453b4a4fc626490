/** Allium's stream filters: conditions on a record's fields, combined by `AND` and `OR`. */
import { isObject } from '@millrace/core/codecs';

export type Predicate = (value: unknown) => boolean;

const INTEGER = /^-?\d+$/;
const DECIMAL = /^-?\d+\.\d+$/;

/** Numbers and numeric strings as numbers, with integers kept exact. Anything else is `NaN`. */
function asNumber(value: unknown): bigint | number {
  if (typeof value === 'bigint' || typeof value === 'number') return value;
  if (typeof value !== 'string') return NaN;
  if (INTEGER.test(value)) return BigInt(value);
  return DECIMAL.test(value) ? Number(value) : NaN;
}

/** Negative, zero or positive, or `NaN` for values that have no order. Letter case counts. */
function compare(left: unknown, right: unknown): number {
  if (left === right) return 0;
  const leftNumber = asNumber(left);
  const rightNumber = asNumber(right);
  if (!Number.isNaN(leftNumber) && !Number.isNaN(rightNumber)) {
    if (leftNumber < rightNumber) return -1;
    return leftNumber > rightNumber ? 1 : 0;
  }
  if (typeof left !== 'string' || typeof right !== 'string') return NaN;
  return left < right ? -1 : 1;
}

/** Each operator, as a test of what `compare` returns. */
const COMPARISONS = new Map<unknown, (sign: number) => boolean>([
  ['=', (sign) => sign === 0],
  ['!=', (sign) => sign !== 0],
  ['>', (sign) => sign > 0],
  ['>=', (sign) => sign >= 0],
  ['<', (sign) => sign < 0],
  ['<=', (sign) => sign <= 0],
]);

const isPresent: Predicate = (value) => value !== undefined && value !== null;

/** The test that one condition makes of a field's value. */
function readCondition(operator: unknown, operand: unknown): Predicate {
  if (operator === 'exists' && typeof operand === 'boolean') {
    return (value) => isPresent(value) === operand;
  }
  if (operator === 'in' && Array.isArray(operand)) {
    return (value) => operand.some((item) => compare(value, item) === 0);
  }
  const holds = COMPARISONS.get(operator);
  if (!holds || operand === undefined || typeof operand === 'object') {
    throw new Error('invalid filter');
  }
  return (value) => isPresent(value) && holds(compare(value, operand));
}

/** The value at a dotted path, such as `fee.amount`. */
function valueAt(record: unknown, path: string): unknown {
  let value = record;
  for (const key of path.split('.')) value = isObject(value) ? value[key] : undefined;
  return value;
}

/** Turns the `data` of a `setFilter` frame into a test of records, or throws. */
export function readFilter(filter: unknown): Predicate {
  if (!isObject(filter)) throw new Error('invalid filter');
  const { op, conditions, field, operator, value } = filter;
  if (Array.isArray(conditions) && (op === 'AND' || op === 'OR')) {
    const parts = conditions.map(readFilter);
    if (op === 'AND') return (record) => parts.every((passes) => passes(record));
    return (record) => parts.some((passes) => passes(record));
  }
  if (typeof field !== 'string') throw new Error('invalid filter');
  const passes = readCondition(operator, value);
  return (record) => passes(valueAt(record, field));
}
