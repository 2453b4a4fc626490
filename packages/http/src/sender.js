import {
  asMillraceError,
  createRedactor,
  MillraceError,
  resolve,
  retryBackoff,
} from '@millrace/core';
import {
  catchError,
  combineLatest,
  defer,
  finalize,
  map,
  switchMap,
  throwError,
  timeout,
} from 'rxjs';
import { chooseFetch } from './agent-fetch.js';
import { toHeaders } from './credentials.js';
import { exchange } from './exchange.js';
import { afterWrite, amend } from './failures.js';
import { judge } from './judge.js';
import { createPacer } from './pacer.js';
import { timerMs } from './policy.js';
const DEFAULT_RETRIES = 3;
/** Checks what can be checked at once, and gives the client's headers for each attempt. */
function defaultHeaders({ headers, auth }) {
  toHeaders(typeof headers === 'function' ? {} : headers);
  if (typeof auth !== 'function') toHeaders({}, auth);
  return combineLatest([resolve(headers), resolve(auth)]).pipe(
    map((resolved) => toHeaders(...resolved)),
    catchError((error) => {
      const summary = 'Cannot prepare the request';
      throw asMillraceError(error, 'CONNECT_FAILED', summary, { retryable: true });
    }),
  );
}
/** A refusal for pace is the one answer which shows that a write was not carried out. */
const mayHaveHappened = ({ sent, code }) => sent !== false && code !== 'RATE_LIMITED';
export function createSender(options) {
  const { cookies, trace, secrets = [] } = options;
  const fetch = chooseFetch(options);
  const defaults$ = defaultHeaders(options);
  const paced = createPacer(options);
  function attempt(call, policy, spend) {
    const controller = new AbortController();
    // One for each attempt, so that a busy client's other requests cannot crowd out its keys.
    const redactor = createRedactor();
    redactor.add(...secrets, ...call.bodySecrets);
    const sent = [];
    let isWhole = false;
    const context = { fetch, cookies, trace, policy, redactor, signal: controller.signal };
    const timedOut = () => {
      const summary = `No whole reply from ${call.url.host} in ${policy.timeoutMs} ms`;
      return new MillraceError('TIMEOUT', summary, { retryable: true });
    };
    return defaults$.pipe(
      switchMap((defaults) =>
        exchange(call, { ...context, defaults, onSend: (c) => sent.push(c) }),
      ),
      timeout({ first: timerMs(policy.timeoutMs), with: () => throwError(timedOut) }),
      map((raw) => {
        isWhole = true;
        return judge(raw, policy);
      }),
      catchError((cause) => {
        const error = asMillraceError(cause, 'INVALID_ARGUMENT', 'A callback threw');
        // What an error says of its own sending holds only if it is about our first hop.
        amend(error, { sent: sent.length > 1 || (sent.length > 0 && error.sent !== false) });
        const wasTaken = sent.some(({ method }) => method !== call.method);
        if (!call.repeatable && (wasTaken || mayHaveHappened(error))) {
          afterWrite(error);
          spend();
        }
        throw redactor.redact(error);
      }),
      finalize(() => {
        if (!isWhole) controller.abort();
      }),
    );
  }
  return (call, handling) =>
    defer(() => {
      const { retry, maxRetryAfterMs } = handling;
      const { maxRetries = DEFAULT_RETRIES, shouldRetry } = retry;
      let isSpent = false;
      const attempt$ = defer(() => attempt(call, handling, () => (isSpent = true)));
      return paced(attempt$, maxRetryAfterMs).pipe(
        retryBackoff({
          ...retry,
          maxRetries: Infinity,
          shouldRetry(error, count) {
            const { retryable, retryAfterMs = 0 } = error;
            if (isSpent || count > maxRetries || retryAfterMs > maxRetryAfterMs) return false;
            return shouldRetry?.(error, count) ?? retryable;
          },
        }),
      );
    });
}
