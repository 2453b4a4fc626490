import { describe, expect, it } from 'vitest';
import { dropOldest } from './drop-oldest.js';

describe('dropOldest', () => {
  it.each([
    [0, []],
    [2, ['b', 'c']],
    [3, ['a', 'b', 'c']],
    [4, ['a', 'b', 'c']],
  ])('keeps the newest %i of a Set and of a Map', (maxSize, kept) => {
    const set = new Set(['a', 'b', 'c']);
    const map = new Map(set.entries());
    dropOldest(set, maxSize);
    dropOldest(map, maxSize);
    expect([...set]).toEqual(kept);
    expect([...map.keys()]).toEqual(kept);
  });
});
