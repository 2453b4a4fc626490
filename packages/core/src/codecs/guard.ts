import type { BadFrameNotice } from '../client.js';
import { MillraceError } from '../errors.js';
import { after, type Timer } from '../timers.js';
import { decodeFailure } from './codec.js';

/** Consecutive failures that raise suspicion, before and after the first good record. */
const FAILURES_AT_START = 3;
const FAILURES_LATER = 25;
/** Time for a good record to follow a burst of bad ones. */
const GRACE_MS = 3000;

/** Turns bad records into notices, and fails a stream on which nothing decodes. */
export interface DecodeGuard {
  readonly good: () => void;
  readonly bad: (error: unknown) => void;
  /** For a source that has ended: fails it now if it never gave a good record. */
  readonly conclude: () => void;
  readonly stop: () => void;
}

export function createDecodeGuard(
  stream: string,
  notify: (notice: BadFrameNotice) => void,
  fail: (error: MillraceError) => void,
): DecodeGuard {
  let failures = 0;
  let tolerated = FAILURES_AT_START;
  let last: MillraceError | undefined;
  let timer: Timer | undefined;

  const stop = (): void => {
    clearTimeout(timer);
    failures = 0;
  };
  const giveUp = (): void => {
    const summary = `Nothing on ${stream} decodes (${last?.message ?? ''})`;
    const hint = 'Check that the codec or `parse` option fits this feed.';
    fail(new MillraceError('DECODE_FAILED', summary, { cause: last, field: last?.field, hint }));
  };

  return {
    stop,
    good() {
      tolerated = FAILURES_LATER;
      if (failures) stop();
    },
    bad(error) {
      last = decodeFailure(error);
      if (++failures === tolerated) timer = after(GRACE_MS, giveUp);
      const { message, field } = last;
      notify({ type: 'bad-frame', stream, message, ...(field && { field }) });
    },
    conclude() {
      if (failures && tolerated === FAILURES_AT_START) giveUp();
    },
  };
}

/** Reads each input and delivers it, or tells the guard. One small closure, as every record passes. */
export function guarded<A, B>(
  read: (input: A) => B,
  guard: Pick<DecodeGuard, 'good' | 'bad'>,
  deliver: (value: B) => void,
): (input: A) => void {
  let isTrusted = false;
  return (input) => {
    let value: B;
    try {
      value = read(input);
    } catch (error) {
      isTrusted = false;
      guard.bad(error);
      return;
    }
    if (!isTrusted) {
      isTrusted = true;
      guard.good();
    }
    deliver(value);
  };
}
