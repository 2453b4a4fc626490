import { MillraceError } from '@millrace/core';
import { catchError, Observable } from 'rxjs';
import { type RpcError, serverError } from './server-error.js';

/** Ties errors that a node sends without an id, such as "quota spent", to the calls that they answer. */
export interface StrayErrors {
  readonly add: (error: RpcError) => void;
  /** Makes a call fail with the node's words, where it would otherwise just time out. */
  readonly watch: <T>(method: string, isRead: boolean, reply$: Observable<T>) => Observable<T>;
}

export function createStrayErrors(redact: (error: MillraceError) => MillraceError): StrayErrors {
  const waiting = new Set<(error: RpcError) => void>();
  let latest: RpcError | undefined;
  /** How many such errors have come since the last moment at which no call was waiting. */
  let count = 0;

  /**
   * Once there are as many such errors as waiting calls, none of the calls will get another answer.
   */
  function failIfAllAreAnswered(): void {
    if (!latest || count < waiting.size) return;
    const error = latest;
    count = 0;
    for (const fail of [...waiting]) fail(error);
  }

  function watch<T>(method: string, isRead: boolean, reply$: Observable<T>): Observable<T> {
    return new Observable<T>((subscriber) => {
      const latestBefore = latest;
      const errorOf = (stray: RpcError): MillraceError => redact(serverError(method, stray));
      // A write is left to time out, since the error may not be its own and it may yet take effect.
      const fail = (stray: RpcError): void => {
        if (isRead) subscriber.error(Object.assign(errorOf(stray), { sent: true }));
      };

      function explainTimeout(error: MillraceError): never {
        if (error.code !== 'TIMEOUT' || !latest || latest === latestBefore) throw error;
        const { serverCode, serverMessage } = errorOf(latest);
        const { sent, retryable, hint } = error;
        const details = { serverCode, serverMessage, sent, retryable, hint };
        throw new MillraceError('TIMEOUT', `${method} got only an error without an id`, details);
      }

      if (!waiting.size) count = 0;
      waiting.add(fail);
      reply$.pipe(catchError(explainTimeout)).subscribe(subscriber);
      return () => {
        waiting.delete(fail);
        if (count) failIfAllAreAnswered();
      };
    });
  }

  return {
    watch,
    add(error) {
      latest = error;
      count++;
      failIfAllAreAnswered();
    },
  };
}
