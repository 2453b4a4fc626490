/**
 * A value that was emitted but did not reach its consumer at once was either dropped, as by
 * `filter`, or delayed, as by `observeOn`. The consumer cannot tell which. So it keeps a provisional
 * hold on that value until the difference no longer matters, which is when one of these is true:
 *
 * - A later value has come straight through, and has been handled.
 * - The time for transit has passed, and all that had arrived by then has been handled.
 * - The stream has completed, and all of it has been handled.
 */
import { after, type Timer } from '../timers.js';
import { createFifo } from './fifo.js';
import { type Hold, type TakenHold, takeHold } from './hold.js';

/** The period of the timer. A value has between one and two periods to arrive. */
const TRANSIT_MS = 5000;

/** The provisional holds of one consumer. */
export interface HoldsInTransit {
  /** Takes a provisional hold, if the source offers that kind. */
  readonly add: (hold: Hold) => void;
  /** Removes and returns the holds whose time has not run out. */
  readonly takeWaiting: () => TakenHold[];
  /** Releases each overdue hold, once all that arrived in its time has been handled. */
  readonly releaseOverdue: () => void;
  /** Stops the timer, and removes and returns every hold. */
  readonly takeAll: () => TakenHold[];
}

/** How many values have reached the consumer so far, and how many of them it has finished with. */
export interface Progress {
  arrived: number;
  finished: number;
}

interface Overdue {
  /** How many values had arrived when the time ran out. A delayed value is among those. */
  readonly arrived: number;
  readonly holds: TakenHold[];
}

/** `release` is given the holds of values that are now known to be handled or dropped. */
export function createHoldsInTransit(
  progress: Readonly<Progress>,
  release: (holds: TakenHold[]) => void,
): HoldsInTransit {
  // At each tick of the timer, the recent holds become the older ones, and those become overdue.
  let recent: TakenHold[] = [];
  let older: TakenHold[] = [];
  const overdue = createFifo<Overdue>();
  let timer: Timer | undefined;

  function tick(): void {
    if (older.length > 0) overdue.push({ arrived: progress.arrived, holds: older });
    older = recent;
    recent = [];
    timer = older.length > 0 ? after(TRANSIT_MS, tick) : undefined;
    releaseOverdue();
  }

  function releaseOverdue(): void {
    while (overdue.size() > 0) {
      const { arrived, holds } = overdue.peek() as Overdue;
      if (arrived > progress.finished) return;
      overdue.shift();
      release(holds);
    }
  }

  const takeWaiting = (): TakenHold[] => older.splice(0).concat(recent.splice(0));

  return {
    takeWaiting,
    releaseOverdue,
    add({ provisional }) {
      if (!provisional) return;
      // A consumer further on takes it provisionally too, in whichever way the hold reaches it.
      const alwaysProvisional: Hold = Object.assign(() => provisional(), { provisional });
      recent.push(takeHold(alwaysProvisional));
      timer ??= after(TRANSIT_MS, tick);
    },
    takeAll() {
      clearTimeout(timer);
      timer = undefined;
      const overdueHolds = overdue.drain().flatMap(({ holds }) => holds);
      return overdueHolds.concat(takeWaiting());
    },
  };
}
