import type { GapPolicy, Notice, RetryOptions } from '@millrace/core';
import type { Observable } from 'rxjs';
import type { Checkpoint } from './checkpoint.js';

export interface ChainOptions {
  /** The first height, or a saved checkpoint. Default: the next block to be announced. */
  readonly from?: number | bigint | Checkpoint | undefined;
  /** Holds each block back until this many are built on it. Default 0. */
  readonly confirmations?: number | undefined;
  /** How many blocks are remembered, and so the deepest reorg that can be undone. Default 128. */
  readonly reorgWindow?: number | undefined;
  /** The most blocks fetched at once while catching up. Default 32, unless the provider has its own. */
  readonly concurrency?: number | undefined;
}

export interface FollowOptions extends ChainOptions {
  /** Names the stream in notices and errors. Default `'chain'`. */
  readonly name?: string | undefined;
  /** Told of reorgs, progress, gaps and lookups that keep failing. */
  readonly notify?: ((notice: Notice) => void) | undefined;
  /** What a hole does when the source has no history. Default `'notice'`. */
  readonly onGap?: GapPolicy | undefined;
  /** How failed lookups are retried. By default from 50 ms up to 5 s apart. */
  readonly retry?: RetryOptions | undefined;
}

/** Options that name no checkpoint, and so cannot lead to a `Rollback`. */
export interface FromHeight {
  readonly from?: number | bigint | undefined;
}

/** A record of a chain stream. One that a reorg undoes comes again with `reverted: true`. */
export type ChainRecord<T> = T & { readonly reverted: boolean };

/**
 * Stands in for the reverts of records that were delivered before the stream's checkpoint: undo
 * everything stored for the heights `from` to `to`, inclusive. The new branch follows.
 */
export interface Rollback {
  readonly rollback: true;
  readonly from: number;
  readonly to: number;
}

export function isRollback(value: object): value is Rollback {
  return (value as { rollback?: unknown }).rollback === true;
}

/** Opens a chain stream. Only one that may resume from a checkpoint can emit a `Rollback`. */
export interface ChainStream<T, Options extends ChainOptions = ChainOptions> {
  (options?: Options & FromHeight): Observable<T>;
  (options: Options): Observable<T | Rollback>;
}
