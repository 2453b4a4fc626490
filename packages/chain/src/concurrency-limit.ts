const FIRST_LIMIT = 8;
/** Until the first failure, each success adds this much, which quadruples the limit each round trip. */
const SLOW_START_STEP = 3;

/**
 * Finds how many calls a server takes at once, as TCP finds its window. The limit multiplies each
 * round trip until a call fails. Each failure halves it, and it then grows by one a round trip.
 */
export interface ConcurrencyLimit {
  /** It may be a fraction. */
  readonly current: () => number;
  readonly raise: () => void;
  readonly halve: () => void;
}

export function createConcurrencyLimit(max: number): ConcurrencyLimit {
  let limit = Math.min(FIRST_LIMIT, max);
  let hasFailed = false;

  return {
    current: () => limit,
    raise() {
      const step = hasFailed ? 1 / limit : SLOW_START_STEP;
      limit = Math.min(limit + step, max);
    },
    halve() {
      hasFailed = true;
      limit = Math.ceil(limit / 2);
    },
  };
}
