import { MillraceError, type Notice } from '@millrace/core';
import { createRedactor } from '@millrace/core/provider';
import { type Observable, Subject } from 'rxjs';
import type { WireError } from '../protocol.js';

/** Tells the operator what happens, and keeps secrets out of all that the operator or a client sees. */
export interface RelayReporter {
  readonly notices$: Observable<Notice>;
  readonly notify: (notice: Notice) => void;
  readonly info: (stream: string, message: string) => void;
  readonly redact: <T>(value: T) => T;
  /**
   * Turns an error into what a client may be shown. Unless it is a `MillraceError`, its text goes
   * only to `notices$`.
   */
  readonly disclose: (error: unknown, stream: string) => WireError;
  readonly close: () => void;
}

export const messageOf = (error: unknown): string =>
  error instanceof Error ? error.message : String(error);

/** Copies an error's code and details, and leaves out its cause and stack. */
function toWireError(error: MillraceError): WireError {
  return {
    code: error.code,
    message: error.message,
    hint: error.hint,
    retryable: error.retryable,
    retryAfterMs: error.retryAfterMs,
    field: error.field,
    sent: error.sent,
    status: error.status,
    serverCode: error.serverCode,
    serverMessage: error.serverMessage,
    data: error.data,
  };
}

export function createRelayReporter(secrets: readonly string[] = []): RelayReporter {
  const notices = new Subject<Notice>();
  const { add, redact } = createRedactor();
  // A secret may come from an environment variable that is not set.
  add(...secrets.filter(Boolean).map((secret) => secret.trim()));

  const notify = (notice: Notice): void => notices.next(redact(notice));
  const info = (stream: string, message: string): void => notify({ type: 'info', stream, message });

  return {
    notify,
    info,
    redact,
    notices$: notices.asObservable(),
    disclose(error, stream) {
      // Providers keep keys out of their errors, but any other error may hold one.
      if (error instanceof MillraceError) return redact(toWireError(error));
      info(stream, `failed: ${messageOf(error)}`);
      const message = `${stream} failed on the relay. The reason is on the relay's notices$.`;
      return { code: 'SERVER_ERROR', message };
    },
    close: () => notices.complete(),
  };
}
