import { setTimeout as sleep } from 'node:timers/promises';

const TICK_MS = 10;
const SLOW_TICK_MS = 40;

/** Over 45 s, which outlasts every wait that a client does not let us shorten. */
export const MAX_WAIT_TICKS = 4500;

/** Something that a client promised did not hold. */
export class Breach extends Error {}

/** Sleeps a tick, and says whether the event loop kept pace. */
export async function keepsPace(): Promise<boolean> {
  const before = performance.now();
  await sleep(TICK_MS);
  return performance.now() - before < SLOW_TICK_MS;
}

/**
 * Waits until `lacking` names nothing. Clients and servers share this event loop, and only ticks
 * in which it kept pace are counted, so a slow machine is never taken for a stuck client.
 */
export async function waitFor(
  lacking: (tick: number) => string | undefined | Promise<string | undefined>,
  maxWaitTicks: number,
): Promise<void> {
  for (let tick = 0, left = maxWaitTicks; ; tick++) {
    const complaint = await lacking(tick);
    if (!complaint) return;
    if (!left) throw new Breach(complaint);
    if (await keepsPace()) left--;
  }
}
