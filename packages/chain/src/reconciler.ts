// Three heights meet here. The tip is the tracker's newest block, `top` is the newest one that the
// subscriber has among its delivered blocks, and `last` is the highest that it may be given now.
import type { CursorContext, CursorState } from './cursor-context.js';
import { createForks } from './forks.js';
import { createForwardSync } from './forward-sync.js';
import { createLagNotice } from './lag-notice.js';
import { createLiveSync } from './live-sync.js';
import { createProgress } from './progress.js';
import type { BlockLink } from './source.js';

/** Compares what a subscriber holds with the server's chain, and decides what to do about it. */
export interface Reconciler {
  /** Reverts or delivers one piece of the difference. A step that throws can be tried again. */
  readonly step: () => Promise<CursorState>;
  /** Cancels the fetches that are under way. */
  readonly stop: () => void;
}

export function createReconciler<T extends object, Header extends BlockLink>(
  context: CursorContext<T, Header>,
): Reconciler {
  const { settings, source, tracker, events, delivered } = context;
  const { to, confirmations } = settings;
  const hasHistory = source.headerAt !== undefined;

  /** The highest block that may be delivered now. */
  function lastHeight(): number {
    const tipHeight = tracker.tip()?.number ?? -1;
    return Math.min(to, tipHeight - confirmations, events.taggedHeight());
  }

  const progress = createProgress(settings.stream, settings.notify);
  const checkLag = createLagNotice(context);
  // These two need each other: going forward finds forks, and a fork voids what was fetched ahead.
  const forks = createForks(context, () => forward.reset());
  const forward = createForwardSync(context, forks, lastHeight);
  const live =
    source.live && createLiveSync(source.live, context, { forks, forward, progress, checkLag });

  async function step(): Promise<CursorState> {
    // First, revert what is known to be wrong without any lookup.
    for (const hash of events.takeRetracted()) await forks.retract(hash);
    const stateAfterUndo = live?.undoKnownErrors();
    if (stateAfterUndo !== undefined) return stateAfterUndo;

    const tip = tracker.tip();
    if (!tip) return 'awaiting-head';
    const top = delivered.top();
    const last = lastHeight();

    // Then go on to the next blocks: from the live view if it reaches them, or else by fetching.
    // Either way, a block that is not built on `top` starts a reorg.
    if (!top.isOpen) {
      if (live && forward.reached() < to) {
        const outcome = await live.advance(last);
        if (outcome !== 'out-of-reach') return outcome;
      }
      progress.begin(forward.reached(), last);
      if (hasHistory) {
        const hasMoved = await forward.fetchNext(last);
        if (hasMoved) return 'stepping';
      }
    }

    // With nothing to fetch, the server may still be on another branch, even a shorter one.
    const conflict = await forks.findConflict(tip);
    if (conflict) {
      await forks.reorganize(conflict);
      return 'stepping';
    }
    checkLag(live?.readHeight() ?? -1);

    // All that was delivered is in the chain. What is left is the rest of a partly delivered
    // block, or the announced blocks of a server that cannot be asked for any.
    if (top.isOpen && top.number <= to) {
      if (top.number > tip.number) return 'awaiting-head';
      const hasMoved = await forward.extendOpenBlock();
      return hasMoved ? 'stepping' : 'awaiting-head';
    }
    if (forward.reached() >= to) return 'complete';
    if (hasHistory) return 'awaiting-head';
    const hasMoved = await forward.takeNextAnnounced(last);
    return hasMoved ? 'stepping' : 'awaiting-head';
  }

  return { step, stop: forward.reset };
}
