import { after, type Timer } from '../timers.js';
import type { HeartbeatOptions } from './options.js';

/**
 * Silence is counted in samples rather than read off a clock. That costs nothing per frame, and
 * a frozen tab or a blocked event loop, however long, uses up only one of them.
 */
const SAMPLES = 5;
/** A last wait, so that a frame which arrived just as the time ran out is read and counted. */
const LAST_LOOK_MS = 50;

/** What `watchLiveness` needs of a link. */
export interface LivenessProbe {
  /** Any number that changes when something arrives. */
  readonly activity: () => number;
  /** While reading is paused or the server is known to be busy, silence proves nothing. */
  readonly isExcused: () => boolean;
  /** Sends a probe if there is one, and calls back when it has left. */
  readonly probe: (onSent: () => void) => void;
  readonly onStall: (silentMs: number) => void;
}

/** Probes a quiet link and reports a dead one. Returns the function that stops it. */
export function watchLiveness(
  { intervalMs = 15_000, timeoutMs = 10_000 }: HeartbeatOptions,
  { activity, isExcused, probe, onStall }: LivenessProbe,
): () => void {
  let lastActivity = activity();
  let timer: Timer | undefined;

  /** Runs `action` if the link stays silent for `spanMs`. Any sign of life starts all over. */
  function afterSilence(spanMs: number, action: () => void, samplesLeft = SAMPLES): void {
    timer = after(spanMs / SAMPLES, () => {
      const before = lastActivity;
      lastActivity = activity();
      if (lastActivity !== before || isExcused()) listen();
      else if (samplesLeft > 1) afterSilence(spanMs, action, samplesLeft - 1);
      else action();
    });
  }

  // A link that stays silent goes through these three steps, and is then given up.
  function listen(): void {
    afterSilence(intervalMs, () => probe(awaitAnswer));
  }
  function awaitAnswer(): void {
    afterSilence(timeoutMs, takeLastLook);
  }
  function takeLastLook(): void {
    afterSilence(LAST_LOOK_MS, () => onStall(intervalMs + timeoutMs));
  }

  listen();
  return () => clearTimeout(timer);
}
