import { keyOf, type Partition, type Position } from '../clients/driver.js';
import type { Feed } from './feed.js';
import { createProgress, hasOffset, type Progress, type ProgressContext } from './progress.js';

/** The partitions that a member owns. */
export interface Assignment {
  /** Learns the group's offsets, and begins at a feed's floor where there is none. */
  readonly add: (partitions: Partition[]) => Promise<void>;
  readonly remove: (partitions: Partition[]) => void;
  readonly get: (partition: Partition) => Progress | undefined;
  readonly all: () => Progress[];
  /** Final, even if the client is assigned more while it disconnects. */
  readonly stop: () => void;
}

export function createAssignment(
  feeds: ReadonlyMap<string, Feed>,
  context: Omit<ProgressContext, 'feed'>,
): Assignment {
  const { member } = context;
  const owned = new Map<string, Progress>();
  let isStopped = false;

  function remove(partitions: Partition[]): void {
    for (const key of partitions.map(keyOf)) {
      owned.get(key)?.stop();
      owned.delete(key);
    }
  }

  /**
   * A floor is dropped once the group has had an offset there, whoever committed it. If the topic
   * is made anew, the old floor would skip its first records.
   */
  async function offsetsOf(partitions: Partition[]): Promise<Map<string, number>> {
    const withFloors = [...feeds.values()].flatMap(({ topic, floors }) =>
      [...floors.keys()].map((partition) => ({ topic, partition })),
    );
    const wanted = new Map([...partitions, ...withFloors].map((place) => [keyOf(place), place]));
    const found = await member.committed([...wanted.values()]);
    const known = found.filter(({ offset }) => hasOffset(Number(offset)));
    for (const { topic, partition } of known) feeds.get(topic)?.floors.delete(partition);
    return new Map(known.map((position) => [keyOf(position), Number(position.offset)]));
  }

  async function add(partitions: Partition[]): Promise<void> {
    if (!partitions.length || isStopped) return;
    remove(partitions);
    const offsets = await offsetsOf(partitions);
    const pins: Position[] = [];
    for (const { topic, partition } of partitions) {
      const place = { topic, partition };
      const floor = feeds.get(topic)?.floors.get(partition);
      if (floor !== undefined) pins.push({ ...place, offset: String(floor) });
      const start = floor ?? offsets.get(keyOf(place));
      // The topic's feed is looked up each time, since it can be replaced.
      const feed: ProgressContext['feed'] = { gap: (gap) => feeds.get(topic)?.gap(gap) };
      owned.set(keyOf(place), createProgress(place, start, { ...context, feed }));
    }
    if (!pins.length) return;
    // Otherwise the partition's next owner would begin at its own, later, "latest".
    await member.consumer.commitOffsets(pins);
    for (const pin of pins) {
      feeds.get(pin.topic)?.floors.delete(pin.partition);
      // The client may already have begun at the oldest record.
      member.consumer.seek(pin);
    }
  }

  return {
    add,
    remove,
    get: (partition) => owned.get(keyOf(partition)),
    all: () => [...owned.values()],
    stop() {
      isStopped = true;
      for (const progress of owned.values()) progress.stop();
    },
  };
}
