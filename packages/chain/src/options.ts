import type { GapPolicy, Notice, PacedStream, RetryOptions } from '@millrace/core';
import type { Observable } from 'rxjs';
import type { Checkpoint } from './checkpoint.js';

/** A start that is looked up at each subscription. `undefined` means the next block. */
type LookedUp<T> = () => T | undefined | PromiseLike<T | undefined>;

export interface ChainOptions {
  /**
   * The first height, or a saved checkpoint, or a function that gives either at each subscription.
   * Default: the next block to be announced.
   */
  readonly from?: number | bigint | Checkpoint | LookedUp<number | bigint | Checkpoint> | undefined;
  /** The last height. The stream completes once it is delivered. By default there is no end. */
  readonly to?: number | bigint | undefined;
  /** Holds each block back until this many are built on it, or the node gives it this tag. Default 0. */
  readonly confirmations?: number | 'safe' | 'finalized' | undefined;
  /** How many blocks are remembered, and so the deepest reorg that can be undone. Default 128. */
  readonly reorgWindow?: number | undefined;
  /** The most blocks or ranges fetched at once. Default 32, unless the provider has its own. */
  readonly concurrency?: number | undefined;
  /** Holds records back while its latest value is `true`. None is lost. */
  readonly paused$?: Observable<boolean> | undefined;
  /**
   * Called when the stream has moved on past its last record. The checkpoint may be stored once the
   * `emitted` values that came before it have been handled.
   */
  readonly onCheckpoint?: ((checkpoint: Checkpoint, emitted: number) => void) | undefined;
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
  readonly from?: number | bigint | LookedUp<number | bigint> | undefined;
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
  (options?: Options & FromHeight): PacedStream<T>;
  (options: Options): PacedStream<T | Rollback>;
}
