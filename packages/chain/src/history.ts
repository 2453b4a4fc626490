import { reportGap } from '@millrace/core/provider';
import { map, type Observable, Subscription } from 'rxjs';
import type { CursorContext } from './cursor-context.js';
import { type Contents, hasHash } from './delivered-blocks.js';
import type { Span } from './engine-source.js';
import type { Forks } from './forks.js';
import { notGiven } from './patience.js';
import { createPrefetch, type Fetched, type Plan } from './prefetch.js';
import type { BlockLink } from './source.js';
import { task } from './task.js';

type Segment<T, Header> = Fetched &
  (
    | { readonly kind: 'block'; readonly header: Header; readonly contents: Contents<T> }
    | { readonly kind: 'span'; readonly span: Span<T> }
    | { readonly kind: 'skipped' }
  );

/** Brings a subscriber forward by fetching. Each step gives `false` if there was nothing to do. */
export interface History {
  /** The height that the subscriber has reached. Heights without a block may lie above its top. */
  readonly reached: () => number;
  /** Whether the last span that was delivered went as near the head as spans may. */
  readonly isPastSpans: () => boolean;
  /** Delivers the next block or span, up to `last`. */
  readonly advance: (last: number) => Promise<boolean>;
  /** Goes on with a block of which only the first records have been delivered. */
  readonly extendOpenBlock: () => Promise<boolean>;
  /** Forgets what was fetched ahead, as it may belong to an orphaned branch. */
  readonly reset: () => void;
}

export function createHistory<T extends object, Header extends BlockLink>(
  context: CursorContext<T, Header>,
  forks: Forks<T>,
  lastHeight: () => number,
): History {
  const { settings, source, tracker, delivered, wait, emit } = context;
  const { stream, reorgWindow, notify } = settings;
  const { headerAt, spans, live } = source;
  let passedHeight = -1;
  let topHeader: Header | undefined;
  let watching = Subscription.EMPTY;
  let isTopFinal = false;
  /** On a fast chain there is always one more span to fetch, so they stop once they have caught up. */
  let lastSpanHeight = Infinity;

  const reached = (): number => Math.max(delivered.top().number, passedHeight);
  const tipHeight = (): number => tracker.tip()?.number ?? -1;

  function fetchBlock(height: number, known: Header | undefined): Observable<Segment<T, Header>> {
    return task(async (waitFor) => {
      const header = known ?? (headerAt && (await waitFor(headerAt(height))));
      if (header === 'skipped') return { kind: 'skipped', to: height, recordCount: 0 };
      if (header?.number !== height) throw notGiven(stream, height);
      const contents = await waitFor(source.recordsOf(header));
      if (!contents) throw notGiven(stream, height, source.noun);
      const recordCount = 'length' in contents ? contents.length : 0;
      return { kind: 'block', header, contents, to: height, recordCount };
    });
  }

  function toSegment(span: Span<T> | undefined): Segment<T, Header> | undefined {
    if (!span) return undefined;
    const recordCount = span.blocks.reduce((sum, { records }) => sum + records.length, 0);
    return { kind: 'span', span, to: span.to, recordCount };
  }

  /** The highest height that a span starting at `from` may reach. */
  function spanLimit(from: number): number {
    if (!spans) return -1;
    const limit = tipHeight() - Math.min(spans.depth(), reorgWindow);
    return from > lastSpanHeight && !live && limit - from < reorgWindow ? -1 : limit;
  }

  function plan(from: number, last: number): Plan<Segment<T, Header>> | undefined {
    const limit = spanLimit(from);
    if (spans && from <= limit) {
      const { to, span$ } = spans.plan(from, Math.min(last, limit), tipHeight() - reorgWindow);
      if (to === limit) lastSpanHeight = to;
      return { to, result$: span$.pipe(map(toSegment)) };
    }
    if (live) return undefined;
    const announced = tracker.line().findLast(({ number }) => number === from);
    return { to: from, result$: fetchBlock(from, announced) };
  }

  const prefetch = createPrefetch(plan, settings.concurrency);

  async function addSpan(span: Span<T>): Promise<void> {
    const top = delivered.top();
    const { parentHash } = span;
    if (parentHash !== undefined && !hasHash(top, parentHash)) return forks.reorganize(top);
    if (parentHash === undefined && !isTopFinal) {
      // This is also where a checkpoint of another network shows.
      const hashed = delivered.blocks.findLast(({ hash }) => hash);
      if (hashed && !(await forks.isCanonical(hashed))) return forks.reorganize(hashed);
    }
    await forks.applySpan(span);
    isTopFinal = parentHash === undefined;
    if (!span.end && isTopFinal && span.to > delivered.top().number) delivered.pass([span.to, '']);
    passedHeight = span.to;
  }

  async function add(segment: Segment<T, Header>): Promise<void> {
    if (segment.kind === 'span') return addSpan(segment.span);
    if (segment.kind === 'skipped') {
      passedHeight = segment.to;
      return;
    }
    const { header, contents } = segment;
    const top = delivered.top();
    if (!hasHash(top, header.parentHash)) return forks.reorganize(top);
    topHeader = header;
    isTopFinal = false;
    // A checkpoint can name unaudited blocks, whichever way its stream is now read.
    if ('length' in contents && context.unaudited.blocks().length) {
      const { number, hash } = header;
      const blocks = contents.length ? [{ number, hash, records: contents }] : [];
      return forks.applySpan({ to: number, end: [number, hash], blocks });
    }
    return emit(delivered.append([header.number, header.hash], contents));
  }

  /** Without history, what was not announced is lost. */
  async function advanceByAnnouncements(last: number): Promise<boolean> {
    const top = delivered.top();
    const next = tracker.line().find(({ number }) => number > top.number);
    if (!next) return false;
    const from = top.number + 1;
    const to = Math.min(next.number - 1, last);
    if (from <= to && next.parentHash !== top.hash) {
      const message = `blocks ${from} to ${to} were missed`;
      reportGap({ stream, message, from, to }, notify, settings.onGap);
      delivered.pass([to, '']);
    } else if (next.number > last) {
      passedHeight = last;
    } else {
      await add(await wait(fetchBlock(next.number, next)));
    }
    return true;
  }

  async function advance(last: number): Promise<boolean> {
    const from = reached() + 1;
    if (from > last) return false;
    if (!headerAt) return advanceByAnnouncements(last);
    if (live && from > spanLimit(from)) return false;
    // Blocks may come faster than a round trip, so each is asked for as soon as it is announced.
    watching = tracker.changes$.subscribe(() => prefetch.extendTo(lastHeight()));
    const segment = await prefetch.take(from, last).finally(() => watching.unsubscribe());
    if (segment) await add(segment);
    return true;
  }

  async function extendOpenBlock(): Promise<boolean> {
    const top = delivered.top();
    if (topHeader?.hash !== top.hash) {
      const header = headerAt && (await wait(headerAt(top.number)));
      if (!header) throw notGiven(stream, top.number);
      if (header === 'skipped' || header.hash !== top.hash) {
        await forks.reorganize(top);
        return true;
      }
      topHeader = header;
    }
    const contents = await wait(source.recordsOf(topHeader));
    if (!contents) throw notGiven(stream, top.number, source.noun);
    await emit(delivered.extend(topHeader.parentHash, contents));
    return top !== delivered.top() || !top.isOpen;
  }

  function reset(): void {
    watching.unsubscribe();
    prefetch.clear();
    passedHeight = -1;
    isTopFinal = false;
  }

  return {
    reached,
    isPastSpans: () => reached() >= lastSpanHeight,
    advance,
    extendOpenBlock,
    reset,
  };
}
