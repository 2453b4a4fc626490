import { filter, firstValueFrom, map, merge, type Observable, timer } from 'rxjs';
import type { BatchPayload, FetchedMessage } from '../clients/driver.js';
import { type PartitionProgress, TICK_MS } from './progress.js';
import type { SharedTopic } from './shared-topic.js';
import type { Shutdown } from './shutdown.js';

/** A batch that the client has fetched from one partition, and where its records go. */
export interface Batch {
  readonly payload: BatchPayload;
  readonly shared: SharedTopic;
  readonly progress: PartitionProgress;
  readonly shutdown: Shutdown;
}

type WakeReason = 'change' | 'tick';

/** Emits when the handlers are done, a reader or the member changes, or a heartbeat is due. */
function wakeUps({ shared, progress, shutdown }: Batch): Observable<WakeReason> {
  const { tracker } = progress;
  const idle$ = progress.releases$.pipe(filter(() => !tracker.isBusy()));
  return merge(
    merge(idle$, shared.changes$, shutdown.changes$).pipe(map((): WakeReason => 'change')),
    timer(TICK_MS).pipe(map((): WakeReason => 'tick')),
  );
}

/** Tells the client not to fetch the records up to `last` again. */
function resolveUpTo({ payload, progress }: Batch, last: FetchedMessage): void {
  payload.resolveOffset(last.offset);
  // The marker that ends a transaction takes an offset, and kafkajs counts it in the batch.
  if (last === payload.batch.messages.at(-1)) {
    progress.tracker.skipTo(Number(payload.batch.lastOffset()) + 1);
  }
}

/**
 * Delivers some of a batch's records, and returns how many. It returns only when no handler is at
 * work on one. The client gives up a partition only between batches, so the partition's next owner
 * never works beside this member.
 */
async function deliverSlice(batch: Batch, messages: readonly FetchedMessage[]): Promise<number> {
  const { payload, shared, progress, shutdown } = batch;
  const { tracker } = progress;
  const source = { topic: payload.batch.topic, partition: payload.batch.partition };
  const wakeUps$ = wakeUps(batch);
  let delivered = 0;
  let wokenBy: WakeReason | undefined;
  /** kafkajs tells of a rebalance by failing a heartbeat, and needs that error back in the end. */
  let rebalance: { error: unknown } | undefined;

  function hasMore(): boolean {
    if (delivered === messages.length || !shared.isUsed()) return false;
    return !rebalance && !tracker.hasGivenUp() && !shutdown.hasBegun() && !payload.isStale();
  }

  for (;;) {
    while (hasMore() && shared.isReady()) {
      const message = messages[delivered] as FetchedMessage;
      delivered++;
      shared.deliver(message, source, tracker.add(Number(message.offset)));
      wokenBy = undefined;
    }
    // A pause of under a tick is waited out, since what is left of a batch has to be fetched again.
    const mayResumeSoon = hasMore() && wokenBy !== 'tick';
    const shouldWait = tracker.isBusy() || mayResumeSoon;
    if (!shouldWait || shutdown.isOverdue()) break;
    wokenBy = await firstValueFrom(wakeUps$);
    try {
      await payload.heartbeat();
    } catch (error) {
      rebalance ??= { error };
    }
  }

  const last = messages[delivered - 1];
  if (last) resolveUpTo(batch, last);
  await progress.commit();
  if (rebalance) throw rebalance.error;
  return delivered;
}

/** Delivers a batch, `maxInFlight` records at a time. What it leaves, the client fetches again. */
export async function deliverBatch(batch: Batch, maxInFlight: number): Promise<void> {
  const { payload, progress, shutdown } = batch;
  const { messages } = payload.batch;
  for (let start = 0; start < messages.length; start += maxInFlight) {
    await payload.heartbeat();
    const slice = messages.slice(start, start + maxInFlight);
    const delivered = await deliverSlice(batch, slice);
    if (progress.tracker.hasGivenUp()) {
      // The wait keeps a subscriber that fails on a record, and retries at once, from spinning.
      if (!shutdown.hasBegun()) await firstValueFrom(merge(shutdown.changes$, timer(TICK_MS)));
      return;
    }
    if (delivered < slice.length) return;
  }
}
