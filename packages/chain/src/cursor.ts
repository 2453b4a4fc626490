import { MillraceError } from '@millrace/core';
import { probes } from '@millrace/core/internal';
import type { Valve } from '@millrace/core/provider';
import { defer, type Observable, type Subscriber } from 'rxjs';
import type { Change } from './changes.js';
import { type Checkpoint, checkpointBelow } from './checkpoint.js';
import { createDeliveredBlocks } from './delivered-blocks.js';
import type { LiveView, RecordSource } from './engine-source.js';
import { persist } from './patience.js';
import { createReconciler, type Next } from './reconciler.js';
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
  readonly valve: Valve;
  /** Resolves when the valve next opens. */
  readonly resumed: () => Promise<void>;
}

/** Keeps one subscriber in step with the chain. It completes when the stream's `to` is delivered. */
export function runCursor<T extends object, Header extends BlockLink>(
  options: CursorOptions<T, Header>,
): Observable<void> {
  const { settings, source, tracker, subscriber, valve, resumed, streamDigest } = options;
  const { stream, notify, reorgWindow, tag, onCheckpoint } = settings;
  const retracted: string[] = [];
  let finalHeight = tag ? -1 : Infinity;
  let emitted = 0;
  /** Counts the reasons to take another step, so that one which comes during a step is not lost. */
  let newsCount = 0;
  let endWait: (() => void) | undefined;

  const deliver = (change: Change<T>): void => subscriber.next(change);
  const fail = (error: unknown): void => subscriber.error(error);

  function wake(): void {
    newsCount++;
    endWait?.();
  }

  function onRetraction(hash: string): void {
    retracted.push(hash);
    if (retracted.length > reorgWindow + settings.confirmations) retracted.shift();
    wake();
  }

  function onFinality(height: number): void {
    finalHeight = height;
    wake();
  }

  async function emit(changes: Iterable<Change<T>>): Promise<void> {
    for (const change of changes) {
      while (valve.isPaused()) await resumed();
      emitted++;
      valve.emit(deliver, change);
    }
  }

  async function findStart(wait: Wait): Promise<Checkpoint> {
    if (options.start) return options.start;
    const tip = tracker.tip();
    if (!tip && tracker.firstNewHeight() === undefined) await wait(tracker.changes$);
    const first = tip ? tip.number + 1 : tracker.firstNewHeight();
    if (first === undefined) return findStart(wait);
    if (first <= settings.to) return checkpointBelow(first);
    const summary = `to is ${settings.to}, but without \`from\` the stream starts at block ${first}`;
    throw new MillraceError('INVALID_ARGUMENT', summary);
  }

  async function follow(wait: Wait): Promise<void> {
    const start = await findStart(wait);
    if (start.stream !== undefined && start.stream !== streamDigest) {
      const message = `the checkpoint is of another stream or filter, so this one starts at block ${start.number}`;
      notify({ type: 'info', stream, message });
    }
    const { idOf, fingerprintOf, live } = source;
    const delivered = createDeliveredBlocks(start, { reorgWindow, idOf, stream: streamDigest });
    const unaudited = createUnauditedBlocks(start, delivered, fingerprintOf);
    const { step, stop } = createReconciler(
      { settings, source, tracker, delivered, unaudited, wait, emit },
      { retracted, finalHeight: () => finalHeight, waitsForAudit: options.waitsForAudit },
    );
    subscriber.add(stop);
    subscriber.add(
      probes.current?.watchChainStream(settings, () => ({
        height: delivered.top().number,
        head: tracker.height(),
        records: emitted,
      })),
    );

    /** The first try is a bare call, since nearly every step succeeds. */
    function retryStep(error: unknown): Promise<Next> {
      let isFirst = true;
      const attempt$ = defer(() => {
        if (!isFirst) return step();
        isFirst = false;
        throw error;
      });
      return wait(attempt$.pipe(persist(tracker, settings)));
    }

    let offered = delivered.top();
    async function offerCheckpoint(): Promise<void> {
      const top = delivered.top();
      if (top === offered || top.isOpen) return;
      offered = top;
      // A loop that is still busy with the last record must not be told to store what follows it.
      while (valve.isPaused()) await resumed();
      if (!subscriber.closed) onCheckpoint?.(unaudited.checkpoint(), emitted);
    }

    const news = (): Promise<void> => new Promise((resolve) => (endWait = resolve));

    /** Delivers plain additions as they come, and returns at the first news that needs a whole step. */
    async function sleep({ takeAdditions }: LiveView<T>): Promise<void> {
      for (let newsBefore = newsCount; ;) {
        if (newsCount === newsBefore) await news();
        newsBefore = newsCount;
        const additions = takeAdditions();
        if (!additions) return;
        await emit(unaudited.add(additions));
      }
    }

    async function waitForNews(next: Next): Promise<void> {
      live?.setAttentive(next !== 'sleep');
      if (live && next === 'sleep' && !options.waitsForAudit) return sleep(live);
      const watching = next === 'watch' ? tracker.changes$.subscribe(wake) : undefined;
      subscriber.add(watching);
      await news();
      watching?.unsubscribe();
    }

    while (!subscriber.closed) {
      const newsBefore = newsCount;
      const tipBefore = tracker.tip();
      const heightBefore = tracker.height();
      live?.setAttentive(true);
      const next = await step().catch(retryStep);
      if (onCheckpoint) await offerCheckpoint();
      if (next === 'complete') return;
      const hasChainMoved = tracker.tip() !== tipBefore || tracker.height() !== heightBefore;
      const hasNews = newsCount !== newsBefore || (next === 'watch' && hasChainMoved);
      if (next !== 'step again' && !hasNews) await waitForNews(next);
    }
  }

  return task((wait) => {
    tracker.remember(reorgWindow + settings.confirmations);
    subscriber.add(tracker.retractions$?.subscribe(onRetraction));
    subscriber.add(source.growth$?.subscribe({ next: wake, error: fail }));
    subscriber.add(source.live?.news$.subscribe({ next: wake, error: fail }));
    if (tag) subscriber.add(tracker.finality$(tag).subscribe({ next: onFinality, error: fail }));
    return follow(wait);
  });
}
