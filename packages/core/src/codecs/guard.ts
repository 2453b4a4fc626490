import type { BadFrameNotice } from '../client.js';
import { MillraceError } from '../errors.js';
import { after, type Timer } from '../timers.js';
import { decodeFailure } from './codec.js';

/** The guard gives up after this many failures in a row, if no record has ever decoded. */
const FAILURES_AT_START = 3;
/** The same limit once a record has decoded, which shows that the codec fits the feed. */
const FAILURES_LATER = 25;
/** Before giving up, the guard waits this long for a good record to follow the bad ones. */
const GRACE_MS = 3000;

/** Is told whether each record decoded. */
export interface DecodeOutcomes {
  readonly good: () => void;
  readonly bad: (error: unknown) => void;
}

/** Turns bad records into notices, and fails a stream on which nothing decodes. */
export interface DecodeGuard extends DecodeOutcomes {
  /** Call this when the source has ended. It fails the stream if all its records were bad. */
  readonly conclude: () => void;
  /** Forgets the failures so far, and cancels the wait for a good record. */
  readonly stop: () => void;
}

export function createDecodeGuard(
  stream: string,
  notify: (notice: BadFrameNotice) => void,
  fail: (error: MillraceError) => void,
): DecodeGuard {
  let failures = 0;
  let hasDecoded = false;
  let lastError: MillraceError | undefined;
  let timer: Timer | undefined;

  const stop = (): void => {
    clearTimeout(timer);
    failures = 0;
  };
  const giveUp = (): void => {
    const summary = `Nothing on ${stream} decodes (${lastError?.message ?? ''})`;
    const hint = 'Check that the codec or `parse` option fits this feed.';
    fail(
      new MillraceError('DECODE_FAILED', summary, {
        cause: lastError,
        field: lastError?.field,
        hint,
      }),
    );
  };

  return {
    stop,
    good() {
      hasDecoded = true;
      if (failures > 0) stop();
    },
    bad(error) {
      lastError = decodeFailure(error);
      failures++;
      const limit = hasDecoded ? FAILURES_LATER : FAILURES_AT_START;
      if (failures === limit) timer = after(GRACE_MS, giveUp);
      const { message, field } = lastError;
      const notice: BadFrameNotice = { type: 'bad-frame', stream, message };
      notify(field ? { ...notice, field } : notice);
    },
    conclude() {
      if (failures > 0 && !hasDecoded) giveUp();
    },
  };
}

/** Makes the function that reads an input and delivers it, or tells the guard why it could not. */
export function guarded<A, B>(
  read: (input: A) => B,
  guard: DecodeOutcomes,
  deliver: (value: B) => void,
): (input: A) => void {
  return (input) => {
    let value: B;
    try {
      value = read(input);
    } catch (error) {
      guard.bad(error);
      return;
    }
    guard.good();
    deliver(value);
  };
}
