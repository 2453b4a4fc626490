// Waits out "202 Accepted", by asking again until the server has the result.
import { MillraceError } from '@millrace/core';
import { clampDelay, parseRetryAfter, requireAtLeast } from '@millrace/core/provider';
import {
  catchError,
  defer,
  EMPTY,
  expand,
  last,
  type Observable,
  of,
  switchMap,
  timer,
} from 'rxjs';
import { asGet, type Call, moveTo } from './call.js';
import { markUnrepeatable } from './failures.js';
import type { ReadyOptions } from './options.js';
import type { CallPolicy } from './policy.js';
import type { Reply } from './reply.js';
import type { Send } from './sender.js';

const ACCEPTED = 202;

/** The call that asks for the result: a `GET` of `Location`, or else the same call again. */
function followUpCall({ call, headers: { location } }: Reply): Call {
  if (location) return moveTo(asGet(call), location);
  if (call.repeatable) return call;
  const summary = `${call.url.host} accepted the ${call.method} but gave no Location to wait at`;
  const hint = 'Set `repeatable` if it is safe to send again.';
  throw new MillraceError('UNSUPPORTED', summary, { status: ACCEPTED, hint });
}

/** Makes `send` go on asking for as long as the answer is 202. */
export function untilReady(send: Send, options: ReadyOptions): Send {
  const { intervalMs = 1000, timeoutMs = 300_000 } = options;
  requireAtLeast(1, { 'untilReady.intervalMs': intervalMs, 'untilReady.timeoutMs': timeoutMs });

  return <T>(call: Call, given: CallPolicy<T>) => {
    const policy = { ...given, noResultStatuses: [...given.noResultStatuses, ACCEPTED] };

    function askAgain(reply: Reply<T>, deadline: number): Observable<Reply<T>> {
      if (reply.status !== ACCEPTED) return EMPTY;
      const waitMs = Math.max(intervalMs, parseRetryAfter(reply.headers['retry-after']) ?? 0);
      if (Date.now() + waitMs > deadline) {
        const summary = `${call.url.host} will not have the result ready in ${timeoutMs} ms`;
        const details = { status: ACCEPTED, sent: true, retryable: true };
        throw new MillraceError('TIMEOUT', summary, details);
      }
      const next = followUpCall(reply);
      return timer(clampDelay(waitMs)).pipe(switchMap(() => send(next, policy)));
    }

    function finalReplyAfter(first: Reply<T>): Observable<Reply<T>> {
      const deadline = Date.now() + timeoutMs;
      return of(first).pipe(
        expand((reply) => defer(() => askAgain(reply, deadline))),
        last(),
        catchError((error: MillraceError) => {
          // The server has accepted the write, so no later failure may cause it to be repeated.
          throw call.repeatable ? error : markUnrepeatable(error);
        }),
      );
    }

    return send(call, policy).pipe(switchMap(finalReplyAfter));
  };
}
