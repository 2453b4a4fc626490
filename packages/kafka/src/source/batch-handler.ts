import { filter, Subscription, take } from 'rxjs';
import type { BatchPayload } from '../clients/driver.js';
import type { Assignment } from './assignment.js';
import { deliverBatch } from './batch.js';
import type { SharedTopic } from './shared-topic.js';
import type { Shutdown } from './shutdown.js';

/** Takes the batches that the client fetches, and pauses a partition whose readers are not ready. */
export interface BatchHandler {
  /** The client's `eachBatch`. What it does not deliver, the client fetches again. */
  readonly handle: (payload: BatchPayload) => Promise<void>;
  /** Settles once the batch in hand is done with. */
  readonly whenIdle: () => Promise<unknown>;
  /** Leaves the paused partitions paused for good. */
  readonly stopResuming: () => void;
}

export function createBatchHandler(
  sharedTopics: ReadonlyMap<string, SharedTopic>,
  assignment: Assignment,
  shutdown: Shutdown,
  maxInFlight: number,
): BatchHandler {
  const resumptions = new Subscription();
  let inHand: Promise<void> = Promise.resolve();

  function pauseUntilReady(payload: BatchPayload, shared: SharedTopic): void {
    const resume = payload.pause();
    const ready$ = shared.changes$.pipe(filter(shared.isReady), take(1));
    resumptions.add(ready$.subscribe(() => resume()));
  }

  async function handle(payload: BatchPayload): Promise<void> {
    await assignment.whenSettled();
    const { batch } = payload;
    const shared = sharedTopics.get(batch.topic);
    const progress = assignment.get(batch);
    if (shared?.isReady() && progress && !shutdown.hasBegun() && !payload.isStale()) {
      const first = Number(batch.messages[0]?.offset);
      const deliver = (): Promise<void> =>
        deliverBatch({ payload, shared, progress, shutdown }, maxInFlight);
      await shared.whileDelivering(() => progress.takeBatch(first, deliver));
    }
    // Without a pause, the client would fetch the same records again and again.
    if (shutdown.hasBegun() || !shared) payload.pause();
    else if (!shared.isReady()) pauseUntilReady(payload, shared);
  }

  return {
    handle(payload) {
      inHand = handle(payload);
      return inHand;
    },
    whenIdle: () => inHand,
    stopResuming: () => resumptions.unsubscribe(),
  };
}
