import { inspect, isDeepStrictEqual } from 'node:util';
import type { MillraceError } from '@millrace/core';
import type { Subscription } from 'rxjs';
import type { UserGroup } from './subscribers.js';
import { Breach } from './waiting.js';
import type { Calls } from './scenario.js';
import type { Timeline } from './timeline.js';

interface Call {
  readonly id: number;
  readonly repeatable: boolean;
  readonly replies: unknown[];
  subscription?: Subscription;
  error?: MillraceError;
  isComplete?: boolean;
  isGarbled?: boolean;
}

const LABEL = 'call';

function faultOf(call: Call, { replyTo, executed }: Calls): string | undefined {
  const { id, repeatable, replies, error } = call;
  const runs = executed.filter((other) => other === id).length;
  if (runs > 1 && !repeatable) return `ran ${runs} times, though it is not repeatable`;
  if (runs && error?.sent === false) return 'ran, though its error says that it was not sent';
  if ((call.isComplete || replies.length) && !isDeepStrictEqual(replies, [replyTo(id)])) {
    return `was answered with ${inspect(replies)}`;
  }
  if (!error || error.code === 'TIMEOUT') return undefined;
  if (error.code === 'DISCONNECTED' && !repeatable) return undefined;
  if (error.code === 'DECODE_FAILED' && call.isGarbled) return undefined;
  return `failed with ${error.code}: ${error.message}`;
}

/** Each call gets its own reply or a truthful error, and runs twice only if it may. */
export function createCallers(calls: Calls, timeline: Timeline): UserGroup {
  const made: Call[] = [];
  const pending = (): Call[] => made.filter(({ subscription }) => !subscription?.closed);

  function send(): void {
    const id = made.length + 1;
    const call: Call = { id, repeatable: id % 2 === 0, replies: [] };
    made.push(call);
    timeline.log(`call ${id} is made${call.repeatable ? ', repeatable' : ''}`, LABEL);
    call.subscription = calls.request(id, call.repeatable).subscribe({
      next(reply) {
        timeline.count('replies');
        timeline.log(`call ${id} gets ${inspect(reply)}`, LABEL);
        call.replies.push(reply);
      },
      error(error: MillraceError) {
        timeline.log(`call ${id} fails with ${error.code}: ${error.message}`, LABEL);
        call.error = error;
        call.isGarbled = timeline.faults.includes('garble');
      },
      complete: () => {
        call.isComplete = true;
      },
    });
  }

  function cancel(call: Call | undefined): void {
    if (call) timeline.log(`call ${call.id} is cancelled`, LABEL);
    call?.subscription?.unsubscribe();
  }

  return {
    send,
    onNotice: () => undefined,
    churn() {
      send();
      send();
      cancel(pending()[0]);
    },
    review() {
      for (const call of made) {
        const fault = faultOf(call, calls);
        if (fault) throw new Breach(`call ${call.id} ${fault}`);
      }
      const [waiting] = pending();
      if (waiting) return { complaint: `call ${waiting.id} has no outcome`, needsNoTraffic: true };
      const complaint = 'call after call fails on a healthy link';
      return made.at(-1)?.isComplete ? undefined : { complaint, needsNoTraffic: false };
    },
    leave: () => pending().forEach(cancel),
    rejoin: send,
    remaining: () => pending().map(({ id }) => `call ${id}`)[0],
  };
}
