import type { Delivery } from '@millrace/core/provider';
import { createRecentIds } from './recent-ids.js';

/** One arrival of an event. An event that is sent again arrives more than once. */
export interface Arrival {
  /** Acknowledges it on the connection that it came on, if that is still open. */
  readonly sendAck: () => void;
  /** Whether the reader that it came to is still reading. */
  readonly isWanted: () => boolean;
  /** Hands it to that reader, which must call `ack` or `giveUp` in the end. */
  readonly deliver: (claim: Claim) => void;
}

/** One reader's hold on an event. No other reader gets the event until this one is done. */
export interface Claim extends Pick<Delivery<unknown>, 'ack'> {
  /** Leaves the event unacknowledged, for another reader. */
  readonly giveUp: () => void;
}

/** Lets each event be handled by one reader at a time, until one has finished it. */
export type AckTracker = (id: string | undefined, arrival: Arrival) => void;

/** Bounds the repeats that are kept of one event, over however many reconnects. */
const MAX_REPEATS = 100;

/** An event without an id can be neither acknowledged nor recognised again. */
const UNTRACKED: Claim = { ack: () => undefined, giveUp: () => undefined };

export function createAckTracker(maxRememberedIds: number): AckTracker {
  const finished = createRecentIds(maxRememberedIds);
  /** For each event that is being handled, the repeats that wait for the outcome. */
  const unfinished = new Map<string, Arrival[]>();

  function claim(id: string, arrival: Arrival): Claim {
    const repeats: Arrival[] = [];
    unfinished.set(id, repeats);
    let isSettled = false;

    function settle(): void {
      isSettled = true;
      unfinished.delete(id);
    }

    function ack(): void {
      // An `ack` after `giveUp` sends nothing, but it still spares the next reader a repeat.
      finished.add(id);
      if (isSettled) return;
      settle();
      for (const { sendAck } of [arrival, ...repeats]) sendAck();
    }

    function giveUp(): void {
      if (isSettled) return;
      settle();
      for (const repeat of repeats) {
        if (repeat.isWanted()) receive(id, repeat);
      }
    }

    return { ack, giveUp };
  }

  function receive(id: string | undefined, arrival: Arrival): void {
    if (!id) {
      arrival.deliver(UNTRACKED);
      return;
    }
    const repeats = unfinished.get(id);
    if (repeats) {
      repeats.push(arrival);
      if (repeats.length > MAX_REPEATS) repeats.shift();
    } else if (finished.has(id)) {
      // The first acknowledgement may have been lost, and Blockdaemon waits for one of this copy too.
      arrival.sendAck();
    } else {
      arrival.deliver(claim(id, arrival));
    }
  }

  return receive;
}
