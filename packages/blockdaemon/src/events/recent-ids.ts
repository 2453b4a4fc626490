// A trick for speed. Each new iterator of a Set walks past the entries that were deleted from its
// front, which makes `dropOldest` slow on a large one. So this keeps one iterator for good. With
// 100,000 ids remembered, adding one takes about 1 µs this way and 56 µs with `dropOldest`
// (Node 20, x64). Measure it with `pnpm bench recent-ids`.

/** A set that forgets its oldest id when it is full. */
export interface RecentIds {
  readonly has: (id: string) => boolean;
  readonly add: (id: string) => void;
}

export function createRecentIds(maxSize: number): RecentIds {
  const ids = new Set<string>();
  const oldestFirst = ids.values();
  return {
    has: (id) => ids.has(id),
    add(id) {
      ids.add(id);
      if (ids.size > maxSize) ids.delete(oldestFirst.next().value as string);
    },
  };
}
