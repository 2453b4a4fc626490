import { type Client, MillraceError, parseTaggedJson, stringifyTaggedJson } from '@millrace/core';
import type { Observable } from 'rxjs';

export interface Report {
  readonly kind: 'record' | 'status' | 'notice' | 'error';
  readonly value: unknown;
}

/** Installed by the test. */
declare const report: (text: string) => void;

export function tell(kind: Report['kind'], value: unknown): void {
  report(stringifyTaggedJson({ kind, value }));
}

function tellError(error: unknown): void {
  if (!(error instanceof MillraceError)) throw error;
  tell('error', { code: error.code, message: error.message });
}

/** Builds a stream from the test's options, and reports all that it and its client do. */
export function run(start: (options: never) => readonly [Observable<unknown>, Client?]): void {
  try {
    const options = parseTaggedJson(decodeURIComponent(location.hash.slice(1)));
    const [records$, client] = start(options as never);
    client?.status$.subscribe((status) => tell('status', status));
    client?.notices$.subscribe((notice) => tell('notice', notice));
    records$.subscribe({ next: (record) => tell('record', record), error: tellError });
  } catch (error) {
    tellError(error);
  }
}
