import { probes } from '@millrace/core/internal';
import { applySpan, type SpanOutcome } from './apply-span.js';
import type { CursorContext, CursorState } from './cursor-context.js';
import type { LiveSpan, LiveView } from './engine-source.js';
import type { Forks } from './forks.js';
import type { ForwardSync } from './forward-sync.js';
import type { CheckLag } from './lag-notice.js';
import type { Progress } from './progress.js';
import type { BlockLink } from './source.js';

/** Moves a subscriber through the newest blocks, which the source keeps in memory in a live view. */
export interface LiveSync {
  /** Starts to revert what the live view knows to be wrong. It gives `undefined` if nothing is. */
  readonly undoKnownErrors: () => Promise<CursorState> | undefined;
  /** Delivers what the live view has up to `last`, unless the subscriber is too far from it. */
  readonly advance: (last: number) => Promise<CursorState | 'out-of-reach'>;
  /** The height up to which the live view's records have been delivered, audited or not. */
  readonly readHeight: () => number;
}

interface LiveSyncParts<T> {
  readonly forks: Forks<T>;
  readonly forward: ForwardSync;
  readonly progress: Progress;
  readonly checkLag: CheckLag;
}

function auditedPartOf<T>(span: LiveSpan<T>): LiveSpan<T> {
  const { auditedTo = span.to } = span;
  const blocks = span.blocks.filter(({ number }) => number <= auditedTo);
  return { ...span, to: auditedTo, blocks };
}

/** Chooses what to wait for after a live span. An idle cursor costs nothing in blocks without records. */
function stateAfter<T extends object, Header extends BlockLink>(
  { settings, waitsForAudit }: CursorContext<T, Header>,
  span: LiveSpan<T>,
  outcome: SpanOutcome,
  last: number,
): CursorState {
  // A new head can release the records that wait above the span, or bring the stream to its end.
  if (span.hasMore || settings.to < Infinity) return 'awaiting-head';

  // An audit that changes the subscriber's records wakes even an idle cursor. In the cases below,
  // the cursor must also hear of an audit that changes nothing.
  const { auditedTo = span.to } = span;
  const newestHeight = span.blocks.at(-1)?.number ?? -1;
  const holdsRecordsBack = waitsForAudit && newestHeight > auditedTo;
  const hasUnreadBlocks = span.to < last;
  if (holdsRecordsBack || hasUnreadBlocks || outcome === 'in-doubt') return 'awaiting-audit';
  // Checkpoints and metrics must follow the stream through blocks that hold no record.
  if (settings.onCheckpoint || probes.current) return 'awaiting-audit';
  return 'idle';
}

export function createLiveSync<T extends object, Header extends BlockLink>(
  view: LiveView<T>,
  context: CursorContext<T, Header>,
  { forks, forward, progress, checkLag }: LiveSyncParts<T>,
): LiveSync {
  const { settings, waitsForAudit, delivered, unaudited, emit } = context;
  let readHeight = -1;

  function undoKnownErrors(): Promise<CursorState> | undefined {
    const correctedHeight = view.takeLateCorrection();
    if (correctedHeight !== undefined && correctedHeight <= delivered.top().number) {
      return forks.correctFrom(correctedHeight).then(() => 'stepping');
    }
    const firstOrphan = unaudited.blocks().findIndex(({ hash }) => view.isOrphan(hash));
    if (firstOrphan < 0) return undefined;
    return emit(unaudited.undoFrom(firstOrphan)).then(() => 'stepping');
  }

  async function deliver(span: LiveSpan<T>, last: number): Promise<CursorState> {
    let outcome: SpanOutcome;
    if (waitsForAudit) {
      outcome = await applySpan(context, auditedPartOf(span));
    } else {
      outcome = await applySpan(context, span, span.correctedHeight);
      readHeight = span.to;
    }
    // The live view has taken over, so what was being fetched ahead is no longer needed.
    forward.reset();
    progress.update(span.to, last);
    const { auditedTo = span.to } = span;
    if (auditedTo >= settings.to) return 'complete';
    checkLag(readHeight);
    return stateAfter(context, span, outcome, last);
  }

  async function advance(last: number): Promise<CursorState | 'out-of-reach'> {
    const top = delivered.top();
    const answer = view.read(top, last, forward.isPastSpans());
    switch (answer) {
      case 'outside':
        return 'out-of-reach';
      case 'pending':
        progress.begin(Math.max(top.number, readHeight), last);
        return 'awaiting-audit';
      case 'diverged':
        await forks.reorganize(top);
        return 'stepping';
      default:
        return deliver(answer, last);
    }
  }

  return { undoKnownErrors, advance, readHeight: () => readHeight };
}
