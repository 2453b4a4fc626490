import type { StreamOptions } from '@millrace/core';
import { reportGap } from '@millrace/core/provider';
import * as c from '@millrace/core/codecs';
import { mergeMap, type Observable } from 'rxjs';
import type { Feed } from './feed.js';
import type { FeedFrame } from './frames.js';
import { type FullEvent, fullEventCodecs } from './full-events.js';

interface Step {
  readonly sequence: number | undefined;
  /** Absent for a type that we do not know, which still uses up its number. */
  readonly event: FullEvent | undefined;
}

/** Every order event of a product. Only here does `sequence` rise by exactly one. */
export function fullStream(
  feed: Feed,
  product: string,
  options: StreamOptions,
): Observable<FullEvent> {
  const name = `full ${product}`;
  const codecs = fullEventCodecs();
  const maybeInteger = c.optional(c.integer);
  let last: number | undefined;

  function follow({ sequence, event }: Step): FullEvent[] {
    const events = event ? [event] : [];
    if (sequence === undefined) return events;
    // The user's private frames do not advance the sequence.
    if (last !== undefined && sequence <= last) return event?.user_id ? events : [];
    const from = (last ?? sequence) + 1;
    last = sequence;
    if (sequence > from) {
      const to = sequence - 1;
      const message = `events ${from} to ${to} are lost`;
      reportGap({ stream: name, message, from, to }, feed.socket.notify, options.onGap);
    }
    return events;
  }

  return feed.stream('full', product, {
    ...options,
    name,
    codec: c.codec('order event', (input): Step => {
      const { type, sequence } = input as FeedFrame;

      const event = codecs.get(type)?.read(input);
      return { event, sequence: maybeInteger.read(sequence) };
    }),
    handlesGaps: true,
    transform(steps$, { resumed }) {
      if (!resumed) last = undefined;
      else if (last === undefined) {
        const message = 'events sent during the interruption are lost';
        reportGap({ stream: name, message }, feed.socket.notify, options.onGap);
      }
      return steps$.pipe(mergeMap(follow));
    },
  });
}
