import { MillraceError } from '@millrace/core';
import type { BitfinexOptions } from './types.js';

const SEQUENCE_FLAG = 65_536;
const CHECKSUM_FLAG = 131_072;

/** The frame that turns on sequence numbers and checksums, unless neither is wanted. */
export function confFrame(options: BitfinexOptions): object | undefined {
  const { sequenceNumbers = true, checksums = true } = options;
  const flags = (sequenceNumbers ? SEQUENCE_FLAG : 0) + (checksums ? CHECKSUM_FLAG : 0);
  return flags ? { event: 'conf', flags } : undefined;
}

/** Follows the one counter that numbers a socket's data frames, from 1. */
export interface SequenceCheck {
  /** Gives an error if frames are missing before this one. */
  readonly next: (sequence: number) => MillraceError | undefined;
  /** Whether the count goes on across maintenance is not documented, so it may then start over. */
  readonly allowRestart: () => void;
}

export function createSequenceCheck(): SequenceCheck {
  let last = 0;
  let mayRestart = false;
  return {
    allowRestart: () => void (mayRestart = true),
    next(sequence) {
      if (sequence !== last + 1) {
        if (sequence !== 1 || !mayRestart) {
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
