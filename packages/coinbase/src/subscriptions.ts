import type { Connection } from '@millrace/core';
import type { RateLimiter } from '@millrace/core/provider';
import { type Observable, ReplaySubject, type Subject } from 'rxjs';
import { attributeRefusal, refusal, type RefusalScope } from './refusals.js';
import { createSubscribeQueue, type ProductRequest } from './subscribe-queue.js';

interface TopicRequest extends ProductRequest {
  readonly topic: string;
  readonly answer$: Subject<void>;
}

/** What one connection is subscribed to, and which of its requests await an answer. */
export interface SubscriptionTracker {
  /** Emits when the server seems to accept, and errors when it refuses, even after that. */
  readonly join: (channel: string, product: string) => Observable<void>;
  readonly leave: (topic: string) => void;
  /** Call it when the server has listed this topic, or sent data for it. */
  readonly confirm: (topic: string) => void;
  /** Takes the text of an `error` frame, and says whether it answered a request. */
  readonly handleError: (serverMessage: string) => boolean;
}

/** `level2` and `level2_batch` send the same frames, and so count as one channel. */
export const isBookChannel = (channel: string): boolean => channel.startsWith('level2');

/** A topic, such as `ticker BTC-USD`, names one product on one channel. */
export const topicOf = (channel: string, product: string): string =>
  `${isBookChannel(channel) ? 'level2' : channel} ${product}`;

export function createSubscriptionTracker<M>(
  connection: Connection<M>,
  limiter: RateLimiter,
  signature$: Observable<object>,
): SubscriptionTracker {
  const wanted = new Map<string, TopicRequest>();
  const unanswered = new Map<string, TopicRequest>();
  const queue = createSubscribeQueue<M, TopicRequest>(connection, {
    limiter,
    signature$,
    onSubscribing: (request) => unanswered.set(request.topic, request),
    onFailed: fail,
  });

  // A topic may have been left and joined again, so these two compare the request itself.
  const isWanted = (request: TopicRequest): boolean => wanted.get(request.topic) === request;
  const isUnanswered = (request: TopicRequest): boolean =>
    unanswered.get(request.topic) === request;

  function fail(request: TopicRequest, error: unknown): void {
    if (isWanted(request)) wanted.delete(request.topic);
    request.answer$.error(error);
  }

  function join(channel: string, product: string): Observable<void> {
    const topic = topicOf(channel, product);
    const existing = wanted.get(topic);
    if (existing && !isBookChannel(channel)) return existing.answer$;
    // A book needs a snapshot, which only a new subscription is sure to bring.
    leave(topic);
    // Those who joined earlier get the answer to the new request too.
    const answer$ = existing?.answer$ ?? new ReplaySubject<void>(1);
    const request = { topic, channel, product, answer$ };
    wanted.set(topic, request);
    queue.subscribe(request);
    return answer$;
  }

  function leave(topic: string): void {
    const request = wanted.get(topic);
    if (!request) return;
    wanted.delete(topic);
    queue.unsubscribe(request);
  }

  function confirm(topic: string): void {
    // This runs for every frame, and nearly always nothing is waiting.
    if (unanswered.size === 0) return;
    const request = unanswered.get(topic);
    if (!request) return;
    unanswered.delete(topic);
    request.answer$.next();
  }

  /** One bad product may have failed the whole frame, so those that were not refused ask again. */
  function settleBatch(suspect: TopicRequest, scope: RefusalScope, serverMessage: string): void {
    const { batch = [] } = suspect;
    const refusesAll = scope === 'batch' || (scope === 'unknown' && batch.length === 1);
    for (const request of batch) {
      // The refusal may also concern a request that seemed accepted, unless that has been sent again
      // since. The data that confirmed it may have been the tail of an earlier subscription.
      const mayBeUnaccepted = request.batch === batch && isWanted(request);
      if (!isUnanswered(request) && !mayBeUnaccepted) continue;
      if (isUnanswered(request)) unanswered.delete(request.topic);

      if (refusesAll || (scope === 'product' && request === suspect)) {
        fail(request, refusal(request, serverMessage));
      } else if (isWanted(request)) {
        request.goesAlone = scope === 'unknown';
        queue.subscribe(request);
      }
    }
  }

  function handleError(serverMessage: string): boolean {
    const attribution = attributeRefusal(serverMessage, [...unanswered.values()]);
    if (!attribution) return false;
    settleBatch(attribution.suspect, attribution.scope, serverMessage);
    return true;
  }

  return { join, leave, confirm, handleError };
}
