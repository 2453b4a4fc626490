/** The symbols that a subscriber wants, or `undefined` for all of them. */
export type Filter = readonly string[] | undefined;

/**
 * A tickerplant keeps one filter for each table and connection, and a new one replaces it. So it
 * is always sent the union of what this connection's subscribers want.
 */
export interface FilterUnion {
  readonly add: (filter: Filter) => void;
  /** Returns whether that narrowed the union. */
  readonly remove: (filter: Filter) => boolean;
  readonly current: () => Filter;
}

const EVERYTHING = null;

export function createFilterUnion(): FilterUnion {
  /** How many subscribers want each symbol. */
  const counts = new Map<string | typeof EVERYTHING, number>();
  const keysOf = (filter: Filter): readonly (string | typeof EVERYTHING)[] =>
    filter ?? [EVERYTHING];
  return {
    add(filter) {
      for (const key of keysOf(filter)) counts.set(key, (counts.get(key) ?? 0) + 1);
    },
    remove(filter) {
      const before = counts.size;
      for (const key of keysOf(filter)) {
        const count = (counts.get(key) ?? 1) - 1;
        if (count) counts.set(key, count);
        else counts.delete(key);
      }
      return counts.size < before && !counts.has(EVERYTHING);
    },
    current: () => (counts.has(EVERYTHING) ? undefined : ([...counts.keys()] as string[])),
  };
}
