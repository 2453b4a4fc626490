import {
  type MillraceError,
  stringifyJson,
  type Target,
  type Wire,
  type WireEvents,
} from '@millrace/core';
import type { Fetch } from '@millrace/http/internal';
import { type Subscription, timer } from 'rxjs';
import { createAdaptiveLimit } from './adaptive-limit.js';
import { PROBE } from './discover.js';
import { errorIn, type HttpReply, messagesIn, post, refusalOfAll } from './http-post.js';

const MAX_BATCH = 50;
const MAX_POSTS = 32;
/** A post that hangs for this long stops counting toward `MAX_POSTS`. */
const SLOT_TIMEOUT_MS = 30_000;
const CALL_ID = /"id":(\d+)/;
/** Only small reads are batched. They can be sent again, and one of them never holds up the rest. */
const SMALL_READ = /"method":"eth_(get|call|blockNumber|chainId)(?!FilterChanges)(?!.*"fromBlock")/;
const WRITE = /"method":"eth_send/;
const BATCH_TOO_LARGE = /batch|response (is )?too (large|big)/i;

interface Call {
  readonly id: string;
  readonly frame: string;
  readonly isSmallRead: boolean;
}

/** Spares a large reply from being parsed twice. Nodes put the id at either end. */
function isPlainResult({ status, text = '' }: HttpReply, { id }: Call): boolean {
  const ends = text.slice(0, 60) + text.slice(-60);
  const isWhole = text.startsWith('{') && text.trimEnd().endsWith('}');
  return status === 200 && isWhole && ends.includes('"result"') && CALL_ID.exec(ends)?.[1] === id;
}

/**
 * JSON-RPC over HTTP, in the shape of a socket: each frame sent is answered by one frame. A failed
 * exchange becomes a JSON-RPC error, and only a server that cannot be reached ends the connection.
 */
export function openHttpWire(fetch: Fetch, target: Target, events: WireEvents): Wire {
  const posts = new Set<AbortController>();
  const slots = new Set<Subscription>();
  const batchLimit = createAdaptiveLimit(MAX_BATCH);
  const queue: Call[] = [];
  let scheduled: Subscription | undefined;
  let pausedUntil = 0;
  let pauseText = '';
  let hasAnswered = false;
  let isClosed = false;

  function answerAlone(call: Call, reply: HttpReply, messages = messagesIn(reply)): void {
    const [message] = messages;
    const isResult = message && 'result' in message && !message.error && message.id == call.id;
    // An error without an id can only be about the one call that was posted.
    const answer = isResult ? message : { id: call.id, error: errorIn(reply, message?.error) };
    const isOwnError = reply.status === 200 && message?.error;
    events.frame(stringifyJson(isOwnError ? { ...message, id: call.id } : answer));
  }

  /** A gateway may forbid one method only, which the probe tells apart from a bad key or URL. */
  async function failIfAllAreRefused(call: Call, reply: HttpReply): Promise<boolean> {
    const probed = call.id === String(PROBE.id) ? reply : await tracked(JSON.stringify(PROBE));
    // A key that has worked may have expired, and a new connection asks for fresh headers.
    const refusal = refusalOfAll(target, probed, messagesIn(probed), hasAnswered);
    if (refusal) events.fail(refusal);
    return !!refusal || isClosed;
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
      pausedUntil = Date.now() + (reply.retryAfterMs ?? 0);
      pauseText = reply.text ?? '';
    }
    if (calls.length === 1) answerAlone(first, reply, messages);
    else answerBatch(calls, reply, messages);
  }

  /** Servers refuse a batch in many ways, so whatever went unanswered is sent again in smaller ones. */
  function answerBatch(
    calls: readonly Call[],
    reply: HttpReply,
    messages = messagesIn(reply),
  ): void {
    const byId = new Map(messages.map((message) => [String(message.id), message]));
    const unanswered: Call[] = [];
    for (const call of calls) {
      const message = byId.get(call.id);
      if (reply.status === 429 && !message) answerAlone(call, reply, messages);
      else if (!message || BATCH_TOO_LARGE.test(message.error?.message ?? ''))
        unanswered.push(call);
      else events.frame(stringifyJson(message));
    }
    if (unanswered.length || reply.status === 429) batchLimit.refused(calls.length);
    else batchLimit.accepted(calls.length);
    hasAnswered ||= reply.status === 200;
    queue.unshift(...unanswered);
  }

  function takeBatch(): Call[] {
    let count = 1;
    while (queue[0]?.isSmallRead && queue[count]?.isSmallRead && count < batchLimit.get()) count++;
    return queue.splice(0, count);
  }

  /** Posts a body in one of the slots, and aborts it if the wire is closed. */
  function tracked(body: string): Promise<HttpReply> {
    const controller = new AbortController();
    const slot = timer(SLOT_TIMEOUT_MS).subscribe({ complete: () => queueMicrotask(schedule) });
    slots.add(slot);
    slot.add(() => slots.delete(slot));
    posts.add(controller);
    return post(fetch, target, body, controller.signal).finally(() => {
      // Aborting a post that is over raises an error in Node that nobody can catch.
      posts.delete(controller);
      slot.unsubscribe();
    });
  }

  async function send(calls: readonly Call[]): Promise<void> {
    const frames = calls.map(({ frame }) => frame).join();
    try {
      const reply = await tracked(calls.length > 1 ? `[${frames}]` : frames);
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
      if (Date.now() < pausedUntil) refuseQueued();
      while (queue.length && slots.size < MAX_POSTS) void send(takeBatch());
    });
  }

  /** Calls are not kept through a Retry-After, or one that its caller has given up would still be posted. */
  function refuseQueued(): void {
    const reply = { status: 429, retryAfterMs: pausedUntil - Date.now(), text: pauseText };
    for (const call of queue.splice(0)) answerAlone(call, reply);
  }

  queueMicrotask(events.open);
  return {
    send(data) {
      const frame = data as string;
      const call = {
        frame,
        id: CALL_ID.exec(frame)?.[1] ?? '',
        isSmallRead: SMALL_READ.test(frame),
      };
      // A write never waits for a slot, where it could outlast its timeout.
      if (WRITE.test(frame) && Date.now() >= pausedUntil) void send([call]);
      else queue.push(call);
      schedule();
    },
    bufferedBytes: () => 0,
    close() {
      isClosed = true;
      scheduled?.unsubscribe();
      for (const slot of slots) slot.unsubscribe();
      for (const controller of posts) controller.abort();
    },
  };
}
