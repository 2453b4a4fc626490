import { reportGap } from '@millrace/core/provider';
import { applySpan } from './apply-span.js';
import { ANY_HASH, matchesHash } from './checkpoint.js';
import type { CursorContext } from './cursor-context.js';
import { type Contents, type DeliveredBlock, isRecordList } from './delivered-blocks.js';
import type { Span } from './engine-source.js';
import type { Forks } from './forks.js';
import { createOpenBlockReader } from './open-block.js';
import { createSegmentFetcher, fetchBlock, type Segment } from './segment-fetcher.js';
import type { BlockLink } from './source.js';

/**
 * Delivers fetched blocks in order, each only if it is built on the one before. A block that is not
 * starts a reorg. The three ways of moving give `false` if there was nothing to do.
 */
export interface ForwardSync {
  /** Delivers the next block or span, up to `last`, from a server with history. */
  readonly fetchNext: (last: number) => Promise<boolean>;
  /** Delivers the next announced block, up to `last`, from a server without history. */
  readonly takeNextAnnounced: (last: number) => Promise<boolean>;
  /** Goes on with a block of which only the first records have been delivered. */
  readonly extendOpenBlock: () => Promise<boolean>;
  /** The height that the subscriber has reached. Heights without a block may lie above its top. */
  readonly reached: () => number;
  /** Whether the subscriber has been given the span that came as near the head as spans may. */
  readonly isPastSpans: () => boolean;
  /** Forgets what was fetched ahead, so that fetching starts again just above the top block. */
  readonly reset: () => void;
}

/** Gives the delivered block that the span shows to be off the chain, if there is one. */
async function findConflictBelow<T>(
  { parentHash }: Span<T>,
  blocks: readonly DeliveredBlock<T>[],
  forks: Forks<T>,
): Promise<DeliveredBlock<T> | undefined> {
  if (parentHash !== undefined) {
    const top = blocks.at(-1) as DeliveredBlock<T>;
    return matchesHash(top, parentHash) ? undefined : top;
  }
  // A span of final history names no parent, so the server is asked about the newest known hash.
  // This is also where a checkpoint of another network is found out.
  const hashed = blocks.findLast(({ hash }) => hash !== ANY_HASH);
  if (!hashed) return undefined;
  return (await forks.isCanonical(hashed)) ? undefined : hashed;
}

async function deliverBlock<T extends object, Header extends BlockLink>(
  context: CursorContext<T, Header>,
  { number, hash }: Header,
  contents: Contents<T>,
): Promise<void> {
  const { delivered, unaudited, emit } = context;
  // A checkpoint can bring unaudited records even to a stream that now has no live view. The
  // subscriber already holds those, so the block is compared with them as a span of one.
  if (isRecordList(contents) && unaudited.blocks().length > 0) {
    const blocks = contents.length > 0 ? [{ number, hash, records: contents }] : [];
    await applySpan(context, { to: number, end: [number, hash], blocks });
  } else {
    await emit(delivered.append([number, hash], contents));
  }
}

/** `lastHeight` gives the highest block that may be delivered now. */
export function createForwardSync<T extends object, Header extends BlockLink>(
  context: CursorContext<T, Header>,
  forks: Forks<T>,
  lastHeight: () => number,
): ForwardSync {
  const { settings, tracker, delivered, wait } = context;
  const { stream, notify, onGap } = settings;
  const fetcher = createSegmentFetcher(context, lastHeight);
  const openBlock = createOpenBlockReader(context, forks);
  /** Spans and skipped heights can take the subscriber above its top block, up to this height. */
  let passedHeight = -1;
  /** Whether the last thing delivered was a span of final history, which no reorg can reach. */
  let isInFinalHistory = false;

  const reached = (): number => Math.max(delivered.top().number, passedHeight);

  async function addSpan(span: Span<T>): Promise<void> {
    const isFinal = span.parentHash === undefined;
    // One span of final history follows another without a check, since no reorg can come between.
    const continuesFinalHistory = isFinal && isInFinalHistory;
    if (!continuesFinalHistory) {
      const conflict = await findConflictBelow(span, delivered.blocks, forks);
      if (conflict) return forks.reorganize(conflict);
    }
    await applySpan(context, span);
    // Checkpoints must move on through final history, even where no hash is known.
    if (isFinal && !span.end) delivered.passUpTo([span.to, ANY_HASH]);
    isInFinalHistory = isFinal;
    passedHeight = span.to;
  }

  function addBlock(header: Header, contents: Contents<T>): Promise<void> {
    const top = delivered.top();
    if (!matchesHash(top, header.parentHash)) return forks.reorganize(top);
    openBlock.noteHeader(header);
    isInFinalHistory = false;
    return deliverBlock(context, header, contents);
  }

  async function add(segment: Segment<T, Header>): Promise<void> {
    if (segment.kind === 'span') await addSpan(segment.span);
    else if (segment.kind === 'block') await addBlock(segment.header, segment.contents);
    else passedHeight = segment.to;
  }

  async function fetchNext(last: number): Promise<boolean> {
    const from = reached() + 1;
    if (from > last || !fetcher.canFetch(from)) return false;
    const segment = await fetcher.take(from, last);
    if (segment) await add(segment);
    return true;
  }

  async function takeNextAnnounced(last: number): Promise<boolean> {
    if (reached() >= last) return false;
    const top = delivered.top();
    const next = tracker.line().find(({ number }) => number > top.number);
    if (!next) return false;

    const from = top.number + 1;
    const to = Math.min(next.number - 1, last);
    // Heights between two linked blocks were skipped by the chain. Any others are lost for good.
    if (from <= to && next.parentHash !== top.hash) {
      const message = `blocks ${from} to ${to} were missed`;
      reportGap({ stream, message, from, to }, notify, onGap);
      delivered.passUpTo([to, ANY_HASH]);
    } else if (next.number > last) {
      // The heights up to `last` were skipped, and the next block may not be delivered yet.
      passedHeight = last;
    } else {
      const segment = await wait(fetchBlock(context, next.number, next));
      await add(segment);
    }
    return true;
  }

  function reset(): void {
    fetcher.clear();
    passedHeight = -1;
    isInFinalHistory = false;
  }

  return {
    fetchNext,
    takeNextAnnounced,
    extendOpenBlock: openBlock.extend,
    reached,
    isPastSpans: () => fetcher.isPastSpans(reached()),
    reset,
  };
}
