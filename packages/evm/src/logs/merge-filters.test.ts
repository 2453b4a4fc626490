import fc from 'fast-check';
import { expect, test } from 'vitest';
import { mergeFilters } from './merge-filters.js';
import { matches, toPattern } from './pattern.js';
import { createLogRouter } from './log-router.js';

test('merged filters keep within their limits and lose no log, and the router finds exactly who wants one', () => {
  const value = fc.constantFrom('a', 'b', 'c', 'd', 'e');
  const choice = fc.option(fc.array(value, { minLength: 1, maxLength: 4 }));
  const filter = fc.record({ address: choice, topics: fc.array(choice, { maxLength: 3 }) });
  const log = fc.record({
    address: value,
    topics: fc.array(value, { maxLength: 3 }),
    data: fc.constant(''),
  });
  const limit = fc.integer({ min: 1, max: 5 });
  const property = fc.property(
    fc.array(filter, { minLength: 1 }),
    log,
    limit,
    limit,
    (filters, one, maxValues, maxFilters) => {
      const patterns = filters.map(toPattern);
      const merged = mergeFilters(patterns)(maxValues, maxFilters).map(toPattern);
      const router = createLogRouter<number>();
      for (const [index, pattern] of patterns.entries()) router.add(index, [pattern]);
      const wanting = [...patterns.keys()].filter((index) => matches(patterns[index]!, one));

      expect(router.readersOf(one).sort((a, b) => a - b)).toEqual(wanting);
      expect(merged.length).toBeLessThanOrEqual(maxFilters);
      expect(Math.max(...merged.flat().map((values) => values?.size ?? 0))).toBeLessThanOrEqual(
        maxValues,
      );
      if (wanting.length) expect(merged.some((pattern) => matches(pattern, one))).toBe(true);
    },
  );
  fc.assert(property, { seed: 1, numRuns: 1000 });
});
