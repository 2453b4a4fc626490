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
import { afterWrite } from './failures.js';
import type { Handling, Reply } from './judge.js';
import type { ReadyOptions } from './options.js';
import type { Send } from './sender.js';

function followUp({ call, headers: { location } }: Reply): Call {
  if (location) return moveTo(asGet(call), location);
  if (call.repeatable) return call;
  const summary = `${call.url.host} accepted the ${call.method} but gave no Location to wait at`;
  const hint = 'Set `repeatable` if it is safe to send again.';
  throw new MillraceError('UNSUPPORTED', summary, { status: 202, hint });
}

/** Makes `send` go on asking for as long as the answer is 202. */
export function untilReady(send: Send, options: ReadyOptions): Send {
  const { intervalMs = 1000, timeoutMs = 300_000 } = options;
  requireAtLeast(1, { 'untilReady.intervalMs': intervalMs, 'untilReady.timeoutMs': timeoutMs });

  return <T>(call: Call, given: Handling<T>) => {
    const handling = { ...given, interim: [...given.interim, 202] };

    function askAgain(reply: Reply<T>, deadline: number): Observable<Reply<T>> {
      if (reply.status !== 202) return EMPTY;
      const waitMs = Math.max(intervalMs, parseRetryAfter(reply.headers['retry-after']) ?? 0);
      if (Date.now() + waitMs > deadline) {
        const summary = `${call.url.host} will not have the result ready in ${timeoutMs} ms`;
        throw new MillraceError('TIMEOUT', summary, { status: 202, sent: true, retryable: true });
      }
      const next = followUp(reply);
      return timer(clampDelay(waitMs)).pipe(switchMap(() => send(next, handling)));
    }

    return send(call, handling).pipe(
      switchMap((first) => {
        const deadline = Date.now() + timeoutMs;
        return of(first).pipe(
          expand((reply) => defer(() => askAgain(reply, deadline))),
          last(),
          catchError((error: MillraceError) => {
            throw call.repeatable ? error : afterWrite(error);
          }),
        );
      }),
    );
  };
}
