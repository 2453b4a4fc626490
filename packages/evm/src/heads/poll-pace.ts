const MIN_DELAY_MS = 100;
const MAX_DELAY_MS = 4000;
/** A chain may speed up again, so no single wait is longer than this. */
const MAX_SLEEP_MS = 12_000;
/** The nodes behind a balancer are taken to differ by at most this many blocks. */
const MAX_LAG_BLOCKS = 16;
/** How many block times are remembered, and how many it takes to trust them. */
const SAMPLES = 8;
const MIN_SAMPLES = 3;

/** When to ask for the head next, learned from when its blocks have come. */
export interface PollPace {
  /** Takes the height that a poll has just given. */
  readonly observe: (height: number) => void;
  readonly nextDelayMs: () => number;
}

/** Sleeps through most of the usual block time, then asks often, and ever less often if it is late. */
export function createPollPace(): PollPace {
  /** The latest times from one block to the next. */
  const blockTimes: number[] = [];
  let height: number | undefined;
  let seenAt = Date.now();
  let hasSeenArrival = false;

  function observe(polled: number): void {
    if (height !== undefined && polled > height) {
      // The first block was already there, so nothing is known of when it came.
      if (hasSeenArrival) blockTimes.push((Date.now() - seenAt) / (polled - height));
      if (blockTimes.length > SAMPLES) blockTimes.shift();
      hasSeenArrival = true;
      seenAt = Date.now();
    }
    // A balancer's answers may flip between two heights. The higher is kept, so that each flip does
    // not count as a new block, unless the fall is too deep to be mere lag.
    if (height === undefined || polled > height) height = polled;
    else height = Math.min(height, polled + MAX_LAG_BLOCKS);
  }

  function nextDelayMs(): number {
    const blockMs = blockTimes.length < MIN_SAMPLES ? 0 : Math.min(...blockTimes, MAX_SLEEP_MS);
    // Polling starts a tenth of the block time early. Until then, this is negative.
    const overdueMs = Date.now() - seenAt - 0.9 * blockMs;
    if (overdueMs < -MIN_DELAY_MS) return -overdueMs;
    // There are at most 16 polls in a block time, and fewer the later the block is.
    const delayMs = Math.max(MIN_DELAY_MS, blockMs / 16, overdueMs / 4);
    return Math.min(MAX_DELAY_MS, delayMs);
  }

  return { observe, nextDelayMs };
}
