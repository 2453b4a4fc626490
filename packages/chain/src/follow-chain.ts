// The public way into the engine. It adapts a user's `ChainSource` to what the engine reads.
import type { PacedStream } from '@millrace/core';
import type { Observable } from 'rxjs';
import { type ChainReader, chainStream } from './chain-stream.js';
import type { Change } from './changes.js';
import type { HeadSource, RecordSource, Span, SpanFetcher } from './engine-source.js';
import type { ChainRecord, FollowOptions, FromHeight, Rollback } from './options.js';
import { missingBlockError } from './retry-lookup.js';
import type { Settings } from './settings.js';
import type { BlockLink, ChainHistory, ChainSource } from './source.js';
import { task } from './task.js';
import { trackChain } from './tracker.js';

/** A source's own `range` decides where it stops, so each call must wait for the one before. */
function spansOf<T, Header extends BlockLink>(
  history: ChainHistory<T, Header>,
  stream: string,
): SpanFetcher<T> | undefined {
  const { range } = history;
  if (!range) return undefined;

  const fetchSpan = (from: number, last: number): Observable<Span<T>> =>
    task(async (wait) => {
      const { to, blocks } = await wait(range(from, last));
      // A range has no parent hashes, so the headers at its two ends are looked up to link it.
      const [first, end] = await Promise.all([
        wait(history.headerAt(from)),
        wait(history.headerAt(to)),
      ]);
      const newest = blocks.at(-1);
      const isReplaced = newest?.number === to && newest.hash !== end?.hash;
      if (first?.number !== from) throw missingBlockError(stream, from);
      if (end?.number !== to || isReplaced) throw missingBlockError(stream, to);
      return { to, blocks, parentHash: first.parentHash, end: [to, end.hash] };
    });

  return {
    // The engine lowers this to the reorg window, so ranges are used only below that.
    depth: () => Infinity,
    plan: (from, last) => ({ to: last, span$: fetchSpan(from, last) }),
  };
}

/** Reads a source through a tracker of its own. */
export function readerOf<T extends object, Header extends BlockLink>(
  source: ChainSource<T, Header>,
  settings: Settings,
): ChainReader<T, Header> {
  const { heads$, retractions$, history, growth$, idOf } = source;
  const heads: HeadSource<Header> = {
    heads$,
    retractions$,
    latest: history && (() => history.latest()),
    pollIntervalMs: history?.pollIntervalMs,
  };
  const records: RecordSource<T, Header> = {
    growth$,
    idOf,
    noun: 'records',
    recordsOf: (header) => source.recordsOf(header),
    headerAt: history && ((height) => history.headerAt(height)),
    spans: history && spansOf(history, settings.stream),
  };
  return { tracker$: trackChain(() => heads, settings), sourceFor: () => records };
}

/**
 * The records of the canonical chain, in order and once, with reverts after a reorg. Each
 * subscriber has a place of its own, so none is sent the revert of a record that it never got.
 */
export function followChain<T extends object, Header extends BlockLink>(
  source: ChainSource<T, Header>,
  options?: FollowOptions & FromHeight,
): PacedStream<ChainRecord<T>>;
export function followChain<T extends object, Header extends BlockLink>(
  source: ChainSource<T, Header>,
  options: FollowOptions,
): PacedStream<ChainRecord<T> | Rollback>;
export function followChain<T extends object, Header extends BlockLink>(
  source: ChainSource<T, Header>,
  options: FollowOptions = {},
): PacedStream<Change<T>> {
  const open = (settings: Settings): ChainReader<T, Header> => readerOf(source, settings);
  return chainStream({ open, hasHistory: Boolean(source.history) }, options);
}
