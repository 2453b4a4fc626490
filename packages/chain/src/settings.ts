import type { GapPolicy, Notice, RetryOptions } from '@millrace/core';
import { invalidArgument } from '@millrace/core/internal';
import { requireAtLeast, requirePaused } from '@millrace/core/provider';
import type { FinalityTag } from './engine-source.js';
import type { FollowOptions } from './options.js';
import { readHeight, readStart } from './read-start.js';

/** A stream's options, checked and with their defaults. */
export interface Settings {
  /** The stream's name in notices and errors. */
  readonly stream: string;
  /** `Infinity` for a stream without an end. */
  readonly to: number;
  /** How many blocks must be built on a block. It is 0 when `tag` is set. */
  readonly confirmations: number;
  readonly tag: FinalityTag | undefined;
  readonly reorgWindow: number;
  readonly concurrency: number;
  readonly onGap: GapPolicy | undefined;
  readonly retry: RetryOptions | undefined;
  readonly notify: (notice: Notice) => void;
  readonly onCheckpoint: FollowOptions['onCheckpoint'];
}

function readEnd({ from, to }: FollowOptions): number {
  if (to === undefined) return Infinity;
  const last = readHeight(to);
  if (last === undefined) throw invalidArgument('to must be a height');
  if (last < (readHeight(from) ?? 0)) throw invalidArgument('to must not be below from');
  return last;
}

/** Throws for a malformed option, so that a mistake shows where it was made. */
export function readSettings(options: FollowOptions): Settings {
  const { name = 'chain', confirmations = 0, reorgWindow = 128, concurrency = 32 } = options;
  const { from, onGap, retry, onCheckpoint, notify = () => undefined } = options;
  const hasTag = confirmations === 'safe' || confirmations === 'finalized';
  if (!hasTag && readHeight(confirmations) !== confirmations) {
    throw invalidArgument("confirmations must be a whole number, 0 or more, 'safe' or 'finalized'");
  }
  requireAtLeast(1, { reorgWindow, concurrency });
  if (reorgWindow % 1 > 0) throw invalidArgument('reorgWindow must be whole');
  if (onCheckpoint !== undefined && typeof onCheckpoint !== 'function') {
    throw invalidArgument('onCheckpoint must be a function');
  }
  requirePaused(options.paused$);
  // This only checks `from`. Each subscriber reads it again, and a function is not called before.
  if (typeof from !== 'function') readStart(from);
  return {
    stream: name,
    to: readEnd(options),
    confirmations: hasTag ? 0 : confirmations,
    tag: hasTag ? confirmations : undefined,
    reorgWindow,
    concurrency,
    onGap,
    retry,
    notify,
    onCheckpoint,
  };
}
