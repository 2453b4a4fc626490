import { BehaviorSubject, combineLatest, map, type Observable, type Subscription } from 'rxjs';
import { attachSource, emitAs, type Offer, type Source } from './discovery.js';
import type { Hold } from './hold.js';

/** Lets slow consumers pause a source, and find it through the operators in between. */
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

/** Makes the side of a valve that its consumers see. It is paused while any of them asks for it. */
export function createSource(
  onChange: (paused: boolean) => void,
  waiting$?: Observable<boolean>,
): Source & Pick<Valve, 'isPaused'> {
  /** Holds the `resume` function of each pause that is in force. */
  const pauses = new Set<unknown>();
  const paused$ = new BehaviorSubject(false);

  function change(paused: boolean): void {
    paused$.next(paused);
    onChange(paused);
  }

  return {
    consumers: new Set(),
    isAttached: false,
    pausedOrWaiting$: waiting$
      ? combineLatest([paused$, waiting$]).pipe(map((reasons) => reasons.includes(true)))
      : paused$,
    isPaused: () => pauses.size > 0,
    pause() {
      const resume = (): void => {
        const wasInForce = pauses.delete(resume);
        if (wasInForce && pauses.size === 0) change(false);
      };
      pauses.add(resume);
      if (pauses.size === 1) change(true);
      return resume;
    },
  };
}

/**
 * Emits a value with the hold that `owner` offers on it. `emitter` is the source to pause. Each
 * of the owner's consumers that the value does not reach at once is told to expect it.
 */
export function emitHeld<T>(
  owner: Source,
  emitter: Source | undefined,
  deliver: (value: T) => void,
  value: T,
  hold: Hold,
): void {
  const offer: Offer = { hold, source: owner, takers: [] };
  emitAs(emitter, offer, deliver, value);
  for (const consumer of owner.consumers) {
    if (!offer.takers.includes(consumer)) consumer.expect(hold);
  }
}

/**
 * Makes the valve of a source. `onChange` is called when the valve closes and when it opens again.
 * `waiting$` starts with its current state, and is `true` while the source waits for its consumers
 * without being paused. `stallTimeout` counts neither a pause nor such a wait as silence.
 */
export function createValve(
  onChange: (paused: boolean) => void,
  waiting$?: Observable<boolean>,
): Valve {
  const source = createSource(onChange, waiting$);
  return {
    isPaused: source.isPaused,
    pause: source.pause,
    attach: (subscribe, subscriber) => attachSource(source, subscribe, subscriber),
    emit(deliver, value, hold) {
      if (hold) emitHeld(source, source, deliver, value, hold);
      else emitAs(source, undefined, deliver, value);
    },
  };
}
