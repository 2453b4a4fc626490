import type { OutgoingMessage } from '../clients/driver.js';
import { GAP_HEADER } from '../headers.js';
import type { Gap } from '../source/shared-topic.js';

/** The gaps that a publisher knows of, until a record carries them to the topic's readers. */
export interface PendingGaps {
  readonly add: (gap: Gap) => void;
  /** Notes a record that the buffer dropped. The drops between two batches make one gap. */
  readonly addDrop: () => void;
  /** Moves the gaps into a header of this message. */
  readonly attachTo: (message: OutgoingMessage) => OutgoingMessage;
}

/** Bounds the size of the header. */
const MAX_GAPS = 20;

export function createPendingGaps(): PendingGaps {
  let gaps: Gap[] = [];
  let hasDrop = false;

  function add(gap: Gap): void {
    if (gaps.length < MAX_GAPS) gaps.push(gap);
    else gaps[MAX_GAPS - 1] = { message: 'more records were lost' };
  }

  return {
    add,
    addDrop() {
      if (!hasDrop) add({ message: "the publisher's buffer overflowed" });
      hasDrop = true;
    },
    attachTo(message) {
      if (gaps.length === 0) return message;
      const headers = { ...message.headers, [GAP_HEADER]: JSON.stringify(gaps) };
      gaps = [];
      hasDrop = false;
      return { ...message, headers };
    },
  };
}
