import { MillraceError } from '@millrace/core';
import { isObject } from '@millrace/core/codecs';
import type { Filter, FilterCondition, FilterValue } from './types.js';

const OPERATORS = ['=', '!=', '>', '>=', '<', '<=', 'in', 'exists'];
const MAX_DEPTH = 32;
const FIELD = /^[^\s.]+(\.[^\s.]+)*$/;
const HEX = /^0x[\da-f]+$/i;

function refuse(at: string, problem: string): never {
  throw new MillraceError('INVALID_ARGUMENT', `${at} ${problem}`, { field: at });
}

/** Allium keeps hex in lower case, so a checksummed address would match nothing. */
export function foldHex(text: string): string {
  return HEX.test(text) ? text.toLowerCase() : text;
}

function toValue(value: unknown, at: string): FilterValue {
  // Quoted, as in Allium's example: a server may round a bare number.
  if (typeof value === 'bigint') return value.toString();
  if (typeof value === 'string') return foldHex(value);
  if (typeof value === 'boolean') return value;
  if (typeof value !== 'number' || !Number.isFinite(value)) {
    refuse(at, 'must be a string, a finite number, a bigint or a boolean. For null, use `exists`');
  }
  if (Math.abs(value) <= Number.MAX_SAFE_INTEGER) return value;
  return refuse(at, 'is beyond 2^53, so it may have been rounded. Pass a bigint');
}

function toOperand(operator: string, value: unknown, at: string): unknown {
  if (operator === 'exists') {
    return typeof value === 'boolean' ? value : refuse(at, 'must be true or false for `exists`');
  }
  if (operator === 'in') {
    if (!Array.isArray(value) || !value.length) refuse(at, 'must be a non-empty array for `in`');
    return Array.from(value, (item, index) => toValue(item, `${at}.${index}`));
  }
  if (typeof value === 'boolean' && /[<>]/.test(operator)) refuse(at, 'has no order');
  return toValue(value, at);
}

function requireOnly(keys: readonly string[], input: object, at: string): void {
  const stray = Object.keys(input).find((key) => !keys.includes(key));
  if (stray !== undefined) refuse(`${at}.${stray}`, `is not one of ${keys.join(', ')}`);
}

const spelling = (value: unknown): string => (typeof value === 'string' ? value.trim() : '');

function toFilter(input: unknown, at: string, depth: number): Filter {
  if (!isObject(input)) refuse(at, 'must be { field, operator, value } or { op, conditions }');
  if (depth > MAX_DEPTH) refuse('filter', `is nested more than ${MAX_DEPTH} deep`);

  if ('op' in input || 'conditions' in input) {
    requireOnly(['op', 'conditions'], input, at);
    const op = spelling(input.op).toUpperCase();
    if (op !== 'AND' && op !== 'OR') refuse(`${at}.op`, 'must be AND or OR');
    if (!Array.isArray(input.conditions) || !input.conditions.length) {
      refuse(`${at}.conditions`, 'must be a non-empty array');
    }
    const conditions = Array.from(input.conditions, (item, index) =>
      toFilter(item, `${at}.conditions.${index}`, depth + 1),
    );
    return { op, conditions };
  }

  requireOnly(['field', 'operator', 'value'], input, at);
  const field = spelling(input.field);
  const operator = spelling(input.operator).toLowerCase();
  if (!FIELD.test(field)) refuse(`${at}.field`, 'must be a name, or names joined by dots');
  if (!OPERATORS.includes(operator)) {
    refuse(`${at}.operator`, `must be one of ${OPERATORS.join(' ')}`);
  }
  const value = toOperand(operator, input.value, `${at}.value`);
  return { field, operator, value } as FilterCondition;
}

/** A copy of the filter as it goes on the wire. Throws `INVALID_ARGUMENT` naming the faulty part. */
export function normalizeFilter(filter: unknown): Filter {
  return toFilter(filter, 'filter', 1);
}
