import { type Hole, type Partition, partitionKey } from '../clients/driver.js';
import { NO_OFFSET } from './lost-records.js';
import { createProgress, type PartitionProgress, type ProgressContext } from './progress.js';
import type { Gap, SharedTopic } from './shared-topic.js';
import { settleOffsets } from './start-offsets.js';

/**
 * The partitions that a member owns. Taking one on needs the broker, so `add`, `remove` and
 * `noteHole` are queued, and take effect in the order in which they were called.
 */
export interface Assignment {
  readonly add: (partitions: Partition[], onAdded: () => void) => void;
  readonly remove: (partitions: Partition[]) => void;
  readonly noteHole: (hole: Hole) => void;
  /** Resolves once all that has been queued so far has taken effect. */
  readonly whenSettled: () => Promise<void>;
  readonly get: (partition: Partition) => PartitionProgress | undefined;
  readonly all: () => PartitionProgress[];
  /** Gives up every partition for good, even if the client is assigned more while it disconnects. */
  readonly stop: () => void;
}

export function createAssignment(
  sharedTopics: ReadonlyMap<string, SharedTopic>,
  context: Omit<ProgressContext, 'reportGap'>,
): Assignment {
  const owned = new Map<string, PartitionProgress>();
  let queue = Promise.resolve();
  let isStopped = false;

  const get: Assignment['get'] = (partition) => owned.get(partitionKey(partition));

  function enqueue(change: () => void | Promise<void>): void {
    queue = queue.then(change).catch(context.fail);
  }

  function remove(partitions: Partition[]): void {
    for (const place of partitions) {
      const last = get(place)?.stop();
      if (last) sharedTopics.get(place.topic)?.lastPositions.set(place.partition, last);
      owned.delete(partitionKey(place));
    }
  }

  async function add(partitions: Partition[]): Promise<void> {
    if (isStopped) return;
    remove(partitions);
    const offsets = await settleOffsets(context.member, sharedTopics, partitions);
    for (const { topic, partition } of partitions) {
      const place = { topic, partition };
      const start = offsets.get(partitionKey(place)) ?? NO_OFFSET;
      // The topic is looked up each time, since it is replaced if all its readers leave and return.
      const reportGap = (gap: Gap): void => sharedTopics.get(topic)?.gap(gap);
      owned.set(partitionKey(place), createProgress(place, start, { ...context, reportGap }));
    }
  }

  return {
    add: (partitions, onAdded) => enqueue(() => add(partitions).then(onAdded)),
    remove: (partitions) => enqueue(() => remove(partitions)),
    noteHole: (hole) => enqueue(() => get(hole)?.noteHole(hole)),
    whenSettled: () => queue,
    get,
    all: () => [...owned.values()],
    stop() {
      isStopped = true;
      remove([...owned.values()].map(({ place }) => place));
    },
  };
}
