import { Subscription } from 'rxjs';
import { type Consumer, currentOffer, type SourceListener } from './discovery.js';
import { createFifo } from './fifo.js';
import { combineHolds, type Hold, releaseAll, type TakenHold, takeHold } from './hold.js';
import { createHoldsInTransit, type Progress } from './holds-in-transit.js';

/**
 * Keeps the holds that one consumer has taken, and releases each when its value has been handled.
 * It sees no values. It counts them as they arrive, and relies on their leaving in the same order.
 */
export interface HoldTracker {
  /** Makes this consumer known to a source, until the result is unsubscribed. */
  readonly register: SourceListener;
  /** Counts a value that has arrived, and takes the hold that is on offer. */
  readonly arrive: () => void;
  /** Counts the oldest waiting value as being handled. */
  readonly take: () => void;
  /** Lets the oldest waiting value go. It was dropped on purpose, and so counts as handled. */
  readonly drop: () => void;
  /** Gives one hold on all the values that are being handled, if any of them has one. */
  readonly hold: () => Hold | undefined;
  /** Says that the values which were being handled are done. */
  readonly finish: () => void;
  /** Releases every hold. `handled` says that the stream was handled to its end. */
  readonly end: (handled: boolean) => void;
}

/** The holds that are released with the value at one position of the stream. */
interface HoldsAt {
  readonly position: number;
  readonly holds: TakenHold[];
}

/**
 * `mayDrop` says that the consumer's overflow policy drops values. `passOn` gives a provisional
 * hold to the next consumer just before this one releases it, since that one may still be at work.
 */
export function createHoldTracker(mayDrop: boolean, passOn?: (hold: Hold) => void): HoldTracker {
  /** Few sources offer holds, so only the waiting values that have some are listed. */
  const waiting = createFifo<HoldsAt>();
  const beingHandled: TakenHold[] = [];
  const progress: Progress = { arrived: 0, finished: 0 };
  /** The position of the oldest waiting value. */
  let nextPosition = 0;
  /**
   * A hold is on offer only during the emission, so a value that arrives without one may have been
   * delayed on its way. From then on, a value that has not arrived may be merely late.
   */
  let hasSeenDelay = false;

  const inTransit = createHoldsInTransit(progress, releaseProvisional);
  const consumer: Consumer = { expect: inTransit.add };

  function releaseProvisional(holds: TakenHold[]): void {
    if (holds.length > 0) passOn?.(combineHolds(holds));
    releaseAll(holds, true);
  }

  function takeOffer(): TakenHold | undefined {
    const offer = currentOffer();
    if (!offer) return undefined;
    // A consumer that may drop values must not hold up a pipeline which it only watches.
    const { isAttached, consumers } = offer.source;
    if (mayDrop && isAttached && !consumers.has(consumer)) return undefined;
    offer.takers.push(consumer);
    return takeHold(offer.hold);
  }

  /** Moves past the oldest waiting value, and returns its holds. */
  function shift(): TakenHold[] {
    const hasHolds = waiting.peek()?.position === nextPosition;
    nextPosition++;
    return hasHolds ? (waiting.shift() as HoldsAt).holds : [];
  }

  return {
    register({ consumers }) {
      consumers.add(consumer);
      return new Subscription(() => consumers.delete(consumer));
    },
    arrive() {
      const position = progress.arrived;
      progress.arrived++;
      const own = takeOffer();
      if (!own) {
        hasSeenDelay = true;
        return;
      }
      // If nothing is ever delayed, the earlier values that have not arrived were filtered out.
      const filteredOut = hasSeenDelay ? [] : inTransit.takeWaiting();
      waiting.push({ position, holds: [...filteredOut, own] });
    },
    take() {
      for (const hold of shift()) beingHandled.push(hold);
    },
    drop: () => releaseAll(shift(), true),
    hold: () => (beingHandled.length > 0 ? combineHolds(beingHandled) : undefined),
    finish() {
      progress.finished = nextPosition;
      releaseAll(beingHandled, true);
      inTransit.releaseOverdue();
    },
    end(handled) {
      const provisional = inTransit.takeAll();
      releaseAll(beingHandled, false);
      const neverTaken = waiting.drain().flatMap(({ holds }) => holds);
      releaseAll(neverTaken, false);
      if (handled && progress.finished === progress.arrived) releaseProvisional(provisional);
      else releaseAll(provisional, false);
    },
  };
}
