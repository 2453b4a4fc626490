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

interface Topic {
  readonly key: string;
  readonly held: { readonly order: number; readonly message: object }[];
  count: number;
}

const KEY_DIGITS = 'ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789_:';

/** A real server numbers its topics in these 64 digits. Here each key shows the two odd ones. */
function keyOf(index: number): string {
  const lastDigit = KEY_DIGITS.charAt(index % KEY_DIGITS.length);
  const rest = Math.floor(index / KEY_DIGITS.length);
  return (rest ? keyOf(rest) : '_:') + lastDigit;
}

export function createBus(maxBuffered: number): Bus {
  const prefix = `d-${randomBytes(4).toString('hex').toUpperCase()}-`;
  const topics = new Map<string, Topic>();
  let order = 0;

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
      if (topic.held.push({ order: order++, message }) > maxBuffered) topic.held.shift();
    },
    read: (position) =>
      [...position]
        .flatMap(([name, seen]) => {
          const { held, count } = topicOf(name);
          position.set(name, count);
          return held.slice(Math.max(0, held.length - (count - seen)));
        })
        .sort((a, b) => a.order - b.order)
        .map(({ message }) => message),
    toCursor: (position) =>
      prefix +
      [...position]
        .map(([name, seen]) => `${topicOf(name).key},${seen.toString(16).toUpperCase()}`)
        .join('|'),
    fromCursor(cursor, names) {
      const parts = cursor.startsWith(prefix) ? cursor.slice(prefix.length).split('|') : [];
      return new Map(
        names.map((name) => {
          const { key, count } = topicOf(name);
          const seen = parts.find((part) => part.startsWith(`${key},`))?.split(',')[1];
          return [name, seen ? parseInt(seen, 16) : count];
        }),
      );
    },
  };
}
