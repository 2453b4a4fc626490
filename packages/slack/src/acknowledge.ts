// Acknowledges each Socket Mode envelope, and drops those that Slack has sent before.
import * as c from '@millrace/core/codecs';
import { dropOldest } from '@millrace/core/internal';
import { Observable } from 'rxjs';
import type { Arrival } from './socket-mode.js';
import type { SlackFrame } from './socket.js';

/** The contents of an envelope that is seen for the first time. */
export interface Envelope {
  readonly type: string;
  readonly payload: unknown;
  /** Acknowledges the envelope, perhaps with a reply. Gives `false` if it is too late for that. */
  readonly acknowledge: (reply?: object) => boolean;
}

/** Slack's retry of an event comes in a new envelope, so the event's own id is preferred. */
function idOf({ payload, envelope_id }: SlackFrame): unknown {
  const eventId = c.isObject(payload) ? payload.event_id : undefined;
  return eventId || envelope_id;
}

function toEnvelope({ frame, connection }: Arrival): Envelope {
  const { type, payload, envelope_id } = frame;
  let isAcknowledged = false;
  return {
    type,
    payload,
    acknowledge(reply) {
      if (isAcknowledged || !connection.isOpen()) return false;
      connection.send({ envelope_id, payload: reply });
      isAcknowledged = true;
      return true;
    },
  };
}

/** Acknowledges every envelope, and emits the new ones. Ids are remembered across subscriptions. */
export function acknowledgeEnvelopes(
  arrivals$: Observable<Arrival>,
  maxRememberedIds: number,
): Observable<Envelope> {
  const seenIds = new Set<unknown>();

  function receive(arrival: Arrival, emit: (envelope: Envelope) => void): void {
    const id = idOf(arrival.frame);
    const isNew = !seenIds.has(id);
    seenIds.add(id);
    dropOldest(seenIds, maxRememberedIds);

    const envelope = toEnvelope(arrival);
    // A subscriber may close the client, after which nothing can be sent. So the acknowledgement
    // goes first, unless a subscriber could put a reply in it.
    if (!arrival.frame.accepts_response_payload) envelope.acknowledge();
    if (isNew) emit(envelope);
    // This does nothing if the envelope has been acknowledged by now.
    envelope.acknowledge();
  }

  return new Observable((subscriber) => {
    const emit = (envelope: Envelope): void => subscriber.next(envelope);
    return arrivals$.subscribe({
      next(arrival) {
        try {
          receive(arrival, emit);
        } catch (error) {
          subscriber.error(error);
        }
      },
      error: (error: unknown) => subscriber.error(error),
      complete: () => subscriber.complete(),
    });
  });
}
