// The records of the Web API. Fields that are not listed here are kept as they come.
import * as c from '@millrace/core/codecs';

export interface SlackUser {
  readonly id: string;
  readonly name: string;
  readonly real_name?: string | undefined;
  readonly is_bot?: boolean | undefined;
  readonly deleted?: boolean | undefined;
  readonly [field: string]: unknown;
}

export interface SlackChannel {
  readonly id: string;
  /** Direct messages have none. */
  readonly name?: string | undefined;
  readonly is_private?: boolean | undefined;
  readonly is_archived?: boolean | undefined;
  readonly [field: string]: unknown;
}

export interface PostedMessage {
  /** The channel's id. */
  readonly channel: string;
  /** The message's id. It looks like a number, but must stay a string. */
  readonly ts: string;
  readonly [field: string]: unknown;
}

export const userCodec = (): c.DirectCodec<SlackUser> =>
  c.object<SlackUser>('SlackUser', {
    id: c.string,
    name: c.string,
    real_name: c.optional(c.string),
    is_bot: c.optional(c.boolean),
    deleted: c.optional(c.boolean),
  });

export const channelCodec = (): c.DirectCodec<SlackChannel> =>
  c.object<SlackChannel>('SlackChannel', {
    id: c.string,
    name: c.optional(c.string),
    is_private: c.optional(c.boolean),
    is_archived: c.optional(c.boolean),
  });

export const postedCodec = (): c.DirectCodec<PostedMessage> =>
  c.object<PostedMessage>('PostedMessage', { channel: c.string, ts: c.string });
