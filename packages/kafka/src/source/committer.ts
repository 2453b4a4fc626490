import { firstValueFrom, timer } from 'rxjs';
import { NO_OFFSET } from './lost-records.js';

/** Commits a member's offset in one partition, and knows what the broker has. */
export interface Committer {
  /** Commits the offset, if it is above `committed`. Make one call at a time. */
  readonly commit: (offset: number) => Promise<void>;
  /** The last offset that was sent, or that need not be. */
  readonly committed: () => number;
  /** Takes an offset as committed, without telling the broker. */
  readonly assume: (offset: number) => void;
  /** The last offset that the broker is known to have, since a commit can fail. */
  readonly stored: () => number;
  /** Forgets what the broker had, because the partition has gone back. */
  readonly forgetStored: () => void;
}

/** `send` resolves with whether the broker stored the offset. */
export function createCommitter(
  start: number,
  send: (offset: number) => Promise<boolean>,
  isStopped: () => boolean,
): Committer {
  let committed = start;
  let stored = Math.max(start, NO_OFFSET);

  return {
    async commit(offset) {
      if (offset <= committed) return;
      // RxJS rethrows a subscriber's error on a timer. If that ends the process, it must do so first.
      await firstValueFrom(timer(0));
      if (isStopped()) return;
      committed = offset;
      const isStored = await send(offset);
      if (isStored) stored = offset;
    },
    committed: () => committed,
    assume(offset) {
      committed = offset;
    },
    stored: () => stored,
    forgetStored() {
      stored = NO_OFFSET;
    },
  };
}
