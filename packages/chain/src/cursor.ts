// A cursor is one subscriber's place in the chain. This file has its loop: take a step, then wait
// in the state that the step gave. What a step does is in reconciler.ts.
import { invalidArgument, probes } from '@millrace/core/internal';
import { defer, type Observable, type Subscriber, type Subscription } from 'rxjs';
import type { Change } from './changes.js';
import { type Checkpoint, checkpointBelow, isOfOtherStream } from './checkpoint.js';
import type { CursorContext, CursorState } from './cursor-context.js';
import { type CursorEvents, watchCursorEvents } from './cursor-events.js';
import { createDeliveredBlocks } from './delivered-blocks.js';
import type { Emitter } from './emitter.js';
import type { LiveView, RecordSource } from './engine-source.js';
import { createFingerprints } from './fingerprints.js';
import { createReconciler } from './reconciler.js';
import { retryLookup } from './retry-lookup.js';
import type { Settings } from './settings.js';
import type { BlockLink } from './source.js';
import { task, type Wait } from './task.js';
import type { Tracker } from './tracker.js';
import { createUnauditedBlocks } from './unaudited-blocks.js';

export interface CursorOptions<T extends object, Header extends BlockLink> {
  readonly settings: Settings;
  readonly source: RecordSource<T, Header>;
  readonly tracker: Tracker<Header>;
  /** Absent for a stream that starts at the next block. */
  readonly start: Checkpoint | undefined;
  /** The digest by which checkpoints know their stream. */
  readonly streamDigest: number | undefined;
  readonly waitsForAudit: boolean;
  readonly subscriber: Subscriber<Change<T>>;
  readonly emitter: Emitter<T>;
}

/** Keeps one subscriber in step with the chain. It completes when the stream's `to` is delivered. */
export function runCursor<T extends object, Header extends BlockLink>(
  options: CursorOptions<T, Header>,
): Observable<void> {
  const { settings, source, tracker, streamDigest, subscriber, emitter } = options;
  const { stream, notify, reorgWindow, confirmations } = settings;

  return task(async (wait) => {
    tracker.remember(reorgWindow + confirmations);
    const events = watchCursorEvents(source, tracker, settings, subscriber);
    const start = await findStart(options, wait);
    if (isOfOtherStream(start, streamDigest)) {
      const message = `the checkpoint is of another stream or filter, so this one starts at block ${start.number}`;
      notify({ type: 'info', stream, message });
    }

    const context = createContext(options, start, events, wait);
    const readMetrics = (): { height: number; head: number; records: number } => ({
      height: context.delivered.top().number,
      head: tracker.height(),
      records: emitter.count(),
    });
    subscriber.add(probes.current?.watchChainStream(settings, readMetrics));
    await stepUntilComplete(context, emitter, subscriber);
  });
}

/** Without `from`, a stream starts just above the head, so this may have to wait for a head. */
async function findStart<T extends object, Header extends BlockLink>(
  { start, tracker, settings }: CursorOptions<T, Header>,
  wait: Wait,
): Promise<Checkpoint> {
  if (start) return start;
  const tip = tracker.tip();
  let first = tip ? tip.number + 1 : tracker.firstNewHeight();
  while (first === undefined) {
    await wait(tracker.changes$);
    first = tracker.firstNewHeight();
  }
  if (first <= settings.to) return checkpointBelow(first);
  throw invalidArgument(
    `to is ${settings.to}, but without \`from\` the stream starts at block ${first}`,
  );
}

function createContext<T extends object, Header extends BlockLink>(
  options: CursorOptions<T, Header>,
  start: Checkpoint,
  events: CursorEvents,
  wait: Wait,
): CursorContext<T, Header> {
  const { settings, waitsForAudit, source, tracker, streamDigest, emitter } = options;
  const { reorgWindow } = settings;
  const fingerprints = createFingerprints(source.fingerprintOf);
  const delivered = createDeliveredBlocks(start, { reorgWindow, idOf: source.idOf, streamDigest });
  const unaudited = createUnauditedBlocks(start, delivered, fingerprints);
  return {
    settings,
    waitsForAudit,
    source,
    tracker,
    events,
    delivered,
    unaudited,
    fingerprints,
    wait,
    emit: emitter.emit,
  };
}

async function stepUntilComplete<T extends object, Header extends BlockLink>(
  context: CursorContext<T, Header>,
  emitter: Emitter<T>,
  subscription: Subscription,
): Promise<void> {
  const { settings, source, tracker, events, delivered, unaudited } = context;
  const { step, stop } = createReconciler(context);
  subscription.add(stop);
  const retry = (error: unknown): Promise<CursorState> => retryStep(context, step, error);
  let checkpointedBlock = delivered.top();

  while (!subscription.closed) {
    events.markSeen();
    const tipBefore = tracker.tip();
    const heightBefore = tracker.height();
    // What the step will wait for is not known yet, so no news of the live view may be missed.
    source.live?.setAttentive(true);
    const state = await step().catch(retry);

    const top = delivered.top();
    if (settings.onCheckpoint && top !== checkpointedBlock && !top.isOpen) {
      checkpointedBlock = top;
      await emitter.emitCheckpoint(unaudited.checkpoint);
    }

    if (state === 'complete') return;
    // What the cursor would wait for may have happened during the step.
    const hasHeadMoved = tracker.tip() !== tipBefore || tracker.height() !== heightBefore;
    const isWaitOver = events.hasUnseen() || (state === 'awaiting-head' && hasHeadMoved);
    if (state !== 'stepping' && !isWaitOver) await waitIn(state, context, subscription);
  }
}

/** Nearly every step succeeds, so the retry operator is set up only after one has failed. */
function retryStep<T extends object, Header extends BlockLink>(
  { tracker, settings, wait }: CursorContext<T, Header>,
  step: () => Promise<CursorState>,
  firstError: unknown,
): Promise<CursorState> {
  let attempts = 0;
  const attempt$ = defer(() => {
    attempts++;
    // The step that has already failed is the first attempt, and `retryLookup` must judge its error too.
    if (attempts === 1) throw firstError;
    return step();
  });
  return wait(attempt$.pipe(retryLookup(tracker, settings)));
}

/** Resolves when the cursor has a reason to take another step. */
async function waitIn<T extends object, Header extends BlockLink>(
  state: Exclude<CursorState, 'stepping' | 'complete'>,
  context: CursorContext<T, Header>,
  subscription: Subscription,
): Promise<void> {
  const { tracker, events, waitsForAudit } = context;
  const { live } = context.source;
  live?.setAttentive(state !== 'idle');

  if (state === 'awaiting-head') {
    const watchingHead = tracker.changes$.subscribe(events.wake);
    subscription.add(watchingHead);
    await events.next();
    watchingHead.unsubscribe();
  } else if (state === 'idle' && live && !waitsForAudit) {
    return deliverAdditions(live, context);
  } else {
    await events.next();
  }
}

/**
 * Delivers pushed records that only follow what the subscriber holds, which needs no step. It
 * returns at the first event that is anything else, such as a reorg or a correction.
 */
async function deliverAdditions<T extends object, Header extends BlockLink>(
  live: LiveView<T>,
  { events, unaudited, emit }: CursorContext<T, Header>,
): Promise<void> {
  for (;;) {
    if (!events.hasUnseen()) await events.next();
    events.markSeen();
    const additions = live.takeAdditions();
    if (!additions) return;
    await emit(unaudited.add(additions));
  }
}
