/*
 * This file exists only for speed. Each frame is routed by its topic, and a string that was made
 * earlier spares each book update the joining and hashing of a new one.
 *
 * With `topicOf` in its place, the Coinbase replay of `pnpm bench:books` takes about 10% more CPU time.
 */
import { isBookChannel, topicOf } from './subscriptions.js';

export interface TopicCache {
  /** Gives the topic of a subscription, and remembers it if it is a book's. */
  readonly add: (channel: string, product: string) => string;
  /** Gives the topic of a frame. It remembers nothing, so a server cannot make the cache grow. */
  readonly get: (channel: string, product: string) => string;
}

export function createTopicCache(): TopicCache {
  const bookTopics = new Map<string, string>();
  return {
    add(channel, product) {
      const topic = topicOf(channel, product);
      if (isBookChannel(channel)) bookTopics.set(product, topic);
      return topic;
    },
    get(channel, product) {
      const cached = channel === 'level2' ? bookTopics.get(product) : undefined;
      return cached ?? topicOf(channel, product);
    },
  };
}
