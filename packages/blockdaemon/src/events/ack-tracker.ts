import type { Delivery } from '@millrace/core/provider';

/** One arrival of an event. An event that is sent again arrives more than once. */
export interface Arrival {
  /** Acknowledges it on the connection that it came on, if that is still open. */
  readonly sendAck: () => void;
  /** Whether the reader that it came to is still reading. */
  readonly isWanted: () => boolean;
  /** Hands it to that reader, which must call `ack` or `giveUp` in the end. */
  readonly deliver: (claim: Claim) => void;
}

/** The right and the duty to handle an event. */
export interface Claim extends Pick<Delivery<unknown>, 'ack'> {
  readonly giveUp: () => void;
}

/** Lets each event be handled by one reader at a time, until one has finished it. */
export type AckTracker = (id: string | undefined, arrival: Arrival) => void;

/** Bounds the repeats that are kept of one event, over however many reconnects. */
const MAX_REPEATS = 100;

export function createAckTracker(maxRememberedIds: number): AckTracker {
  const finished = new Set<string>();
  /** The repeats of each event that is being handled. Its outcome settles theirs. */
  const unfinished = new Map<string, Arrival[]>();
  /** One iterator for good: a new one would walk past every deleted id to find the oldest. */
  const oldestIds = finished.values();

  function remember(id: string): void {
    finished.add(id);
    if (finished.size > maxRememberedIds) finished.delete(oldestIds.next().value as string);
  }

  function claim(id: string, arrival: Arrival): Claim {
    const repeats: Arrival[] = [];
    unfinished.set(id, repeats);
    const release = (): boolean => unfinished.get(id) === repeats && unfinished.delete(id);
    return {
      ack() {
        // An `ack` after `giveUp` sends nothing, but it still spares the next reader a repeat.
        remember(id);
        if (!release()) return;
        for (const { sendAck } of [arrival, ...repeats]) sendAck();
      },
      giveUp() {
        if (!release()) return;
        for (const repeat of repeats) {
          if (repeat.isWanted()) receive(id, repeat);
        }
      },
    };
  }

  function receive(id: string | undefined, arrival: Arrival): void {
    if (!id) {
      arrival.deliver({ ack: () => undefined, giveUp: () => undefined });
      return;
    }
    const repeats = unfinished.get(id);
    if (repeats) {
      repeats.push(arrival);
      if (repeats.length > MAX_REPEATS) repeats.shift();
    } else if (finished.has(id)) {
      // Blockdaemon waits for an answer to this one too. Perhaps the first was lost.
      arrival.sendAck();
    } else arrival.deliver(claim(id, arrival));
  }

  return receive;
}
