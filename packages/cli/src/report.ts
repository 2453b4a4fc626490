import type { Client, Notice, Status } from '@millrace/core';
import { merge, type Observable, filter, map } from 'rxjs';

const PROGRESS_INTERVAL_MS = 1000;

/** Writes one line to stderr. A server's words must not be able to steer the terminal. */
export function say(text: string): void {
  process.stderr.write(`millrace: ${text.replace(/\p{Cc}+/gu, ' ')}\n`);
}

function describeStatus(status: Status): string | undefined {
  if (status.state === 'open') return `connected to ${status.host}`;
  if (status.state !== 'reconnecting') return undefined;
  return `${status.error.message}; retry ${status.attempt} in ${Math.round(status.delayMs)} ms`;
}

function describeNotice(notice: Notice): string {
  if (notice.type !== 'progress') return `${notice.type}: ${notice.stream}: ${notice.message}`;
  const { stream, from, current, to } = notice;
  const percent = Math.floor((100 * Math.max(0, current - from + 1)) / (to - from + 1));
  return `catching up: ${stream}: ${current} of ${to} (${percent}%)`;
}

/** The lines that a client's status and notices deserve. Losses are told even when `quiet`. */
export function commentary(client: Client, quiet: boolean): Observable<string> {
  let progressAt = -Infinity;
  function isWorthSaying(notice: Notice): boolean {
    if (notice.type === 'info') return !quiet;
    if (notice.type !== 'progress') return true;
    const isDue = performance.now() - progressAt >= PROGRESS_INTERVAL_MS;
    if (isDue) progressAt = performance.now();
    return !quiet && (isDue || notice.current >= notice.to);
  }
  return merge(
    client.status$.pipe(
      map(describeStatus),
      filter((line): line is string => !quiet && !!line),
    ),
    client.notices$.pipe(filter(isWorthSaying), map(describeNotice)),
  );
}
