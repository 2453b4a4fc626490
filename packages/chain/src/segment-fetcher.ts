import { map, type Observable, Subscription } from 'rxjs';
import type { CursorContext } from './cursor-context.js';
import { type Contents, isRecordList } from './delivered-blocks.js';
import type { Span } from './engine-source.js';
import { createPrefetch, type Fetched, type PlannedFetch } from './prefetch.js';
import { missingBlockError } from './retry-lookup.js';
import type { BlockLink } from './source.js';
import { task } from './task.js';

/** What one fetch gives: one block, a span of many, or a height at which the chain has no block. */
export type Segment<T, Header> = Fetched &
  (
    | { readonly kind: 'block'; readonly header: Header; readonly contents: Contents<T> }
    | { readonly kind: 'span'; readonly span: Span<T> }
    | { readonly kind: 'skipped' }
  );

/** Fetches the chain ahead of a cursor: in spans far from the head, and block by block near it. */
export interface SegmentFetcher<T, Header> {
  /** It is `false` near the head of a source with a live view, which supplies those blocks itself. */
  readonly canFetch: (height: number) => boolean;
  /** Gives the segment that starts at `from`, or `undefined` if it must be asked for again. */
  readonly take: (from: number, last: number) => Promise<Segment<T, Header> | undefined>;
  /** Whether spans have come as near the head as they may, and ended at or below this height. */
  readonly isPastSpans: (height: number) => boolean;
  /** Cancels and forgets all that was fetched ahead. */
  readonly clear: () => void;
}

/** Fetches one block's records, and first its header unless that was announced. */
export function fetchBlock<T extends object, Header extends BlockLink>(
  { source, settings }: CursorContext<T, Header>,
  height: number,
  announced: Header | undefined,
): Observable<Segment<T, Header>> {
  return task(async (wait) => {
    let header: Header | null | 'skipped' = announced ?? null;
    if (!header && source.headerAt) header = await wait(source.headerAt(height));
    if (header === 'skipped') return { kind: 'skipped', to: height, recordCount: 0 };
    if (header?.number !== height) throw missingBlockError(settings.stream, height);

    const contents = await wait(source.recordsOf(header));
    if (!contents) throw missingBlockError(settings.stream, height, source.noun);
    const recordCount = isRecordList(contents) ? contents.length : 0;
    return { kind: 'block', header, contents, to: height, recordCount };
  });
}

function toSegment<T>(span: Span<T> | undefined): Segment<T, never> | undefined {
  if (!span) return undefined;
  const recordCount = span.blocks.reduce((sum, { records }) => sum + records.length, 0);
  return { kind: 'span', span, to: span.to, recordCount };
}

/** `lastHeight` gives the highest block that may be delivered now. */
export function createSegmentFetcher<T extends object, Header extends BlockLink>(
  context: CursorContext<T, Header>,
  lastHeight: () => number,
): SegmentFetcher<T, Header> {
  const { tracker } = context;
  const { reorgWindow, concurrency } = context.settings;
  const { spans, live } = context.source;
  const prefetch = createPrefetch(plan, concurrency);
  /** The end of the last span that came as near the head as spans may. */
  let spansCaughtUpAt = Infinity;
  let watchingHead = Subscription.EMPTY;

  const tipHeight = (): number => tracker.tip()?.number ?? -1;

  /** The highest height that a span starting at `from` may reach, or -1 if there is to be no span. */
  function spanLimit(from: number): number {
    if (!spans) return -1;
    const limit = tipHeight() - Math.min(spans.depth(), reorgWindow);
    // A fast chain grows while each span is fetched, so spans alone would never reach the head. Once
    // they have caught up, single blocks take over, unless the stream falls far behind again.
    const hasCaughtUp = from > spansCaughtUpAt && limit - from < reorgWindow;
    // A source with a live view is never fetched block by block, so its spans always go on.
    return hasCaughtUp && !live ? -1 : limit;
  }

  function plan(from: number, last: number): PlannedFetch<Segment<T, Header>> | undefined {
    const limit = spanLimit(from);
    if (spans && from <= limit) {
      const finalHeight = tipHeight() - reorgWindow;
      const { to, span$ } = spans.plan(from, Math.min(last, limit), finalHeight);
      if (to === limit) spansCaughtUpAt = to;
      return { to, result$: span$.pipe(map(toSegment)) };
    }
    if (live) return undefined;
    const announced = tracker.line().findLast(({ number }) => number === from);
    return { to: from, result$: fetchBlock(context, from, announced) };
  }

  function take(from: number, last: number): Promise<Segment<T, Header> | undefined> {
    // Blocks may come faster than a round trip, so each is asked for as soon as it is announced.
    watchingHead = tracker.changes$.subscribe(() => prefetch.extendTo(lastHeight()));
    return prefetch.take(from, last).finally(() => watchingHead.unsubscribe());
  }

  function clear(): void {
    watchingHead.unsubscribe();
    prefetch.clear();
  }

  return {
    canFetch: (height) => !live || height <= spanLimit(height),
    take,
    isPastSpans: (height) => height >= spansCaughtUpAt,
    clear,
  };
}
