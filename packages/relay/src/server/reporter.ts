import { MillraceError, type Notice } from '@millrace/core';
import { createRedactor } from '@millrace/core/provider';
import { type Observable, Subject } from 'rxjs';
import type { WireError } from '../protocol.js';

/** Decides what the operator is told, and what a client may be. */
export interface Reporter {
  readonly notices$: Observable<Notice>;
  readonly notify: (notice: Notice) => void;
  readonly info: (stream: string, message: string) => void;
  readonly redact: <T>(value: T) => T;
  /** An error as a client may see it. */
  readonly disclose: (error: unknown, stream: string) => WireError;
  readonly close: () => void;
}

export const describeError = (error: unknown): string =>
  error instanceof Error ? error.message : String(error);

export function createReporter(secrets: readonly string[] = []): Reporter {
  const notices = new Subject<Notice>();
  const { add, redact } = createRedactor();
  // An unset variable hides nothing.
  add(...secrets.filter(Boolean).map((secret) => secret.trim()));

  const notify = (notice: Notice): void => notices.next(redact(notice));
  const info = (stream: string, message: string): void => notify({ type: 'info', stream, message });

  return {
    notify,
    info,
    redact,
    notices$: notices.asObservable(),
    disclose(error, stream) {
      if (error instanceof MillraceError) {
        const { code, message, hint, retryable, retryAfterMs, status, field } = error;
        const { serverCode, serverMessage, data, sent } = error;
        const theirs = { status, serverCode, serverMessage, data };
        return redact({ code, message, hint, retryable, retryAfterMs, field, sent, ...theirs });
      }
      // Providers keep keys out of their errors. Nothing is known about any other.
      info(stream, `failed: ${describeError(error)}`);
      const message = `${stream} failed on the relay. The reason is on the relay's notices$.`;
      return { code: 'SERVER_ERROR', message };
    },
    close: () => notices.complete(),
  };
}
