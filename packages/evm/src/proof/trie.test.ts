import fc from 'fast-check';
import { expect, test } from 'vitest';
import { independentRoot } from '../../fixtures/proof.js';
import { orderedTrieRoot } from './trie.js';

test('any list of values has the root that an independent trie gives it', async () => {
  // Values of a few bytes make nodes that are small enough to sit inside their parents.
  const value = fc.oneof(
    fc.uint8Array({ minLength: 1, maxLength: 3 }),
    fc.uint8Array({ minLength: 20, maxLength: 70, size: 'max' }),
  );
  await fc.assert(
    fc.asyncProperty(fc.array(value, { maxLength: 40, size: 'max' }), async (values) => {
      expect(orderedTrieRoot(values)).toBe(await independentRoot(values));
    }),
    { seed: 14, numRuns: 60 },
  );
});

test.each([0, 1, 2, 127, 128, 129, 130, 256, 257, 258, 530])(
  'a list of %i values, around where keys grow longer, has the independent root',
  async (count) => {
    const values = Array.from({ length: count }, (_, index) => Uint8Array.of(index, 1));
    expect(orderedTrieRoot(values)).toBe(await independentRoot(values));
  },
);
