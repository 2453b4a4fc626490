// Merges the filters of many streams into the few that a node is asked for.
import type { LogFilter } from '../log-filter.js';
import { type Pattern, shapeOf, toFilter } from './pattern.js';

/** A pattern that is still taking in the values of others. */
type Draft = (Set<string> | undefined)[];

/**
 * Gives at most `maxFilters` filters, with at most `maxValues` values in each position. They may
 * match more logs than the streams want, but never fewer.
 */
export type MergedFilters = (maxValues: number, maxFilters: number) => readonly LogFilter[];

/** Splits a pattern whose lists are longer than a node allows. */
function split(pattern: Pattern, maxValues: number): Pattern[] {
  const position = pattern.findIndex((values) => values && values.size > maxValues);
  if (position < 0) return [pattern];
  const values = [...(pattern[position] ?? [])];
  const parts: Pattern[] = [];
  for (let start = 0; start < values.length; start += maxValues) {
    const part = pattern.with(position, new Set(values.slice(start, start + maxValues)));
    parts.push(...split(part, maxValues));
  }
  return parts;
}

function fits(draft: Draft, pattern: Pattern, maxValues: number): boolean {
  return draft.every((values, position) => {
    const added = [...(pattern[position] ?? [])].filter((value) => !values?.has(value));
    return !values || values.size + added.length <= maxValues;
  });
}

/**
 * Joins patterns that name the same positions. It keeps their order, so that a new stream changes
 * only the last filter of its shape, and the other subscriptions can stay open.
 */
function join(patterns: readonly Pattern[], maxValues: number): Draft[] {
  const drafts: Draft[] = [];
  const newestByShape = new Map<string, Draft>();
  for (const pattern of patterns.flatMap((whole) => split(whole, maxValues))) {
    const shape = shapeOf(pattern);
    let draft = newestByShape.get(shape);
    if (!draft || !fits(draft, pattern, maxValues)) {
      draft = pattern.map((values) => values && new Set());
      newestByShape.set(shape, draft);
      drafts.push(draft);
    }
    for (const [position, values] of pattern.entries()) {
      for (const value of values ?? []) draft[position]?.add(value);
    }
  }
  return drafts;
}

/**
 * One pattern that covers all. It keeps only the positions that every pattern names, with few
 * enough values.
 */
function widen(patterns: readonly Pattern[], maxValues: number): Pattern {
  return (patterns[0] ?? []).map((_, position) => {
    if (patterns.some((pattern) => !pattern[position])) return undefined;
    const values = new Set(patterns.flatMap((pattern) => [...(pattern[position] ?? [])]));
    return values.size > maxValues ? undefined : values;
  });
}

export const isUnfiltered = ({ address, topics }: LogFilter): boolean => !address && !topics;

/** Merging takes time in proportion to the filters, so each result is worked out once. */
export function mergeFilters(patterns: readonly Pattern[]): MergedFilters {
  const results = new Map<string, LogFilter[]>();

  function merge(maxValues: number, maxFilters: number): LogFilter[] {
    const filters = join(patterns, maxValues).map(toFilter);
    const isTooMany = filters.length > maxFilters || filters.some(isUnfiltered);
    return isTooMany ? [toFilter(widen(patterns, maxValues))] : filters;
  }

  return (maxValues, maxFilters) => {
    const key = `${maxValues} ${maxFilters}`;
    const filters = results.get(key) ?? merge(maxValues, maxFilters);
    results.set(key, filters);
    return filters;
  };
}
