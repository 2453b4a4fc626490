/** How many calls must succeed at a guessed limit before a larger size is tried. */
const FIRST_PATIENCE = 8;
/**
 * How many calls must succeed at a limit that the server has named before a larger size is tried.
 */
const NAMED_PATIENCE = 1000;

/** A server's limit on the size of a call, as far as its refusals have shown it. */
export interface AdaptiveLimit {
  readonly get: () => number;
  /** `named` is the limit that the refusal states, if it states one. */
  readonly refused: (size: number, named?: number) => void;
  readonly accepted: (size: number) => void;
}

/** Limits are nearly always round, so sizes move along 1, 2, 5, 10, 20, 50 and so on. */
const ROUND_SIZES = [1, 10, 100, 1000, 10_000, 100_000].flatMap((tens) => [
  tens,
  2 * tens,
  5 * tens,
]);

export const roundDown = (size: number): number =>
  ROUND_SIZES.findLast((round) => round <= size) ?? 1;

/**
 * Starts at `most`, and comes down with each refusal. A refusal may have had a temporary cause, so
 * the next larger size is tried after a run of successes. Each failed trial makes that run longer.
 */
export function createAdaptiveLimit(most: number): AdaptiveLimit {
  let limit = most;
  let patience = FIRST_PATIENCE;
  let successes = 0;
  /** Whether the limit has just been raised, and no call of that size has succeeded yet. */
  let isOnTrial = false;

  return {
    get: () => limit,
    refused(size, named) {
      const isNamed = named !== undefined && named < size;
      const lower = isNamed ? named : roundDown(size - 1);
      // Calls that were sent together are refused together, and only the first refusal is news.
      if (lower >= limit) return;
      if (isNamed) patience = NAMED_PATIENCE;
      else if (isOnTrial) patience *= 4;
      limit = lower;
      successes = 0;
      isOnTrial = false;
    },
    accepted(size) {
      // A call far below the limit says nothing about it.
      if (2 * size <= limit || limit === most) return;
      if (isOnTrial && size >= limit) {
        isOnTrial = false;
        patience = FIRST_PATIENCE;
      }
      successes++;
      if (successes < patience) return;
      limit = Math.min(most, ROUND_SIZES.find((round) => round > limit) ?? most);
      successes = 0;
      isOnTrial = true;
    },
  };
}
