// Turns the two forms in which io-ts reports a failure into one `Mismatch`.
import type { Context, ValidationError } from 'io-ts';
import { describeValue, type Mismatch, within } from './mismatch.js';

/** An io-ts error. In ours, `message` starts with the path, for reporters, and `reason` has no path. */
export interface FieldError extends ValidationError {
  readonly reason?: string;
}

/** The keys that lead to a value. A context also lists the members of unions and intersections. */
export function pathOf(context: Context): string[] {
  const path: string[] = [];
  let parent: { readonly _tag?: string } | undefined;
  for (const { key, type } of context) {
    const isField = parent && parent._tag !== 'UnionType' && parent._tag !== 'IntersectionType';
    if (isField) path.push(key);
    parent = type as typeof parent;
  }
  return path;
}

/** An io-ts `Type` reports every branch of a union. The deepest failure is the most telling. */
export function fromErrorList(errors: FieldError[]): Mismatch {
  const { context, reason, message, value } = errors.reduce((deepest, error) =>
    error.context.length > deepest.context.length ? error : deepest,
  );
  const expected = context.at(-1)?.type.name ?? 'another value';
  const explanation = reason ?? message ?? `expected ${expected}, got ${describeValue(value)}`;
  return within(explanation, ...pathOf(context));
}

/** A node of the tree in which `io-ts/Decoder` reports: a pair, a step on the way, or a leaf. */
export interface ErrorTree {
  readonly left?: ErrorTree;
  readonly right?: ErrorTree;
  readonly value?: ErrorTree;
  readonly errors?: ErrorTree;
  readonly _tag?: string;
  readonly key?: string;
  readonly index?: number;
  readonly error?: string;
  readonly actual?: unknown;
}

/** Finds the deepest failure in such a tree. */
export function fromErrorTree(node: ErrorTree): Mismatch {
  const below = node.left ?? node.value ?? node.errors;
  if (!below) return within(`expected ${String(node.error)}, got ${describeValue(node.actual)}`);
  const first = fromErrorTree(below);
  const second = node.right ? fromErrorTree(node.right) : first;
  const deepest = second.path.length > first.path.length ? second : first;
  // A member of a union has an `index` too, but only that of an array's item is part of the path.
  const key = node._tag === 'Index' ? node.index : node.key;
  return key === undefined ? deepest : within(deepest, key);
}
