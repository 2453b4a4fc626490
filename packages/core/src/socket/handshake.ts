import {
  catchError,
  defer,
  EMPTY,
  ignoreElements,
  type Observable,
  type ObservableInput,
  take,
} from 'rxjs';
import { asMillraceError } from '../errors.js';
import type { Handshake, SocketOptions } from './options.js';

/** Runs the `handshake` option, and completes when its result first emits or completes. */
export function runHandshake<T>(
  handshake: SocketOptions<T>['handshake'],
  tools: Handshake<T>,
): Observable<never> {
  const result$ = defer(() => {
    const result = handshake?.(tools) as ObservableInput<unknown> | undefined;
    return result ?? EMPTY;
  });
  return result$.pipe(
    take(1),
    ignoreElements(),
    catchError((error: unknown) => {
      throw asMillraceError(error, 'CONNECT_FAILED', 'The handshake failed', { retryable: true });
    }),
  );
}
