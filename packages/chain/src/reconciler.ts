import { probes } from '@millrace/core/internal';
import type { CursorContext } from './cursor-context.js';
import type { LiveSpan, LiveView } from './engine-source.js';
import { createForks } from './forks.js';
import { createHistory } from './history.js';
import { createProgress } from './progress.js';
import type { BlockLink } from './source.js';

/** What a cursor does after a step. */
export type Next =
  | 'step again'
  | 'complete'
  /** Wait for any change of the chain. */
  | 'watch'
  /** Wait for the live view, until it has fetched or audited any block. */
  | 'await audit'
  /** Wait for the live view, until it has something for this subscriber. */
  | 'sleep';

export interface Reconciler {
  /** Takes the subscriber one step toward the server's chain. A step that throws can be tried again. */
  readonly step: () => Promise<Next>;
  readonly stop: () => void;
}

export interface ReconcilerInputs {
  /** Hashes that the server has withdrawn. The reconciler empties this list. */
  readonly retracted: string[];
  /** The height of the tag that `confirmations` names, where it names one. */
  readonly finalHeight: () => number;
  /** Whether a block must pass its audit before it is delivered. */
  readonly waitsForAudit: boolean;
}

export function createReconciler<T extends object, Header extends BlockLink>(
  context: CursorContext<T, Header>,
  { retracted, finalHeight, waitsForAudit }: ReconcilerInputs,
): Reconciler {
  const { settings, source, tracker, delivered, unaudited, emit } = context;
  const { stream, notify, to, confirmations, reorgWindow } = settings;
  const forks = createForks(context, () => history.reset());
  /** The highest block that may be delivered now. */
  const lastHeight = (): number =>
    Math.min(to, (tracker.tip()?.number ?? -1) - confirmations, finalHeight());
  const history = createHistory(context, forks, lastHeight);
  const progress = createProgress(stream, notify);
  /** How far the live view has been read, audited or not. */
  let seenHeight = -1;
  let isServerBehind = false;

  function noteLag(): void {
    const top = delivered.top();
    const reached = Math.max(top.number, seenHeight);
    const wasBehind = isServerBehind;
    // A first height just ahead is awaited quietly. One far ahead suggests the wrong network.
    isServerBehind = tracker.height() < reached - (top.hash ? 0 : reorgWindow);
    if (!isServerBehind || wasBehind) return;
    const message = `the server is at block ${tracker.height()}, behind ${reached}`;
    notify({ type: 'info', stream, message });
  }

  /** Takes back what the live view knows to be wrong. Gives `undefined` if that is nothing. */
  function undoKnownErrors(live: LiveView<T>): Promise<void> | undefined {
    const changed = live.takeLateCorrection();
    if (changed !== undefined && changed <= delivered.top().number) return forks.redoFrom(changed);
    const orphan = unaudited.blocks().findIndex(({ hash }) => live.isOrphan(hash));
    return orphan < 0 ? undefined : emit(unaudited.undoFrom(orphan));
  }

  async function deliverLive(span: LiveSpan<T>, last: number): Promise<Next> {
    const { auditedTo = span.to, blocks } = span;
    if (waitsForAudit) {
      const audited = blocks.filter(({ number }) => number <= auditedTo);
      await forks.applySpan({ ...span, to: auditedTo, blocks: audited });
    } else {
      await forks.applySpan(span, span.correctedHeight);
      seenHeight = span.to;
    }
    history.reset();
    progress.update(span.to, last);
    if (auditedTo >= to) return 'complete';
    noteLag();
    if (span.hasMore || to < Infinity) return 'watch';
    // An audit that changes this subscriber's records wakes it anyway.
    const isHeldBack = waitsForAudit && (blocks.at(-1)?.number ?? -1) > auditedTo;
    // Checkpoints and metrics must follow the stream through blocks that hold no record.
    const isWatched = settings.onCheckpoint ?? probes.current;
    const isAttentive = isHeldBack || unaudited.isInDoubt() || span.to < last || isWatched;
    return isAttentive ? 'await audit' : 'sleep';
  }

  /** Gives `undefined` if the subscriber is out of the live view's reach. */
  async function followLive(live: LiveView<T>, last: number): Promise<Next | undefined> {
    const span = live.read(delivered.top(), last, history.isPastSpans());
    if (span === 'outside') return undefined;
    if (span === 'pending') {
      progress.begin(Math.max(delivered.top().number, seenHeight), last);
      return 'await audit';
    }
    if (span !== 'diverged') return deliverLive(span, last);
    await forks.reorganize(delivered.top());
    return 'step again';
  }

  async function step(): Promise<Next> {
    for (const hash of retracted.splice(0)) await forks.retract(hash);
    const { live } = source;
    const undoing = live && undoKnownErrors(live);
    if (undoing) return undoing.then(() => 'step again');
    const tip = tracker.tip();
    if (!tip) return 'watch';
    const top = delivered.top();
    const last = lastHeight();

    if (!top.isOpen) {
      const next = live && history.reached() < to && (await followLive(live, last));
      if (next) return next;
      progress.begin(history.reached(), last);
      if (source.headerAt && (await history.advance(last))) return 'step again';
    }

    // With nothing to fetch, the server may still be on another branch, even a shorter one.
    const conflict = await forks.findConflict(tip);
    if (conflict) {
      await forks.reorganize(conflict);
      return 'step again';
    }
    noteLag();
    if (top.isOpen && top.number <= to) {
      const hasMoved = top.number <= tip.number && (await history.extendOpenBlock());
      return hasMoved ? 'step again' : 'watch';
    }
    if (history.reached() >= to) return 'complete';
    return !source.headerAt && (await history.advance(last)) ? 'step again' : 'watch';
  }

  return { step, stop: history.reset };
}
