import { requireAtLeast } from '../arguments.js';
import { createFifo } from './fifo.js';

/** At most `count` in any span of `perMs`. */
export interface Rate {
  readonly count: number;
  readonly perMs: number;
}

/** Returns a function that takes a turn and gives 0, or gives the wait until one is free. */
export function createRateWindow({ count, perMs }: Rate, now: () => number): () => number {
  requireAtLeast(1, { 'rate.count': count || 0, 'rate.perMs': perMs || 0 });
  const turns = createFifo<number>();
  return () => {
    const time = now();
    while ((turns.peek() ?? Infinity) + perMs <= time) turns.shift();
    if (turns.size() >= count) return Math.ceil((turns.peek() as number) + perMs - time);
    turns.push(time);
    return 0;
  };
}
