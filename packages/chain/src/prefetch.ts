const FIRST_WIDTH = 8;

/** Fetches ahead of a reader that takes heights in order. */
export interface Prefetch<Block> {
  /** Gives `height`, and starts on those after it, up to `last`. */
  readonly take: (height: number, last: number) => Promise<Block>;
  /** Forgets what was fetched ahead, as it may belong to an orphaned branch. */
  readonly clear: () => void;
}

/**
 * Finds a server's limit as TCP does: the width multiplies each round trip until a fetch fails, is
 * halved by each failure, and from then on grows by one a round trip.
 */
export function createPrefetch<Block>(
  fetch: (height: number) => Promise<Block>,
  concurrency: number,
): Prefetch<Block> {
  const pending = new Map<number, Promise<Block>>();
  let width = Math.min(FIRST_WIDTH, concurrency);
  let hasHitLimit = false;

  return {
    clear: () => pending.clear(),
    async take(height, last) {
      for (let next = height; next <= last && next + 1 <= height + width; next++) {
        if (pending.has(next)) continue;
        const block = fetch(next);
        pending.set(next, block);
        // Forgotten, so that it is fetched again. It only fails the reader in its turn.
        block.catch(() => {
          if (pending.get(next) !== block) return;
          pending.delete(next);
          // The newest block often fails by itself, which says nothing about the load.
          if (next === last) return;
          hasHitLimit = true;
          width = Math.ceil(width / 2);
        });
      }
      const block = await (pending.get(height) as Promise<Block>);
      pending.delete(height);
      // Only a width that is in use has been shown to work.
      if (height + width <= last)
        width = Math.min(width + (hasHitLimit ? 1 / width : 3), concurrency);
      return block;
    },
  };
}
