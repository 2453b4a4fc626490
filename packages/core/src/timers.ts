export type Timer = ReturnType<typeof setTimeout>;

/** Platforms fire a longer timer at once, which would turn "never" into "now". */
const LONGEST_DELAY_MS = 2 ** 31 - 1;

/** Caps a delay at the longest that a timer can wait, which is almost 25 days. */
export function clampDelay(delayMs: number): number {
  return Math.min(delayMs, LONGEST_DELAY_MS);
}

/** `setTimeout` with a capped delay. */
export function after(delayMs: number, action: () => void): Timer {
  return setTimeout(action, clampDelay(delayMs));
}
