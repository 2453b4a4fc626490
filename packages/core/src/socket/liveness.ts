import { after, type Timer } from '../timers.js';
import type { HeartbeatOptions } from './options.js';

/**
 * Silence is counted in samples rather than read off a clock. That costs nothing per frame, and
 * a frozen tab or a blocked event loop, however long, uses up only one of them.
 */
const SAMPLES = 5;
/** Lets frames that arrived with the deadline be read before the verdict. */
const LAST_LOOK_MS = 50;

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
  let seen = activity();
  let timer: Timer | undefined;

  function afterSilence(spanMs: number, action: () => void, left = SAMPLES): void {
    timer = after(spanMs / SAMPLES, () => {
      const before = seen;
      seen = activity();
      if (seen !== before || isExcused()) listen();
      else if (left > 1) afterSilence(spanMs, action, left - 1);
      else action();
    });
  }
  const listen = (): void => afterSilence(intervalMs, () => probe(awaitAnswer));
  const awaitAnswer = (): void =>
    afterSilence(timeoutMs, () =>
      afterSilence(LAST_LOOK_MS, () => onStall(intervalMs + timeoutMs)),
    );

  listen();
  return () => clearTimeout(timer);
}
