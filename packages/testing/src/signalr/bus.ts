import { randomBytes } from 'node:crypto';

/** How far a client has read each of its topics. */
export type Position = Map<string, number>;

/** A server's memory of recent messages. A new one stands for a restarted server. */
export interface Bus {
  readonly publish: (topic: string, message: object) => void;
  /** Where a reader who joins now begins. */
  readonly end: (topic: string) => number;
  /** Gives what is still held beyond `position`, oldest first, and moves it to the end. */
  readonly read: (position: Position) => object[];
  readonly toCursor: (position: Position) => string;
  /** A topic that the cursor lacks, or any in another bus's cursor, begins at its end. */
  readonly fromCursor: (cursor: string, topics: readonly string[]) => Position;
}

interface HeldMessage {
  /** Its place among the messages of all topics. */
  readonly order: number;
  readonly message: object;
}

interface Topic {
  /** What a cursor calls this topic. */
  readonly key: string;
  /** The latest messages, oldest first. */
  readonly held: HeldMessage[];
  /** How many messages it has ever had. */
  count: number;
}

const KEY_DIGITS = 'ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789_:';

/**
 * A real server numbers its topics in these 64 digits. Every key here starts with `_:`, so that a
 * client meets those two digits from the first topic on.
 */
function keyOf(index: number): string {
  const lastDigit = KEY_DIGITS.charAt(index % KEY_DIGITS.length);
  const rest = Math.floor(index / KEY_DIGITS.length);
  return (rest ? keyOf(rest) : '_:') + lastDigit;
}

/**
 * SignalR's message bus. A cursor, such as `d-1A2B3C4D-_:A,2|_:B,1F`, names the bus, and then gives
 * each topic's key with the count of messages read, in hex.
 */
export function createBus(maxBuffered: number): Bus {
  const prefix = `d-${randomBytes(4).toString('hex').toUpperCase()}-`;
  const topics = new Map<string, Topic>();
  let published = 0;

  function topicOf(name: string): Topic {
    const topic = topics.get(name) ?? { key: keyOf(topics.size), held: [], count: 0 };
    topics.set(name, topic);
    return topic;
  }

  return {
    end: (name) => topicOf(name).count,
    publish(name, message) {
      const topic = topicOf(name);
      topic.count++;
      topic.held.push({ order: published, message });
      published++;
      if (topic.held.length > maxBuffered) topic.held.shift();
    },
    read(position) {
      const unread = [...position].flatMap(([name, readCount]) => {
        const { held, count } = topicOf(name);
        const unreadCount = count - readCount;
        position.set(name, count);
        return held.slice(Math.max(0, held.length - unreadCount));
      });
      unread.sort((a, b) => a.order - b.order);
      return unread.map(({ message }) => message);
    },
    toCursor(position) {
      const parts = [...position].map(
        ([name, readCount]) => `${topicOf(name).key},${readCount.toString(16).toUpperCase()}`,
      );
      return prefix + parts.join('|');
    },
    fromCursor(cursor, names) {
      const parts = cursor.startsWith(prefix) ? cursor.slice(prefix.length).split('|') : [];
      const position: Position = new Map();
      for (const name of names) {
        const { key, count } = topicOf(name);
        const hex = parts.find((part) => part.startsWith(`${key},`))?.split(',')[1];
        position.set(name, hex ? parseInt(hex, 16) : count);
      }
      return position;
    },
  };
}
