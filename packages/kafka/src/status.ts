import { type MillraceError, retryBackoff, type Status } from '@millrace/core';
import { BehaviorSubject, EMPTY, type MonoTypeOperatorFunction } from 'rxjs';
import type { KafkaContext } from './context.js';

/** One consumer's or producer's part in the client's `status$`. */
export interface StatusReporter {
  readonly connecting: () => void;
  readonly opened: () => void;
  readonly failed: (error: MillraceError) => void;
  /** An operator that retries under the client's policy, and shows each retry. */
  readonly retrying: <T>() => MonoTypeOperatorFunction<T>;
  readonly close: () => void;
}

export function createStatusReporter({ clientGroup, retry }: KafkaContext): StatusReporter {
  const status$ = new BehaviorSubject<Status>({ state: 'idle' });

  function close(): void {
    status$.next({ state: 'closed' });
    status$.complete();
  }

  clientGroup.add({ status$, notices$: EMPTY, close });
  return {
    close,
    connecting: () => status$.next({ state: 'connecting', attempt: 1 }),
    // Neither library tells which brokers it uses.
    opened: () => status$.next({ state: 'open', host: 'kafka' }),
    failed: (error) => status$.next({ state: 'failed', error }),
    retrying: () =>
      retryBackoff({
        ...retry,
        onRetry: ({ error, ...wait }) =>
          status$.next({ state: 'reconnecting', error: error as MillraceError, ...wait }),
      }),
  };
}
