import { isObject } from '@millrace/core/codecs';

type Test = (record: unknown) => boolean;

const WHOLE = /^-?\d+$/;

function asNumber(value: unknown): bigint | number {
  if (typeof value === 'bigint' || typeof value === 'number') return value;
  if (typeof value !== 'string' || !/^-?\d+(\.\d+)?$/.test(value)) return NaN;
  return WHOLE.test(value) ? BigInt(value) : Number(value);
}

/** Negative, zero or positive, or `NaN` for values that have no order. Letter case counts. */
function order(left: unknown, right: unknown): number {
  if (left === right) return 0;
  const [a, b] = [asNumber(left), asNumber(right)];
  if (!Number.isNaN(a) && !Number.isNaN(b)) return a < b ? -1 : Number(a > b);
  if (typeof left !== 'string' || typeof right !== 'string') return NaN;
  return left < right ? -1 : 1;
}

const COMPARISONS = new Map<unknown, (sign: number) => boolean>([
  ['=', (sign) => sign === 0],
  ['!=', (sign) => sign !== 0],
  ['>', (sign) => sign > 0],
  ['>=', (sign) => sign >= 0],
  ['<', (sign) => sign < 0],
  ['<=', (sign) => sign <= 0],
]);

function valueTest(operator: unknown, value: unknown): Test {
  if (operator === 'exists' && typeof value === 'boolean') {
    return (found) => (found != null) === value;
  }
  if (operator === 'in' && Array.isArray(value)) {
    return (found) => value.some((item) => order(found, item) === 0);
  }
  const holds = COMPARISONS.get(operator);
  if (!holds || value === undefined || typeof value === 'object') throw new Error('invalid filter');
  return (found) => found != null && holds(order(found, value));
}

/** Turns the `data` of a `setFilter` frame into a test, or throws. */
export function readFilter(filter: unknown): Test {
  if (!isObject(filter)) throw new Error('invalid filter');
  const { op, conditions, field, operator, value } = filter;
  if (Array.isArray(conditions) && (op === 'AND' || op === 'OR')) {
    const tests = conditions.map(readFilter);
    return (record) => tests[op === 'AND' ? 'every' : 'some']((test) => test(record));
  }
  if (typeof field !== 'string') throw new Error('invalid filter');
  const test = valueTest(operator, value);
  const step = (at: unknown, key: string): unknown => (isObject(at) ? at[key] : undefined);
  return (record) => test(field.split('.').reduce(step, record));
}
