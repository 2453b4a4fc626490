import type { Observable, ObservableInput } from 'rxjs';

/** What places a block in a chain. Hashes are compared as they are, so give them one spelling. */
export interface BlockLink {
  readonly number: number;
  readonly hash: string;
  readonly parentHash: string;
}

/** The records so far of the newest block, from a server that pushes them one by one. */
export interface OpenBlock<T> {
  readonly soFar: readonly T[];
}

/** A whole block that is cheaper to make again than to keep. Only `recall` is kept, for a revert. */
export interface RecallableBlock<T> {
  readonly records: readonly T[];
  /** Gives the same records in the same order. */
  readonly recall: () => readonly T[];
}

/** Settled history, from the height asked for up to `to`. */
export interface ChainRange<T> {
  readonly to: number;
  /** The blocks that hold records, oldest first. */
  readonly blocks: readonly {
    readonly number: number;
    readonly hash: string;
    readonly records: readonly T[];
  }[];
}

/** Lookups that let the follower fill holes and verify reorgs. */
export interface ChainHistory<T, Header extends BlockLink = BlockLink> {
  /** The newest block. */
  readonly latest: () => ObservableInput<Header>;
  /** The canonical block at this height, or `null` if the server lacks it for now. */
  readonly headerAt: (height: number) => ObservableInput<Header | null>;
  /** A faster way through blocks below the reorg window. It may stop short of `to`. */
  readonly range?: ((from: number, to: number) => ObservableInput<ChainRange<T>>) | undefined;
  /** How often to ask for `latest` while nothing is announced. Default 15,000. */
  readonly pollIntervalMs?: number | undefined;
}

/**
 * A chain as one server shows it. Each lookup gives one value, as a promise or an Observable. A
 * failed one is tried again, unless it is a `MillraceError` that is not `retryable`.
 */
export interface ChainSource<T extends object, Header extends BlockLink = BlockLink> {
  /**
   * Announced blocks, which may skip, repeat or be stale. Emit `null` when some may have been
   * missed, as after a reconnect. The stream ends when this does.
   */
  readonly heads$: Observable<Header | null>;
  /** All records of exactly this block, in a fixed order, or `null` if the server lacks them for now. */
  readonly recordsOf: (
    header: Header,
  ) => ObservableInput<readonly T[] | OpenBlock<T> | RecallableBlock<T> | null>;
  /** Emits when an `OpenBlock` has grown or is whole, so that `recordsOf` is asked again. */
  readonly growth$?: Observable<unknown> | undefined;
  /** Hashes of blocks that the server has retracted. They are reverted at once, with all above them. */
  readonly retractions$?: Observable<string> | undefined;
  /** Without it, a hole is reported as a gap, `from` is refused, and heights may be skipped. */
  readonly history?: ChainHistory<T, Header> | undefined;
  /** Lets a checkpoint inside a block notice that the block's records are no longer the same. */
  readonly idOf?: ((record: T) => string) | undefined;
}
