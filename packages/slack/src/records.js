import * as c from '@millrace/core/codecs';
export const userCodec = () => c.object('SlackUser', {
    id: c.string,
    name: c.string,
    real_name: c.optional(c.string),
    is_bot: c.optional(c.boolean),
    deleted: c.optional(c.boolean),
});
export const channelCodec = () => c.object('SlackChannel', {
    id: c.string,
    name: c.optional(c.string),
    is_private: c.optional(c.boolean),
    is_archived: c.optional(c.boolean),
});
export const postedCodec = () => c.object('PostedMessage', { channel: c.string, ts: c.string });
