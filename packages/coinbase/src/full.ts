import type { StreamOptions } from '@millrace/core';
import { reportGap } from '@millrace/core/provider';
import * as c from '@millrace/core/codecs';
import { mergeMap, type Observable } from 'rxjs';
import type { FeedSocket } from './feed-socket.js';
import type { FeedFrame } from './frames.js';
import { type FullEvent, fullEventCodecs } from './full-events.js';

interface NumberedEvent {
  readonly sequence: number | undefined;
  /** It is absent for a type that we do not know, which still uses up its number. */
  readonly event: FullEvent | undefined;
}

function numberedEventCodec(): c.DirectCodec<NumberedEvent> {
  const codecs = fullEventCodecs();
  const maybeInteger = c.optional(c.integer);
  return c.codec('order event', (frame) => {
    const { type, sequence } = frame as FeedFrame;
    const event = codecs.get(type)?.read(frame);
    return { event, sequence: maybeInteger.read(sequence) };
  });
}

/** Emits every order event of a product. Only on this channel does `sequence` rise by exactly one. */
export function fullStream(
  feed: FeedSocket,
  product: string,
  options: StreamOptions,
): Observable<FullEvent> {
  const name = `full ${product}`;
  const { notify } = feed.socket;
  let lastSequence: number | undefined;

  /** Gives the event, or nothing if it is late or unknown, after reporting any numbers skipped. */
  function checkSequence({ sequence, event }: NumberedEvent): FullEvent[] {
    const events = event ? [event] : [];
    if (sequence === undefined) return events;
    if (lastSequence !== undefined && sequence <= lastSequence) {
      // The user's private frames do not advance the sequence, so they are not late.
      return event?.user_id ? events : [];
    }
    const expected = lastSequence === undefined ? sequence : lastSequence + 1;
    lastSequence = sequence;
    if (sequence > expected) {
      const to = sequence - 1;
      const message = `events ${expected} to ${to} are lost`;
      reportGap({ stream: name, message, from: expected, to }, notify, options.onGap);
    }
    return events;
  }

  return feed.stream('full', product, {
    ...options,
    name,
    codec: numberedEventCodec(),
    handlesGaps: true,
    transform(events$, { resumed }) {
      if (!resumed) {
        lastSequence = undefined;
      } else if (lastSequence === undefined) {
        // With no earlier number, the next event cannot show what was missed.
        const message = 'events sent during the interruption are lost';
        reportGap({ stream: name, message }, notify, options.onGap);
      }
      return events$.pipe(mergeMap(checkSequence));
    },
  });
}
