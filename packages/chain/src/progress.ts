import type { Notice } from '@millrace/core';

/** The least time between two notices, except for the last of a catch-up. */
const INTERVAL_MS = 200;
/** A stream this close to its target is live, not catching up. */
const LIVE_BLOCKS = 2;

/** Reports a catch-up's start, course and end. */
export interface Progress {
  /** Starts a catch-up if the stream is far from its target, or reports on the one under way. */
  readonly begin: (current: number, to: number) => void;
  /** Reports on the catch-up under way, if there is one. */
  readonly update: (current: number, to: number) => void;
}

export function createProgress(stream: string, notify: (notice: Notice) => void): Progress {
  /** Where the catch-up that is under way began. */
  let from: number | undefined;
  /** When the last notice of this catch-up was sent. */
  let reportedAt = -Infinity;

  function update(current: number, to: number): void {
    // A stream from block 0 has no height to report until that block is delivered.
    if (from === undefined || current < 0) return;
    const isOver = current >= to;
    if (!isOver && Date.now() - reportedAt < INTERVAL_MS) return;
    notify({ type: 'progress', stream, message: `block ${current} of ${to}`, from, current, to });
    if (isOver) {
      from = undefined;
      reportedAt = -Infinity;
    } else {
      reportedAt = Date.now();
    }
  }

  function begin(current: number, to: number): void {
    if (to - current > LIVE_BLOCKS) from ??= current + 1;
    update(current, to);
  }

  return { begin, update };
}
