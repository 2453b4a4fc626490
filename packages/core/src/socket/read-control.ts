import { BehaviorSubject, distinctUntilChanged, map, type Observable } from 'rxjs';
import type { Valve } from '../flow/valve.js';
import type { Connection } from './connection.js';
import type { Wire } from './transport.js';

/** Stops reading a wire while a consumer is slow, unless a reply is expected on it. */
export interface ReadControl {
  readonly paused$: Observable<boolean>;
  readonly isPaused: () => boolean;
  readonly keepReading: Connection['keepReading'];
  /** Whether a caller of `keepReading` says that the server is too busy to answer anything. */
  readonly isServerBusy: () => boolean;
  /** Pauses or resumes the wire, to match the valve as it is now. */
  readonly update: () => void;
}

/** The wire is left alone unless `isReady`: a handshake must be read, and an ended wire is gone. */
export function createReadControl(wire: Wire, valve: Valve, isReady: () => boolean): ReadControl {
  const paused$ = new BehaviorSubject(false);
  /** The `isBusy` function of each caller that expects a reply. */
  const awaitingReply = new Set<() => boolean>();

  function update(): void {
    if (!isReady() || !wire.setPaused) return;
    const shouldPause = valve.isPaused() && awaitingReply.size === 0;
    if (shouldPause === paused$.value) return;
    paused$.next(shouldPause);
    // A subscriber may have called `keepReading` just now, so `shouldPause` can be out of date.
    wire.setPaused(paused$.value);
  }

  return {
    update,
    // For the same reason, a later subscriber gets the current state and not the emitted one.
    paused$: paused$.pipe(
      map(() => paused$.value),
      distinctUntilChanged(),
    ),
    isPaused: () => paused$.value,
    isServerBusy: () => [...awaitingReply].some((isBusy) => isBusy()),
    keepReading(isBusy) {
      awaitingReply.add(isBusy);
      update();
      return () => {
        awaitingReply.delete(isBusy);
        update();
      };
    },
  };
}
