// Checks a filter and spells it as Allium wants. `path` names the part in hand, as in `filter.value`.
import { MillraceError } from '@millrace/core';
import { isObject } from '@millrace/core/codecs';
import type { Filter, FilterCondition, FilterGroup, FilterValue } from './types.js';

const OPERATORS = ['=', '!=', '>', '>=', '<', '<=', 'in', 'exists'];
const MAX_DEPTH = 32;
const FIELD = /^[^\s.]+(\.[^\s.]+)*$/;
const HEX = /^0x[\da-f]+$/i;

function refuse(path: string, problem: string): never {
  throw new MillraceError('INVALID_ARGUMENT', `${path} ${problem}`, { field: path });
}

/** Allium keeps hex in lower case, so a checksummed address would match nothing. */
export function lowerCaseHex(text: string): string {
  return HEX.test(text) ? text.toLowerCase() : text;
}

function toValue(value: unknown, path: string): FilterValue {
  // A bigint is quoted, as in Allium's example, because a server may round a bare number.
  if (typeof value === 'bigint') return value.toString();
  if (typeof value === 'string') return lowerCaseHex(value);
  if (typeof value === 'boolean') return value;
  if (typeof value !== 'number' || !Number.isFinite(value)) {
    refuse(
      path,
      'must be a string, a finite number, a bigint or a boolean. For null, use `exists`',
    );
  }
  if (Math.abs(value) <= Number.MAX_SAFE_INTEGER) return value;
  return refuse(path, 'is beyond 2^53, so it may have been rounded. Pass a bigint');
}

function toOperand(operator: string, value: unknown, path: string): unknown {
  if (operator === 'exists') {
    return typeof value === 'boolean' ? value : refuse(path, 'must be true or false for `exists`');
  }
  if (operator === 'in') {
    if (!Array.isArray(value) || !value.length) refuse(path, 'must be a non-empty array for `in`');
    return Array.from(value, (item, index) => toValue(item, `${path}.${index}`));
  }
  if (typeof value === 'boolean' && /[<>]/.test(operator)) refuse(path, 'has no order');
  return toValue(value, path);
}

function requireOnly(keys: readonly string[], input: object, path: string): void {
  const stray = Object.keys(input).find((key) => !keys.includes(key));
  if (stray !== undefined) refuse(`${path}.${stray}`, `is not one of ${keys.join(', ')}`);
}

const trimmed = (value: unknown): string => (typeof value === 'string' ? value.trim() : '');

function toGroup(input: Record<string, unknown>, path: string, depth: number): FilterGroup {
  requireOnly(['op', 'conditions'], input, path);
  const op = trimmed(input.op).toUpperCase();
  if (op !== 'AND' && op !== 'OR') refuse(`${path}.op`, 'must be AND or OR');
  if (!Array.isArray(input.conditions) || !input.conditions.length) {
    refuse(`${path}.conditions`, 'must be a non-empty array');
  }
  const conditions = Array.from(input.conditions, (item, index) =>
    toFilter(item, `${path}.conditions.${index}`, depth + 1),
  );
  return { op, conditions };
}

function toCondition(input: Record<string, unknown>, path: string): FilterCondition {
  requireOnly(['field', 'operator', 'value'], input, path);
  const field = trimmed(input.field);
  const operator = trimmed(input.operator).toLowerCase();
  if (!FIELD.test(field)) refuse(`${path}.field`, 'must be a name, or names joined by dots');
  if (!OPERATORS.includes(operator)) {
    refuse(`${path}.operator`, `must be one of ${OPERATORS.join(' ')}`);
  }
  const value = toOperand(operator, input.value, `${path}.value`);
  return { field, operator, value } as FilterCondition;
}

function toFilter(input: unknown, path: string, depth: number): Filter {
  if (!isObject(input)) refuse(path, 'must be { field, operator, value } or { op, conditions }');
  if (depth > MAX_DEPTH) refuse('filter', `is nested more than ${MAX_DEPTH} deep`);
  const isGroup = 'op' in input || 'conditions' in input;
  return isGroup ? toGroup(input, path, depth) : toCondition(input, path);
}

/** A copy of the filter as it goes on the wire. Throws `INVALID_ARGUMENT` naming the faulty part. */
export function normalizeFilter(filter: unknown): Filter {
  return toFilter(filter, 'filter', 1);
}
