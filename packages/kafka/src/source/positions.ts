import type { BatchPayload, Member, Partition, Position } from '../clients/driver.js';
import type { Feed } from './feed.js';

/** Where a member stands in each of its partitions. */
export interface Positions {
  /** Learns the group's offsets, and commits a feed's floor where there is none. */
  readonly assign: (partitions: Partition[]) => Promise<void>;
  /** The index of the first record to deliver. Reports any that retention took before it. */
  readonly enter: (payload: BatchPayload, feed: Feed) => Promise<number>;
  readonly advance: (position: Position) => void;
}

/** What kafkajs commits when it finds that the group's offset has been deleted. */
const RESET = -2;

const keyOf = ({ topic, partition }: Partition): string => `${topic} ${partition}`;

export function createPositions(member: Member, feeds: ReadonlyMap<string, Feed>): Positions {
  const expected = new Map<string, number>();
  /** Floors that the client has yet to reach, since it begins at the oldest record. */
  const ahead = new Map<string, number>();

  return {
    advance: (position) => void expected.set(keyOf(position), Number(position.offset)),

    async assign(partitions) {
      const found = partitions.length ? await member.committed(partitions) : [];
      const committed = new Map(found.map((it) => [keyOf(it), Number(it.offset)]));
      const pins: Position[] = [];
      for (const { topic, partition } of partitions) {
        const key = keyOf({ topic, partition });
        const offset = committed.get(key) ?? -1;
        const floor = feeds.get(topic)?.floors.get(partition);
        expected.delete(key);
        ahead.delete(key);
        if (offset >= 0 || offset === RESET) expected.set(key, offset);
        else if (floor !== undefined) {
          expected.set(key, floor);
          ahead.set(key, floor);
          pins.push({ topic, partition, offset: String(floor) });
        }
      }
      // Otherwise the partition's next owner would begin at its own, later, "latest".
      if (pins.length) await member.consumer.commitOffsets(pins);
    },

    async enter({ batch }, feed) {
      const { topic, partition, messages } = batch;
      const key = keyOf(batch);
      const floor = ahead.get(key) ?? 0;
      const index = messages.findIndex(({ offset }) => Number(offset) >= floor);
      if (index < 0) {
        member.consumer.seek({ topic, partition, offset: String(floor) });
        return messages.length;
      }
      const first = Number(messages[index]?.offset);
      const from = expected.get(key) ?? first;
      if (first > from) {
        // Compaction and transaction markers leave holes too, but those lose nothing.
        const marks = await member.admin.fetchTopicOffsets(topic);
        const low = Number(marks.find((mark) => mark.partition === partition)?.low);
        expected.set(key, first);
        const to = Math.min(first, low) - 1;
        const offsets = from === RESET ? `some offsets up to ${to}` : `offsets ${from} to ${to}`;
        const message = `${offsets} of partition ${partition} were deleted before they were read`;
        if (to >= Math.max(from, 0)) feed.gap({ ...(from !== RESET && { from }), to, message });
      }
      return index;
    },
  };
}
