// The calls that wait to be posted over HTTP: how they are batched, and how replies answer them.
import { stringifyJson } from '@millrace/core';
import { errorIn, type HttpReply } from './http-post.js';
import type { RpcMessage } from './server-error.js';

export const CALL_ID = /"id":(\d+)/;
const SMALL_READ = /"method":"eth_(get|call|blockNumber|chainId)(?!FilterChanges)(?!.*"fromBlock")/;
const WRITE = /"method":"eth_send/;
const BATCH_TOO_LARGE = /batch|response (is )?too (large|big)/i;

export interface Call {
  readonly id: string;
  readonly frame: string;
  /** Only small reads are batched. They can be sent again, and none holds up the rest for long. */
  readonly isSmallRead: boolean;
  readonly isWrite: boolean;
}

export function toCall(frame: string): Call {
  return {
    frame,
    id: CALL_ID.exec(frame)?.[1] ?? '',
    isSmallRead: SMALL_READ.test(frame),
    isWrite: WRITE.test(frame),
  };
}

/** Takes the next post's calls off a queue: a run of small reads, or else a single call. */
export function takeBatch(queue: Call[], maxSize: number): Call[] {
  let count = 1;
  if (queue[0]?.isSmallRead) {
    while (count < maxSize && queue[count]?.isSmallRead) count++;
  }
  return queue.splice(0, count);
}

export function bodyOf(calls: readonly Call[]): string {
  const frames = calls.map(({ frame }) => frame).join();
  return calls.length > 1 ? `[${frames}]` : frames;
}

/** The frame that answers a call when the whole reply is about it, whatever that reply holds. */
export function answerTo(call: Call, reply: HttpReply, messages: readonly RpcMessage[]): string {
  const [message] = messages;
  // An error may lack its id, but it can only be about the one call that was posted.
  if (reply.status === 200 && message?.error) return stringifyJson({ ...message, id: call.id });
  const isResult = message && 'result' in message && !message.error && message.id == call.id;
  if (isResult) return stringifyJson(message);
  return stringifyJson({ id: call.id, error: errorIn(reply, message?.error) });
}

/**
 * Gives the frames that answer a batch's calls. Servers refuse a large batch in many ways, so any
 * call that has no answer of its own is given back, to be sent again in a smaller batch.
 */
export function answersToBatch(
  calls: readonly Call[],
  reply: HttpReply,
  messages: readonly RpcMessage[],
): { frames: string[]; unanswered: Call[] } {
  const byId = new Map(messages.map((message) => [String(message.id), message]));
  const frames: string[] = [];
  const unanswered: Call[] = [];
  for (const call of calls) {
    const message = byId.get(call.id);
    if (!message && reply.status === 429) {
      frames.push(answerTo(call, reply, messages));
    } else if (!message || BATCH_TOO_LARGE.test(message.error?.message ?? '')) {
      unanswered.push(call);
    } else {
      frames.push(stringifyJson(message));
    }
  }
  return { frames, unanswered };
}
