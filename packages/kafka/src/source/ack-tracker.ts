import type { Hold } from '@millrace/core/provider';

/**
 * A consumer calls this to hold a record back from being committed, and later calls the result to
 * say whether it handled the record. The next batch, and so a rebalance, waits for such a hold.
 */
export interface RecordHold extends Hold {
  /** Holds back the commit too, but not the next batch. */
  readonly provisional: Hold;
}

/** Marks a record as not handled, so that it stays uncommitted and is delivered again. */
export function giveUp(hold: RecordHold): void {
  const release = hold();
  release(false);
}

/** Which of a partition's delivered records have been handled. They may finish in any order. */
export interface AckTracker {
  /** Enters the next record. Take the hold at once, as a record without holds counts as handled. */
  readonly add: (offset: number) => RecordHold;
  /** Passes over offsets that hold no record. */
  readonly skipTo: (offset: number) => void;
  /** The offset after those that were delivered or skipped. */
  readonly next: () => number;
  /** The offset below which every record has been handled. */
  readonly position: () => number;
  /** Whether any hold is out that the next batch must wait for. */
  readonly isBusy: () => boolean;
  /** Whether `position` may still move without another delivery. */
  readonly isPending: () => boolean;
  /** Whether a consumer gave a record up, so that nothing from there on can be committed. */
  readonly hasGivenUp: () => boolean;
  /** Forgets the records from the first that was given up, which becomes `next`. */
  readonly rewind: () => void;
}

export function createAckTracker(start: number, onRelease: () => void): AckTracker {
  /**
   * The records that are held, by offset. They stay in order of offset, because a record that has
   * lost its last hold is never held again.
   */
  const held = new Map<number, { holds: number }>();
  let next = start;
  let firstGivenUp = Infinity;
  let blockingHolds = 0;

  const firstHeld = (): number => held.keys().next().value ?? Infinity;

  function add(offset: number): RecordHold {
    const record = { holds: 0 };
    next = offset + 1;

    function take(isBlocking: boolean): ReturnType<Hold> {
      let isReleased = false;
      if (record.holds === 0) held.set(offset, record);
      record.holds++;
      if (isBlocking) blockingHolds++;
      return (wasHandled) => {
        if (isReleased) return;
        isReleased = true;
        record.holds--;
        if (isBlocking) blockingHolds--;
        // After a rewind, the same offset belongs to a new delivery.
        if (held.get(offset) === record) {
          if (!wasHandled) firstGivenUp = Math.min(firstGivenUp, offset);
          if (record.holds === 0) held.delete(offset);
        }
        onRelease();
      };
    }

    return Object.assign(() => take(true), { provisional: () => take(false) });
  }

  return {
    add,
    skipTo(offset) {
      next = Math.max(next, offset);
    },
    next: () => next,
    position: () => Math.min(firstHeld(), firstGivenUp, next),
    isBusy: () => blockingHolds > 0,
    isPending: () => firstHeld() < firstGivenUp,
    hasGivenUp: () => firstGivenUp < Infinity,
    rewind() {
      next = Math.min(next, firstGivenUp);
      firstGivenUp = Infinity;
      for (const offset of held.keys()) if (offset >= next) held.delete(offset);
    },
  };
}
