import type { Notice } from '@millrace/core';

const INTERVAL_MS = 200;
/** A stream this close to its target is live, not catching up. */
const LIVE_BLOCKS = 2;

/** Returns a function to call at each height. It reports a catch-up's start, course and end. */
export function createProgress(
  stream: string,
  notify: (notice: Notice) => void,
): (current: number, to: number) => void {
  let from: number | undefined;
  let reportedAt = 0;
  return (current, to) => {
    if (from === undefined) {
      if (to - current <= LIVE_BLOCKS) return;
      from = current + 1;
    } else if (current < to && Date.now() - reportedAt < INTERVAL_MS) return;
    reportedAt = Date.now();
    notify({ type: 'progress', stream, message: `block ${current} of ${to}`, from, current, to });
    if (current >= to) from = undefined;
  };
}
