// A span says which records a run of blocks has. The subscriber may already hold some of them as
// unaudited records, rightly or wrongly. This file finds the first difference, reverts back to it,
// and delivers the rest of the span.
import { noop } from 'rxjs';
import type { Change } from './changes.js';
import type { CursorContext } from './cursor-context.js';
import type { BlockPlace, Span, SpanBlock } from './engine-source.js';
import { reportUndo } from './forks.js';
import { hashOnLine, NO_BLOCK } from './header-line.js';
import type { BlockLink } from './source.js';
import type { UnauditedBlock, UnauditedBlocks } from './unaudited-blocks.js';

export type SpanOutcome =
  /** The subscriber now holds exactly the span's records. */
  | 'matched'
  /** The span lacks records that the subscriber holds. They stay until an audit decides. */
  | 'in-doubt';

/** Called before a revert, with the first wrong height and the first held block at or above it. */
type OnDifference = (height: number, held: BlockPlace) => void;

/**
 * Makes the subscriber hold the span, which starts just above its delivered blocks. Pass
 * `correctedHeight` if an audit is known to have changed the records from that height on.
 */
export async function applySpan<T extends object, Header extends BlockLink>(
  context: CursorContext<T, Header>,
  span: Span<T>,
  correctedHeight?: number,
): Promise<SpanOutcome> {
  const { delivered, unaudited, fingerprints, emit } = context;
  const { auditedTo = span.to } = span;
  // A span causes at most one notice: of the known correction, or else of its first difference.
  let onDifference: OnDifference = noop;
  if (correctedHeight === undefined) onDifference = reportFirstDifference(context, span);
  else reportUndo(context, 'correction', correctedHeight);
  let outcome: SpanOutcome = 'matched';

  function* changes(): Iterable<Change<T>> {
    // This indexes the unaudited block that stands where the span's next block belongs. It stays 0
    // through the span's audited blocks, since each of those leaves the unaudited list.
    let index = 0;
    for (const block of span.blocks) {
      const held = unaudited.blocks()[index];
      const matching = held ? fingerprints.countMatching(held, block) : 0;
      if (held && isInDoubt(held, block, matching, auditedTo)) {
        outcome = 'in-doubt';
        return;
      }
      if (held) yield* makeRoomFor(block, unaudited, index, matching, onDifference);

      if (block.number <= auditedTo) {
        yield* unaudited.deliverAudited(block, matching);
      } else {
        yield* unaudited.deliverUnaudited(block, index, matching);
        index++;
      }
    }

    // Whatever is still held at `index` is not in the span at all.
    const surplus = unaudited.blocks()[index];
    if (!surplus) return;
    if (surplus.number > auditedTo) {
      outcome = 'in-doubt';
      return;
    }
    onDifference(surplus.number, surplus);
    yield* unaudited.undoFrom(index);
  }

  await emit(changes());
  if (span.end) delivered.passUpTo(span.end);
  return outcome;
}

/**
 * Whether `block` may differ from `held` only because it came from a node that is behind. Before
 * the audit, that is no reason to revert a record.
 */
function isInDoubt<T>(
  held: UnauditedBlock<T>,
  block: SpanBlock<T>,
  matching: number,
  auditedTo: number,
): boolean {
  if (matching === held.count) return false;
  if (Math.min(held.number, block.number) <= auditedTo) return false;
  // Of a block from a checkpoint there is only a digest, which cannot tell short from wrong.
  if (!held.records) return true;
  const lacksWholeBlock = held.number < block.number;
  const lacksLastRecords = held.hash === block.hash && matching === block.records.length;
  return lacksWholeBlock || lacksLastRecords;
}

/** Reverts whatever stands in the way of `block`, whose first `matching` records are held at `index`. */
function makeRoomFor<T>(
  block: SpanBlock<T>,
  unaudited: UnauditedBlocks<T>,
  index: number,
  matching: number,
  onDifference: OnDifference,
): Iterable<Change<T>> {
  const held = unaudited.blocks()[index] as UnauditedBlock<T>;
  const height = Math.min(held.number, block.number);
  if (matching < held.count) {
    onDifference(height, held);
    return unaudited.undoFrom(index, matching);
  }

  if (!held.records) unaudited.restoreRecords(index, block);
  // Records are only ever added at the very end, so the later blocks make way for missing ones.
  const later = unaudited.blocks()[index + 1];
  if (!later || matching === block.records.length) return [];
  onDifference(height, later);
  return unaudited.undoFrom(index, matching);
}

/** Gives the callback that reports a reorg if the held block was replaced, or else a correction. */
function reportFirstDifference<T extends object, Header extends BlockLink>(
  context: CursorContext<T, Header>,
  span: Span<T>,
): OnDifference {
  let isReported = false;

  function isReplaced({ number, hash }: BlockPlace): boolean {
    const inSpan = span.blocks.find((block) => block.number === number);
    if (inSpan) return inSpan.hash !== hash;
    const canonicalHash = hashOnLine(context.tracker.line(), number);
    if (canonicalHash === undefined || canonicalHash === NO_BLOCK) return false;
    return canonicalHash !== hash;
  }

  return (height, held) => {
    if (isReported) return;
    isReported = true;
    reportUndo(context, isReplaced(held) ? 'reorg' : 'correction', height);
  };
}
