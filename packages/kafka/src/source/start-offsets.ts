// Decides where a member begins in the partitions that it is assigned.
import {
  type Member,
  type Partition,
  partitionKey,
  type PartitionOffset,
} from '../clients/driver.js';
import { hasOffset, NO_OFFSET, truncationGap, wentBackSince } from './lost-records.js';
import type { SharedTopic } from './shared-topic.js';

type SharedTopics = ReadonlyMap<string, SharedTopic>;

/** Offsets by `partitionKey`. A partition in which the group has none is absent. */
type GroupOffsets = Map<string, number>;

/** The group's offsets in these partitions, and in those with a start offset or a last position. */
async function fetchGroupOffsets(
  member: Member,
  topics: readonly SharedTopic[],
  assigned: Partition[],
): Promise<GroupOffsets> {
  const remembered = topics.flatMap(({ topic, startOffsets, lastPositions }) =>
    [...startOffsets.keys(), ...lastPositions.keys()].map((partition) => ({ topic, partition })),
  );
  const wanted = new Map([...assigned, ...remembered].map((place) => [partitionKey(place), place]));
  const found = wanted.size > 0 ? await member.committed([...wanted.values()]) : [];
  const known = found.filter(({ offset }) => hasOffset(Number(offset)));
  return new Map(known.map((place) => [partitionKey(place), Number(place.offset)]));
}

/**
 * A start offset is dropped once the group has had an offset there, whoever committed it. If the
 * topic were made anew, the old start offset would skip its first records.
 */
function dropUsedStartOffsets({ topic, startOffsets }: SharedTopic, offsets: GroupOffsets): void {
  for (const partition of startOffsets.keys()) {
    if (offsets.has(partitionKey({ topic, partition }))) startOffsets.delete(partition);
  }
}

/** Checks each partition that this member gave up, whoever owns it now. */
async function reportTruncations(
  member: Member,
  shared: SharedTopic,
  offsets: GroupOffsets,
): Promise<void> {
  for (const [partition, last] of shared.lastPositions) {
    const place = { topic: shared.topic, partition };
    const groupOffset = offsets.get(partitionKey(place)) ?? NO_OFFSET;
    if (await wentBackSince(last, groupOffset, member.admin, place)) {
      shared.gap(truncationGap(partition, `went back from offset ${last.next}`));
    }
    shared.lastPositions.delete(partition);
  }
}

/**
 * Commits the start offsets of the assigned partitions. Otherwise a partition's next owner would
 * work out `'latest'` for itself, and skip the records that had come in the meantime.
 */
async function commitStartOffsets(
  member: Member,
  sharedTopics: SharedTopics,
  assigned: Partition[],
): Promise<PartitionOffset[]> {
  const starts = assigned.flatMap(({ topic, partition }) => {
    const offset = sharedTopics.get(topic)?.startOffsets.get(partition);
    return offset === undefined ? [] : [{ topic, partition, offset: String(offset) }];
  });
  if (starts.length > 0) await member.commit(starts);
  for (const start of starts) {
    sharedTopics.get(start.topic)?.startOffsets.delete(start.partition);
    // The client may already have begun at the oldest record.
    member.consumer.seek(start);
  }
  return starts;
}

/**
 * Returns the group's offsets in newly assigned partitions. Where the group has none, it commits the
 * topic's start offset, if there is one. It also reports the partitions that have gone back.
 */
export async function settleOffsets(
  member: Member,
  sharedTopics: SharedTopics,
  assigned: Partition[],
): Promise<GroupOffsets> {
  const topics = [...sharedTopics.values()];
  const offsets = await fetchGroupOffsets(member, topics, assigned);
  for (const shared of topics) {
    dropUsedStartOffsets(shared, offsets);
    await reportTruncations(member, shared, offsets);
  }
  const starts = await commitStartOffsets(member, sharedTopics, assigned);
  for (const start of starts) offsets.set(partitionKey(start), Number(start.offset));
  return offsets;
}
