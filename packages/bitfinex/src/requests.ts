// Subscribe requests, and how a reply, which has no request id, is matched to one.
import { MillraceError } from '@millrace/core';
import { type ControlFrame, serverCodeOf, serverMessageOf } from './frames.js';

/** The fields of a `subscribe` frame, which its reply echoes. */
export type ChannelRequest = Readonly<Record<string, unknown>>;

// Bitfinex's error codes.
export const UNKNOWN_EVENT = 10000;
export const CONF_FAILED = 10050;
export const DUPLICATE = 10301;
export const CHANNEL_LIMIT = 10305;
const UNSUBSCRIBE_FAILED = 10400;
const NOT_SUBSCRIBED = 10401;
const NOT_READY = 11000;

/**
 * A topic, such as `book tBTCUSD P0`, is what a request and its reply have in common. A socket
 * carries one channel of each topic, so replies cannot be confused although they come in any order.
 */
export function topicOf({ channel, symbol, key, prec = 'P0' }: ChannelRequest): string {
  const parts = [channel, key ?? symbol];
  if (channel === 'book') parts.push(prec);
  return parts.join(' ');
}

/** The topic that a reply to `subscribe` accepts or refuses, if that can be told. */
export function topicAnsweredBy(reply: ControlFrame, pendingTopics: string[]): string | undefined {
  if (reply.event === 'subscribed') return topicOf(reply);
  // A refusal that echoes nothing can be matched only while a single request is waiting.
  if (reply.channel === undefined) return pendingTopics.length === 1 ? pendingTopics[0] : undefined;
  return pendingTopics.find((topic) => topic === topicOf(reply));
}

export const answersUnsubscribe = ({ event, code }: ControlFrame): boolean =>
  event === 'unsubscribed' || code === UNSUBSCRIBE_FAILED || code === NOT_SUBSCRIBED;

/** The error for a refused subscription. Its kind follows the code, since the wording may change. */
export function refusal(topic: string, reply: ControlFrame): MillraceError {
  const serverCode = serverCodeOf(reply);
  const isFull = serverCode === CHANNEL_LIMIT;
  return new MillraceError(
    isFull ? 'LIMIT_EXCEEDED' : 'SERVER_ERROR',
    `Bitfinex refused ${topic}`,
    {
      serverCode,
      serverMessage: serverMessageOf(reply),
      retryable: serverCode === NOT_READY || serverCode === DUPLICATE,
      hint: isFull ? 'Lower `maxChannelsPerSocket`.' : undefined,
    },
  );
}
