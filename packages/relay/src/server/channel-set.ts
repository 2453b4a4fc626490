import type { WireError } from '../protocol.js';
import type { ChannelSpec } from './batcher.js';
import { type Channel, type ChannelContext, type ChannelMember, createChannel } from './channel.js';

/** What a subscription needs of its channel. */
export interface ChannelRequest extends Omit<ChannelSpec, 'channel'> {
  readonly member: ChannelMember;
  /** Subscriptions with equal keys share a channel. One without a key has a channel of its own. */
  readonly key: string | undefined;
}

/** The channels of one epoch. A channel leaves the set with its last member. */
export interface ChannelSet {
  /** Finds a channel that the member can share, or else opens one. */
  readonly channelFor: (request: ChannelRequest) => Channel;
  readonly all: () => Iterable<Channel>;
  /** Ends every channel, and those that are opened later, once their members have caught up. */
  readonly end: (error?: WireError) => void;
  readonly hasEnded: () => boolean;
}

/** `context.onEmpty` is called when the last channel has gone. */
export function createChannelSet(context: ChannelContext, nextChannelId: () => number): ChannelSet {
  /** A channel that can be shared is stored under its key, and any other under its id. */
  const channels = new Map<string | number, Channel>();
  let ending: { readonly error: WireError | undefined } | undefined;

  function open({ writer, matches }: ChannelRequest, key: string | undefined): Channel {
    const id = nextChannelId();
    function onEmpty(): void {
      channels.delete(key ?? id);
      if (channels.size === 0) context.onEmpty();
    }
    const channel = createChannel({ channel: id, writer, matches }, { ...context, onEmpty });
    channels.set(key ?? id, channel);
    if (ending) channel.end(ending.error);
    return channel;
  }

  return {
    channelFor(request) {
      const { key, member } = request;
      const shared = key === undefined ? undefined : channels.get(key);
      if (!shared) return open(request, key);
      // A client tells its subscriptions apart by channel, so it never has two on one.
      return shared.members.has(member.connection) ? open(request, undefined) : shared;
    },
    all: () => channels.values(),
    end(error) {
      ending = { error };
      for (const channel of [...channels.values()]) channel.end(error);
    },
    hasEnded: () => ending !== undefined,
  };
}
