import { MillraceError } from '@millrace/core';
import type { ControlFrame } from './frames.js';

/** The fields of a `subscribe` frame, which its reply echoes. */
export type ChannelRequest = Readonly<Record<string, unknown>>;

export const UNKNOWN_EVENT = 10000;
export const CONF_FAILED = 10050;
export const DUPLICATE = 10301;
export const CHANNEL_LIMIT = 10305;
const NOT_READY = 11000;
const UNSUBSCRIBE_FAILED = 10400;
const NOT_SUBSCRIBED = 10401;

/**
 * What a request and its reply have in common. A socket carries one channel of each topic, so
 * replies, which come in any order, cannot be mistaken for each other.
 */
export function topicOf({ channel, symbol, key, prec = 'P0' }: ChannelRequest): string {
  return [channel, key ?? symbol, ...(channel === 'book' ? [prec] : [])].join(' ');
}

export const wordsOf = ({ msg }: ControlFrame): string => (typeof msg === 'string' ? msg : '');

export const codeOf = ({ code }: ControlFrame): number | undefined =>
  typeof code === 'number' ? code : undefined;

export const answersUnsubscribe = ({ event, code }: ControlFrame): boolean =>
  event === 'unsubscribed' || code === UNSUBSCRIBE_FAILED || code === NOT_SUBSCRIBED;

/** Goes by the code, since the wording may change. */
export function refusal(topic: string, reply: ControlFrame): MillraceError {
  const serverCode = codeOf(reply);
  const isFull = serverCode === CHANNEL_LIMIT;
  return new MillraceError(
    isFull ? 'LIMIT_EXCEEDED' : 'SERVER_ERROR',
    `Bitfinex refused ${topic}`,
    {
      serverCode,
      serverMessage: wordsOf(reply),
      retryable: serverCode === NOT_READY || serverCode === DUPLICATE,
      hint: isFull ? 'Lower `maxChannelsPerSocket`.' : undefined,
    },
  );
}
