import { MillraceError } from '@millrace/core';

/** Follows the one counter that numbers all data frames of a connection, from 1. */
export interface SequenceCheck {
  /** Takes the next frame's number, and returns an error if frames are missing before it. */
  readonly next: (sequence: number) => MillraceError | undefined;
  /** Lets the count start again at 1, once. Bitfinex does not say whether maintenance resets it. */
  readonly allowRestart: () => void;
}

export function createSequenceCheck(): SequenceCheck {
  let last = 0;
  let mayRestart = false;
  return {
    allowRestart() {
      mayRestart = true;
    },
    next(sequence) {
      if (sequence !== last + 1) {
        const isRestart = sequence === 1 && mayRestart;
        if (!isRestart) {
          const summary = `frame ${sequence} came after frame ${last}`;
          return new MillraceError('GAP', summary, { retryable: true });
        }
        mayRestart = false;
      }
      last = sequence;
      return undefined;
    },
  };
}
