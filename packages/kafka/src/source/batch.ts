import { filter, firstValueFrom, map, merge, type Observable, timer } from 'rxjs';
import type { BatchPayload, Fetched } from '../clients/driver.js';
import type { Feed } from './feed.js';
import { type Progress, TICK_MS } from './progress.js';

/** What the delivery of a batch must know of its member. */
export interface MemberState {
  readonly maxInFlight: number;
  /** The member is leaving: deliver no more. */
  readonly isStopping: () => boolean;
  /** It has waited long enough for the records that are out. */
  readonly isOverdue: () => boolean;
  /** Emits when either of those changes. */
  readonly changes$: Observable<unknown>;
}

/**
 * Delivers some records of one partition, and returns how many. It returns only when no handler is
 * at work on one: the client gives up a partition between batches, so its next owner starts alone.
 */
async function deliverRun(
  payload: BatchPayload,
  messages: readonly Fetched[],
  feed: Feed,
  progress: Progress,
  member: MemberState,
): Promise<number> {
  const { topic, partition } = payload.batch;
  const source = { topic, partition };
  const { tracker } = progress;
  const idle$ = progress.releases$.pipe(filter(() => !tracker.isBusy()));
  const changed$ = merge(idle$, feed.changes$, member.changes$).pipe(map(() => false));
  const timedOut$ = merge(changed$, timer(TICK_MS).pipe(map(() => true)));
  let count = 0;
  let hasWaited = false;
  let rebalance: { error: unknown } | undefined;

  const hasMore = (): boolean =>
    count < messages.length &&
    feed.isUsed() &&
    !(rebalance || tracker.isBroken() || member.isStopping() || payload.isStale());

  for (;;) {
    while (hasMore() && feed.isReady()) {
      const message = messages[count++] as Fetched;
      feed.deliver(message, source, tracker.add(Number(message.offset)));
      hasWaited = false;
    }
    // A short pause is waited out, since what is left of a batch has to be fetched again.
    const shouldWait = tracker.isBusy() || (hasMore() && !hasWaited);
    if (!shouldWait || member.isOverdue()) break;
    hasWaited = await firstValueFrom(timedOut$);
    await payload.heartbeat().catch((error: unknown) => (rebalance ??= { error }));
  }

  const last = messages[count - 1];
  if (last) payload.resolveOffset(last.offset);
  // The marker that ends a transaction takes an offset, and kafkajs counts it in the batch.
  if (last && last === payload.batch.messages.at(-1)) {
    tracker.skipTo(Number(payload.batch.lastOffset()) + 1);
  }
  await progress.commit();
  if (rebalance) throw rebalance.error;
  return count;
}

/** Delivers a fetched batch. What it leaves, the client fetches again. */
export async function deliverBatch(
  payload: BatchPayload,
  feed: Feed,
  progress: Progress,
  member: MemberState,
): Promise<void> {
  const { messages } = payload.batch;
  for (let next = 0; next < messages.length; next += member.maxInFlight) {
    await payload.heartbeat();
    const run = messages.slice(next, next + member.maxInFlight);
    const count = await deliverRun(payload, run, feed, progress, member);
    if (progress.tracker.isBroken()) {
      // A subscriber that fails on a record and retries at once must not spin.
      if (!member.isStopping()) await firstValueFrom(merge(member.changes$, timer(TICK_MS)));
      return;
    }
    if (count < run.length) return;
  }
}
