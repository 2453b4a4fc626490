/** Bounds a Set or Map by deleting the entries that were added first. */
export function dropOldest<K>(entries: Set<K> | Map<K, unknown>, maxSize: number): void {
  for (const key of entries.keys()) {
    if (entries.size <= maxSize) return;
    entries.delete(key);
  }
}
