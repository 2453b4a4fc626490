import { setTimeout as sleep } from 'node:timers/promises';

const TICK_MS = 10;

/** Over 45 s, which outlasts every wait that a client does not let us shorten. */
export const PATIENCE = 4500;

/** Something that a client promised did not hold. */
export class Breach extends Error {}

/**
 * Waits until `lacking` names nothing. Patience is counted in turns of the event loop that the
 * clients and servers share, so a slow or frozen machine stretches it.
 */
export async function waitFor(
  lacking: (tick: number) => string | undefined | Promise<string | undefined>,
  patience: number,
): Promise<void> {
  for (let tick = 0; ; tick++) {
    const complaint = await lacking(tick);
    if (!complaint) return;
    if (tick >= patience) throw new Breach(complaint);
    await sleep(TICK_MS);
  }
}
