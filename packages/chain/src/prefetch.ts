const FIRST_WIDTH = 4;

/** Fetches ahead of a reader that takes heights in order. */
export interface Prefetch<Block> {
  /** Gives `height`, and starts on those after it, up to `last`. */
  readonly take: (height: number, last: number) => Promise<Block>;
  /** Forgets what was fetched ahead, as it may belong to an orphaned branch. */
  readonly clear: () => void;
}

/** The width grows with each success and halves with each failure, to find a server's limit. */
export function createPrefetch<Block>(
  fetch: (height: number) => Promise<Block>,
  concurrency: number,
): Prefetch<Block> {
  const pending = new Map<number, Promise<Block>>();
  let width = Math.min(FIRST_WIDTH, concurrency);

  return {
    clear: () => pending.clear(),
    async take(height, last) {
      for (let next = height; next <= last && next < height + width; next++) {
        if (pending.has(next)) continue;
        const block = fetch(next);
        pending.set(next, block);
        // Forgotten, so that it is fetched again. It only counts as a failure in its turn.
        block.catch(
          () =>
            pending.get(next) === block && pending.delete(next) && (width = Math.ceil(width / 2)),
        );
      }
      const block = await (pending.get(height) as Promise<Block>);
      pending.delete(height);
      width = Math.min(width + 1, concurrency);
      return block;
    },
  };
}
