import { after, type Timer } from '../timers.js';
import type { HeartbeatOptions } from './options.js';

/** Silence is sampled, which costs nothing per frame, at this many points per interval. */
const SAMPLES = 4;
/** A timer this late means that we were frozen or blocked, and could not have heard an answer. */
const FROZEN_MS = 1000;
/** Lets frames that arrived with the deadline be read before the verdict. */
const LAST_LOOK_MS = 20;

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

  function ifStillSilent(delayMs: number, action: () => void): void {
    const dueAt = Date.now() + delayMs;
    timer = after(delayMs, () => {
      const before = seen;
      seen = activity();
      if (seen !== before || isExcused() || Date.now() - dueAt > FROZEN_MS) sample(1);
      else action();
    });
  }
  function sample(count: number): void {
    ifStillSilent(intervalMs / SAMPLES, () => (count < SAMPLES ? sample(count + 1) : probe(wait)));
  }
  function wait(): void {
    ifStillSilent(timeoutMs, () =>
      ifStillSilent(LAST_LOOK_MS, () => onStall(intervalMs + timeoutMs)),
    );
  }

  sample(1);
  return () => clearTimeout(timer);
}
