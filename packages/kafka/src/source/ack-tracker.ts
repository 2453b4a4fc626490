import type { Hold } from '@millrace/core/provider';

/** The hold on one record. Delivery waits for its plain holds, and goes on past provisional ones. */
export interface RecordHold extends Hold {
  readonly provisional: Hold;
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
  /** Whether any plain hold is out. */
  readonly isBusy: () => boolean;
  /** Whether `position` may still move without another delivery. */
  readonly isPending: () => boolean;
  /** Whether a consumer gave a record up, so that nothing from there on can be committed. */
  readonly isBroken: () => boolean;
  /** Forgets the records from the first that was given up, which becomes `next`. */
  readonly rewind: () => void;
}

export function createAckTracker(start: number, onRelease: () => void): AckTracker {
  /** The records that are held, oldest first. A hold can only be taken beside another. */
  const held = new Map<number, { holds: number }>();
  let next = start;
  let firstGivenUp = Infinity;
  let plainHolds = 0;

  const firstHeld = (): number => held.keys().next().value ?? Infinity;

  function add(offset: number): RecordHold {
    const record = { holds: 0 };
    next = offset + 1;

    function take(isPlain: boolean): ReturnType<Hold> {
      let isReleased = false;
      if (record.holds === 0) held.set(offset, record);
      record.holds++;
      if (isPlain) plainHolds++;
      return (wasHandled) => {
        if (isReleased) return;
        isReleased = true;
        record.holds--;
        if (isPlain) plainHolds--;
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
    isBusy: () => plainHolds > 0,
    isPending: () => firstHeld() < firstGivenUp,
    isBroken: () => firstGivenUp < Infinity,
    rewind() {
      next = Math.min(next, firstGivenUp);
      firstGivenUp = Infinity;
      for (const offset of held.keys()) if (offset >= next) held.delete(offset);
    },
  };
}
