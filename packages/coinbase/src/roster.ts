import type { Connection } from '@millrace/core';
import type { RateLimiter } from '@millrace/core/provider';
import {
  asapScheduler,
  catchError,
  EMPTY,
  endWith,
  ignoreElements,
  type Observable,
  observeOn,
  of,
  repeat,
  ReplaySubject,
  type Subject,
  type Subscription,
  switchMap,
  takeUntil,
  tap,
} from 'rxjs';
import { blame, refusal } from './refusals.js';

/** Keeps a subscribe frame far below the size at which the server hangs up. */
const MAX_PRODUCTS_PER_FRAME = 100;

interface Topic {
  readonly id: string;
  readonly channel: string;
  readonly product: string;
  /** Emits when the server seems to accept, and errors when it refuses, even after that. */
  readonly answer: Subject<void>;
  /** The topics that it was last asked for with. */
  frame?: readonly Topic[];
  /** Set after a refusal that did not say which product it meant. */
  alone?: boolean;
}

/** What one connection is subscribed to. Changes go out in batches, within the request rate. */
export interface Roster {
  /** Emits when the server seems to accept, and errors when it refuses, even after that. */
  readonly join: (channel: string, product: string) => Observable<void>;
  readonly leave: (id: string) => void;
  /** The server listed this subscription, or sent data for it. */
  readonly confirm: (id: string) => void;
  /** Takes the words of an `error` frame, and tells whether they answered a subscription. */
  readonly refuse: (words: string) => boolean;
}

/** Every name of the level-2 channel gives the same frames. */
export const topicId = (channel: string, product: string): string =>
  `${channel.startsWith('level2') ? 'level2' : channel} ${product}`;

export function createRoster<M>(
  connection: Connection<M>,
  limiter: RateLimiter,
  signature$: Observable<object>,
): Roster {
  const wanted = new Map<string, Topic>();
  const unsent = new Set<Topic>();
  const unanswered = new Map<string, Topic>();
  const leaving = new Set<Topic>();
  let sending: Subscription | undefined;
  const ended$ = connection.messages$.pipe(ignoreElements(), endWith(0));

  function takeFrame(queue: Set<Topic>): Topic[] {
    const [first, ...rest] = queue;
    if (!first) return [];
    const fits = (topic: Topic): boolean =>
      topic.channel === first.channel && !topic.alone && !first.alone;
    const frame = [first, ...rest.filter(fits)].slice(0, MAX_PRODUCTS_PER_FRAME);
    for (const topic of frame) queue.delete(topic);
    return frame;
  }

  function fail(topic: Topic, error: unknown): void {
    if (wanted.get(topic.id) === topic) wanted.delete(topic.id);
    topic.answer.error(error);
  }

  function sendNext(): Observable<unknown> {
    const type = leaving.size ? 'unsubscribe' : 'subscribe';
    const frame = takeFrame(leaving.size ? leaving : unsent);
    if (!frame[0]) return EMPTY;
    const product_ids = frame.map(({ product }) => product);
    const request = { type, product_ids, channels: [frame[0].channel] };
    for (const topic of frame) topic.frame = frame;
    return (type === 'subscribe' ? signature$ : of({})).pipe(
      tap((signature) => {
        if (type === 'subscribe') for (const topic of frame) unanswered.set(topic.id, topic);
        connection.send({ ...request, ...signature });
      }),
      catchError((error: unknown) => {
        for (const topic of frame) fail(topic, error);
        return EMPTY;
      }),
    );
  }

  function flush(): void {
    if ((sending && !sending.closed) || !connection.isOpen()) return;
    // Waiting for the end of the tick lets streams that start together share a frame.
    const turn$ = limiter.turn$.pipe(observeOn(asapScheduler), switchMap(sendNext));
    sending = turn$
      .pipe(
        repeat({ delay: () => (unsent.size || leaving.size ? of(0) : EMPTY) }),
        takeUntil(ended$),
      )
      .subscribe();
  }

  function leave(id: string): void {
    const topic = wanted.get(id);
    if (!topic) return;
    wanted.delete(id);
    unsent.delete(topic);
    if (!topic.frame) return;
    leaving.add(topic);
    flush();
  }

  return {
    leave,
    join(channel, product) {
      const id = topicId(channel, product);
      const existing = wanted.get(id);
      if (existing && !id.startsWith('level2')) return existing.answer;
      // Only a new subscription is sure to bring a snapshot. Its answer serves earlier joiners too.
      leave(id);
      const answer = existing?.answer ?? new ReplaySubject<void>(1);
      const topic: Topic = { id, channel, product, answer };
      wanted.set(id, topic);
      unsent.add(topic);
      flush();
      return answer;
    },
    confirm(id) {
      const topic = unanswered.size ? unanswered.get(id) : undefined;
      if (!topic) return;
      unanswered.delete(id);
      topic.answer.next();
    },
    refuse(words) {
      const blamed = blame(words, [...unanswered.values()]);
      if (!blamed) return false;
      const { topic, scope } = blamed;
      const { frame = [] } = topic;
      for (const other of frame) {
        const isUnanswered = unanswered.get(other.id) === other && unanswered.delete(other.id);
        // What looked like acceptance may have been the tail of an earlier subscription.
        const isInDoubt = other.frame === frame && wanted.get(other.id) === other;
        if (!isUnanswered && !isInDoubt) continue;
        const isRefused =
          scope === 'product' ? other === topic : scope === 'frame' || frame.length === 1;
        if (isRefused) fail(other, refusal(other, words));
        else if (wanted.get(other.id) === other) {
          // One bad product may have failed the whole frame, so the others ask again.
          other.alone = scope === 'unknown';
          unsent.add(other);
        }
      }
      flush();
      return true;
    },
  };
}
