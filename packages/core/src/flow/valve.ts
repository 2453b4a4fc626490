import type { Subscription } from 'rxjs';
import { emitWithHold, type Hold } from './hold.js';

/**
 * Lets a slow consumer pause a source. RxJS has no channel for that, so the two find each other
 * on the call stack: a consumer learns of a valve while it subscribes to the source, or while
 * the source emits to it. Either works through the operators in between.
 */
export interface Valve {
  readonly isPaused: () => boolean;
  /** Pauses until the returned function is called. Several consumers may pause at once. */
  readonly pause: () => () => void;
  /**
   * Wrap the source's subscribe logic in this, and pass the subscriber that it serves. It hides
   * valves further upstream.
   */
  readonly attach: <T>(subscribe: () => T, subscriber?: Subscription) => T;
  /** Emit through this, so that a consumer knows whom to pause, and can take the value's `hold`. */
  readonly emit: <T>(deliver: (value: T) => void, value: T, hold?: Hold) => void;
}

let emitting: Valve | undefined;
let subscribing: Set<Valve> | undefined;

export function emittingValve(): Valve | undefined {
  return emitting;
}

/** Gathers into `valves` those of the sources that `subscribe` reaches synchronously. */
export function collectValves<T>(valves: Set<Valve> | undefined, subscribe: () => T): T {
  const outer = subscribing;
  subscribing = valves;
  try {
    return subscribe();
  } finally {
    subscribing = outer;
  }
}

/** For authors of sources. `onChange` is called when the valve closes and when it opens again. */
export function createValve(onChange: (paused: boolean) => void): Valve {
  const pauses = new Set<unknown>();
  const valve: Valve = {
    isPaused: () => pauses.size > 0,
    pause() {
      const resume = (): void => {
        if (pauses.delete(resume) && pauses.size === 0) onChange(false);
      };
      if (pauses.add(resume).size === 1) onChange(true);
      return resume;
    },
    attach(subscribe) {
      subscribing?.add(valve);
      return collectValves(undefined, subscribe);
    },
    emit(deliver, value, hold) {
      const outer = emitting;
      emitting = valve;
      try {
        if (hold) emitWithHold(deliver, value, hold);
        else deliver(value);
      } finally {
        emitting = outer;
      }
    },
  };
  return valve;
}
