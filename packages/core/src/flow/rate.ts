import { requireAtLeast } from '../arguments.js';
import { createFifo } from './fifo.js';

/** At most `count` in any span of `perMs`. */
export interface Rate {
  readonly count: number;
  readonly perMs: number;
}

/**
 * Makes a sliding window. The result takes a turn and returns 0 if one is free. Otherwise it returns
 * how many milliseconds to wait before asking again.
 */
export function createRateWindow({ count, perMs }: Rate, now: () => number): () => number {
  // Neither has a default, so a missing one is checked as 0.
  requireAtLeast(1, { 'rate.count': count || 0, 'rate.perMs': perMs || 0 });
  /** When each turn that is still in the window will leave it, soonest first. */
  const expiries = createFifo<number>();
  const soonestExpiry = (): number => expiries.peek() ?? Infinity;
  return () => {
    const time = now();
    while (soonestExpiry() <= time) expiries.shift();
    if (expiries.size() >= count) return Math.ceil(soonestExpiry() - time);
    expiries.push(time + perMs);
    return 0;
  };
}
