/** A provider's limit on requests, over a window that slides. */
export interface RateLimit {
  /** Counts a request and returns `true`, or returns `false` if the last second is already full. */
  readonly admit: () => boolean;
}

export function createRateLimit(maxPerSecond: number): RateLimit {
  let admittedAt: number[] = [];
  return {
    admit() {
      if (maxPerSecond === Infinity) return true;
      const now = performance.now();
      admittedAt = admittedAt.filter((time) => now - time < 1000);
      if (admittedAt.length >= maxPerSecond) return false;
      admittedAt.push(now);
      return true;
    },
  };
}
