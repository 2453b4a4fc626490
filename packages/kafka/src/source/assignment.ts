import { keyOf, type Partition, type Position } from '../clients/driver.js';
import type { Feed } from './feed.js';
import { createProgress, hasOffset, type Progress, type ProgressContext } from './progress.js';
import { NO_OFFSET, truncationGap, wentBackSince } from './truncation.js';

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
  const owned = new Map<string, { place: Partition; progress: Progress }>();
  let isStopped = false;

  function remove(partitions: Partition[]): void {
    for (const place of partitions) {
      const last = owned.get(keyOf(place))?.progress.stop();
      if (last) feeds.get(place.topic)?.lastPositions.set(place.partition, last);
      owned.delete(keyOf(place));
    }
  }

  /** The group's offsets in these partitions, and in those with a floor or a last position. */
  async function fetchOffsets(partitions: Partition[]): Promise<Map<string, number>> {
    const remembered = [...feeds.values()].flatMap(({ topic, floors, lastPositions }) =>
      [...floors.keys(), ...lastPositions.keys()].map((partition) => ({ topic, partition })),
    );
    const wanted = new Map([...partitions, ...remembered].map((place) => [keyOf(place), place]));
    const found = wanted.size > 0 ? await member.committed([...wanted.values()]) : [];
    const known = found.filter(({ offset }) => hasOffset(Number(offset)));
    return new Map(known.map((position) => [keyOf(position), Number(position.offset)]));
  }

  /** Checks each partition that this member gave up, whoever owns it now. */
  async function reportTruncations(feed: Feed, offsets: Map<string, number>): Promise<void> {
    for (const [partition, last] of feed.lastPositions) {
      const place = { topic: feed.topic, partition };
      const groupOffset = offsets.get(keyOf(place)) ?? NO_OFFSET;
      if (await wentBackSince(last, groupOffset, member.admin, place)) {
        feed.gap(truncationGap(partition, `went back from offset ${last.next}`));
      }
      feed.lastPositions.delete(partition);
    }
  }

  /**
   * A floor is dropped once the group has had an offset there, whoever committed it. If the topic
   * is made anew, the old floor would skip its first records.
   */
  function dropFloors({ topic, floors }: Feed, offsets: Map<string, number>): void {
    for (const partition of floors.keys()) {
      if (offsets.has(keyOf({ topic, partition }))) floors.delete(partition);
    }
  }

  /** Commits the floors, or a partition's next owner would begin at its own, later, "latest". */
  async function commitFloors(partitions: Partition[]): Promise<Position[]> {
    const positions = partitions.flatMap(({ topic, partition }) => {
      const floor = feeds.get(topic)?.floors.get(partition);
      return floor === undefined ? [] : [{ topic, partition, offset: String(floor) }];
    });
    if (positions.length > 0) await member.consumer.commitOffsets(positions);
    for (const position of positions) {
      feeds.get(position.topic)?.floors.delete(position.partition);
      // The client may already have begun at the oldest record.
      member.consumer.seek(position);
    }
    return positions;
  }

  async function add(partitions: Partition[]): Promise<void> {
    if (isStopped) return;
    remove(partitions);
    const checked = [...feeds.values()];
    const offsets = await fetchOffsets(partitions);
    for (const feed of checked) {
      dropFloors(feed, offsets);
      await reportTruncations(feed, offsets);
    }
    for (const floor of await commitFloors(partitions)) {
      offsets.set(keyOf(floor), Number(floor.offset));
    }
    for (const { topic, partition } of partitions) {
      const place = { topic, partition };
      // The topic's feed is looked up each time, since it can be replaced.
      const feed: ProgressContext['feed'] = { gap: (gap) => feeds.get(topic)?.gap(gap) };
      const progress = createProgress(place, offsets.get(keyOf(place)), { ...context, feed });
      owned.set(keyOf(place), { place, progress });
    }
  }

  return {
    add,
    remove,
    get: (partition) => owned.get(keyOf(partition))?.progress,
    all: () => [...owned.values()].map(({ progress }) => progress),
    stop() {
      isStopped = true;
      remove([...owned.values()].map(({ place }) => place));
    },
  };
}
