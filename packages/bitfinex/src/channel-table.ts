import { type Observable, Subject } from 'rxjs';

/**
 * The channels that one connection holds, by topic. A topic takes up one of the connection's slots
 * from its request until the server lets it go, and passes through three states:
 *
 * - pending: it has been asked for, and has no channel id yet;
 * - open: it has an id, and the frames with that id are routed to it;
 * - closing: it still has its id, but its frames are dropped.
 */
export interface ChannelTable {
  readonly hasSlotFor: (topic: string) => boolean;
  readonly markPending: (topic: string) => void;
  /** Returns `false`, and changes nothing, if the topic has no slot or is closing. */
  readonly markOpen: (topic: string, chanId: number) => boolean;
  readonly markClosing: (chanId: number) => void;
  readonly release: (topic: string) => void;
  /** Emits each time that a slot has become free. */
  readonly released$: Observable<void>;
  readonly pendingTopics: () => string[];
  /** The channel id of a topic that is open or closing. */
  readonly chanIdOf: (topic: string) => number | undefined;
  /** The topic of each open channel. */
  readonly openTopics: ReadonlyMap<number, string>;
}

export function createChannelTable(maxChannels: number): ChannelTable {
  const slots = new Map<string, number | undefined>();
  const openTopics = new Map<number, string>();
  const released$ = new Subject<void>();

  return {
    openTopics,
    released$,
    hasSlotFor: (topic) => !slots.has(topic) && slots.size < maxChannels,
    pendingTopics: () => [...slots.keys()].filter((topic) => slots.get(topic) === undefined),
    chanIdOf: (topic) => slots.get(topic),
    markPending(topic) {
      slots.set(topic, undefined);
    },
    markOpen(topic, chanId) {
      if (!slots.has(topic)) return false;
      const previousId = slots.get(topic);
      if (previousId !== undefined) {
        const isClosing = !openTopics.has(previousId);
        if (isClosing) return false;
        openTopics.delete(previousId);
      }
      slots.set(topic, chanId);
      openTopics.set(chanId, topic);
      return true;
    },
    markClosing(chanId) {
      openTopics.delete(chanId);
    },
    release(topic) {
      if (!slots.has(topic)) return;
      slots.delete(topic);
      released$.next();
    },
  };
}
