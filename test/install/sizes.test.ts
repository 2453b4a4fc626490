import { expect, it } from 'vitest';
import { budgetOf, measure, measured } from './sizes.js';

it.for(measured)('keeps the browser bundle of %s within its budget', async (name) => {
  const { gzippedKb, files } = await measure(name);
  expect(files.map(([path]) => path)).toContainEqual(expect.stringMatching(/^packages\//));
  expect(gzippedKb, 'Shrink it, or change its budget in sizes.ts').toBeLessThanOrEqual(
    budgetOf(name),
  );
});
