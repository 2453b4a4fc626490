// What the engine can use beyond the public `ChainSource`. Our own providers supply these.
import type { Observable, ObservableInput } from 'rxjs';
import type { BlockRef } from './checkpoint.js';
import type { BlockLink, ChainRange, ChainSource } from './source.js';

export type FinalityTag = 'safe' | 'finalized';

/** The server's view of which blocks there are. One tracker follows it for any number of streams. */
export interface HeadSource<Header extends BlockLink> {
  /** Announced blocks, or `null` when some may have been missed. */
  readonly heads$: Observable<Header | null>;
  /** Answers to "what is your newest block?" that the source has asked for by itself. */
  readonly polledHeads$?: Observable<Header> | undefined;
  readonly retractions$?: Observable<string> | undefined;
  /** Absent for a server without history. */
  readonly latest?: (() => ObservableInput<Header>) | undefined;
  readonly pollIntervalMs?: number | undefined;
  /** The height of the newest block with this tag. */
  readonly heightOf?: ((tag: FinalityTag) => ObservableInput<number>) | undefined;
  /** Whether a server's error is one that passes, however long it takes. */
  readonly isOutage?: ((error: Error) => boolean) | undefined;
}

/** A block with records, as a span lists it. */
export type SpanBlock<T> = ChainRange<T>['blocks'][number];

/** The records of consecutive heights, up to `to`. */
export interface Span<T> extends ChainRange<T> {
  /** The hash of the block below the span. Absent for final history, which needs no such proof. */
  readonly parentHash?: string | undefined;
  /** The newest audited block in the span, where its hash is known. */
  readonly end?: BlockRef | undefined;
  /** Records above this height may yet be corrected. By default none may. */
  readonly auditedTo?: number | undefined;
}

/** One call's worth of history, planned but not yet sent. */
export interface PlannedSpan<T> {
  readonly to: number;
  /** It may stop short of `to`. It gives `undefined` if the heights must be planned anew. */
  readonly span$: Observable<Span<T> | undefined>;
}

/** Fetches many blocks with one call. */
export interface SpanFetcher<T> {
  /** Spans stay this many blocks below the head. */
  readonly depth: () => number;
  /** Plans the next span, from `from` to at most `last`. Heights up to `finalHeight` are final. */
  readonly plan: (from: number, last: number, finalHeight: number) => PlannedSpan<T>;
}

/** A span that was read from the live view. Its newest records may not have been audited yet. */
export interface LiveSpan<T> extends Span<T> {
  /** Whether records are waiting above `to`. */
  readonly hasMore: boolean;
  /** The lowest height at which an audit has changed this subscriber's records since its last read. */
  readonly correctedHeight: number | undefined;
}

/** Records that were pushed since the last read, and change nothing that came before them. */
export interface Additions<T> {
  /** Each has all of its records so far. The first may be the last block of the previous read. */
  readonly blocks: ChainRange<T>['blocks'];
  /** The newest block that has passed its audit, which is below all of `blocks`. */
  readonly audited: BlockRef | undefined;
}

/**
 * One subscriber's view of the newest blocks, which a client keeps in memory for all its subscribers.
 * Records arrive there as the server pushes them. An audit later fetches each block's records again,
 * to find pushes that were lost or wrong.
 */
export interface LiveView<T> {
  /** Emits when there is news for this subscriber. It stays silent in blocks that hold none. */
  readonly news$: Observable<unknown>;
  /**
   * Gives what is known above `base`, up to `last`, from memory. The answer is `'pending'` while that
   * is being fetched, `'diverged'` if `base` has left the chain, and `'outside'` if it is out of reach.
   * With `isPastSpans` the subscriber has fetched every span that it can, so the view reaches further back.
   */
  readonly read: (
    base: BlockPlace,
    last: number,
    isPastSpans: boolean,
  ) => LiveSpan<T> | 'pending' | 'diverged' | 'outside';
  /**
   * The cheap way to read the usual news, which is records that follow those of the last read. It gives
   * `undefined` if anything else has happened, and `read` must be used.
   */
  readonly takeAdditions: () => Additions<T> | undefined;
  /** While set, `news$` also emits whenever any block has been fetched or audited. */
  readonly setAttentive: (isAttentive: boolean) => void;
  /** Whether this block has left the chain in a reorg that a notice has reported. */
  readonly isOrphan: (hash: string) => boolean;
  /** Gives, once, the lowest height whose records changed after they had passed their audit. */
  readonly takeLateCorrection: () => number | undefined;
}

/** A block's height and hash, as an object. `BlockRef` is the same as a pair. */
export type BlockPlace = Pick<BlockLink, 'number' | 'hash'>;

/** What one stream reads from the chain. */
export interface RecordSource<T extends object, Header extends BlockLink> extends Pick<
  ChainSource<T, Header>,
  'recordsOf' | 'growth$' | 'idOf'
> {
  /** Absent for a server without history. It gives `'skipped'` for a height that has no block. */
  readonly headerAt?: ((height: number) => ObservableInput<Header | null | 'skipped'>) | undefined;
  readonly spans?: SpanFetcher<T> | undefined;
  /** With this, the newest blocks are read from it and not one by one through `recordsOf`. */
  readonly live?: LiveView<T> | undefined;
  /** Gives the same text for two copies of one record. It is needed with `live`. */
  readonly fingerprintOf?: ((record: T) => string) | undefined;
  /** What errors call the records, unless each record is a block itself. */
  readonly noun?: string | undefined;
}
