import type { MillraceError, Target, Wire, WireEvents } from '@millrace/core';
import type { Fetch } from '@millrace/http/internal';
import { type Subscription, timer } from 'rxjs';
import { createAdaptiveLimit } from './adaptive-limit.js';
import { PROBE } from './discover.js';
import { answersToBatch, answerTo, bodyOf, type Call, takeBatch, toCall } from './http-calls.js';
import { isPlainResult } from './http-plain-result.js';
import { type HttpReply, messagesIn, refusalOfAll } from './http-post.js';
import { createPostSlots } from './http-slots.js';

const MAX_BATCH = 50;

/**
 * JSON-RPC over HTTP, in the shape of a socket: each frame sent is answered by one frame. A failed
 * exchange becomes a JSON-RPC error, and only a server that cannot be reached ends the connection.
 */
export function openHttpWire(fetch: Fetch, target: Target, events: WireEvents): Wire {
  const slots = createPostSlots(fetch, target, schedule);
  const batchLimit = createAdaptiveLimit(MAX_BATCH);
  const queue: Call[] = [];
  let scheduled: Subscription | undefined;
  /** The last 429: when its Retry-After ends, and its body. */
  let rateLimit = { until: 0, text: '' };
  let hasAnswered = false;
  let isClosed = false;

  const isRateLimited = (): boolean => Date.now() < rateLimit.until;

  /**
   * Follows up a refused call. A gateway may forbid one method only, so a probe is sent to tell
   * that from a bad key or URL. Gives `true` if the connection has ended.
   */
  async function failIfAllAreRefused(call: Call, reply: HttpReply): Promise<boolean> {
    const probed = call.id === String(PROBE.id) ? reply : await slots.post(JSON.stringify(PROBE));
    // A key that has worked may have expired, and a new connection asks for fresh headers.
    const refusal = refusalOfAll(target, probed, messagesIn(probed), hasAnswered);
    if (refusal) events.fail(refusal);
    return refusal !== undefined || isClosed;
  }

  async function onReply(calls: readonly Call[], reply: HttpReply): Promise<void> {
    const [first] = calls as [Call];
    if (calls.length === 1 && isPlainResult(reply, first)) {
      hasAnswered = true;
      events.frame(reply.text as string);
      return;
    }
    const messages = messagesIn(reply);
    const isRefused = calls.length === 1 && refusalOfAll(target, reply, messages, false);
    if (isRefused && (await failIfAllAreRefused(first, reply))) return;
    if (reply.status === 429) {
      rateLimit = { until: Date.now() + (reply.retryAfterMs ?? 0), text: reply.text ?? '' };
    }
    if (calls.length === 1) {
      events.frame(answerTo(first, reply, messages));
      return;
    }
    const { frames, unanswered } = answersToBatch(calls, reply, messages);
    for (const frame of frames) events.frame(frame);
    if (unanswered.length || reply.status === 429) batchLimit.refused(calls.length);
    else batchLimit.accepted(calls.length);
    if (reply.status === 200) hasAnswered = true;
    queue.unshift(...unanswered);
  }

  async function send(calls: readonly Call[]): Promise<void> {
    try {
      const reply = await slots.post(bodyOf(calls));
      if (!isClosed) await onReply(calls, reply);
      schedule();
    } catch (error) {
      events.fail(error as MillraceError);
    }
  }

  /** Waits a moment first, so that calls made together are posted together. */
  function schedule(): void {
    if (scheduled || isClosed || !queue.length) return;
    scheduled = timer(0).subscribe(() => {
      scheduled = undefined;
      if (isRateLimited()) refuseQueued();
      while (queue.length && slots.hasFree()) void send(takeBatch(queue, batchLimit.get()));
    });
  }

  /**
   * During a Retry-After, calls fail at once with the same 429. If they were kept, one that its
   * caller had given up on would still be posted afterwards.
   */
  function refuseQueued(): void {
    const reply = { status: 429, retryAfterMs: rateLimit.until - Date.now(), text: rateLimit.text };
    for (const call of queue.splice(0)) events.frame(answerTo(call, reply, messagesIn(reply)));
  }

  queueMicrotask(events.open);
  return {
    send(data) {
      const call = toCall(data as string);
      // A write never waits for a slot, where it could outlast its timeout.
      if (call.isWrite && !isRateLimited()) void send([call]);
      else queue.push(call);
      schedule();
    },
    bufferedBytes: () => 0,
    close() {
      isClosed = true;
      scheduled?.unsubscribe();
      slots.abortAll();
    },
  };
}
