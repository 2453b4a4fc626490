import type { Client, Notice, ProgressNotice, Status } from '@millrace/core';
import { EMPTY, filter, finalize, map, merge, type Observable, Subscription } from 'rxjs';
import { measureProgress, type Progress, progressBar, progressLine } from './progress.js';
import { canRedraw, clearStatusLine, say, showStatusLine, statusLineWidth } from './terminal.js';

const PROGRESS_INTERVAL_MS = 1000;

function describeStatus(status: Status): string | undefined {
  if (status.state === 'open') return `connected to ${status.host}`;
  if (status.state !== 'reconnecting') return undefined;
  return `${status.error.message}; retry ${status.attempt} in ${Math.round(status.delayMs)} ms`;
}

const isProgress = (notice: Notice): notice is ProgressNotice => notice.type === 'progress';

/** The lines for a client's status and notices. Losses and reorgs are told even when `quiet`. */
function reportLines(client: Client, quiet: boolean): Observable<string> {
  const statusLines$ = client.status$.pipe(
    map(describeStatus),
    filter((line) => line !== undefined),
  );
  const noticeLines$ = client.notices$.pipe(
    filter((notice) => !isProgress(notice)),
    filter(({ type }) => !quiet || type !== 'info'),
    map(({ type, stream, message }) => `${type}: ${stream}: ${message}`),
  );
  return merge(quiet ? EMPTY : statusLines$, noticeLines$);
}

/** Draws a bar on a terminal, and elsewhere writes a line each second. The end is always a line. */
function showProgress(client: Client): Subscription {
  let saidAt = -Infinity;
  function show(progress: Progress): void {
    const isDone = progress.share === 1;
    if (canRedraw() && !isDone) {
      showStatusLine(progressBar(progress, statusLineWidth()));
    } else if (isDone || performance.now() - saidAt >= PROGRESS_INTERVAL_MS) {
      saidAt = performance.now();
      say(progressLine(progress));
    }
  }
  return client.notices$
    .pipe(filter(isProgress), measureProgress(), finalize(clearStatusLine))
    .subscribe(show);
}

/** Tells on stderr how a client fares, until it is unsubscribed. */
export function report(
  client: Client,
  quiet: boolean,
  redact: (line: string) => string,
): Subscription {
  const subscription = new Subscription();
  subscription.add(reportLines(client, quiet).subscribe((line) => say(redact(line))));
  if (!quiet) subscription.add(showProgress(client));
  return subscription;
}
