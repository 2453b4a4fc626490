// The `postAlerts` operator. It posts one message at a time, and the alerts that come meanwhile wait
// in a digest of bounded size.
import { type MillraceError, type Notice, retryBackoff, type RetryOptions } from '@millrace/core';
import { asMillraceError, requireAtLeast } from '@millrace/core/provider';
import {
  catchError,
  concatWith,
  defer,
  EMPTY,
  exhaustMap,
  finalize,
  map,
  Observable,
  of,
  type OperatorFunction,
  repeat,
  switchMap,
  takeUntil,
  tap,
  throwError,
} from 'rxjs';
import { type Digest, EMPTY_DIGEST, mergeDigests, renderDigest } from './digest.js';
import { type Markup, sourceOf, trusted } from './markup.js';
import type { SlackMessage, SlackSender } from './message.js';
import { SLACK_FAULT } from './web-api.js';

export interface AlertOptions<T> extends SlackSender {
  /** The text for a value. Default: the value itself, which must then be a string or markup. */
  readonly format?: ((value: T) => string | Markup) | undefined;
  /** The most alerts that one digest spells out; it counts the rest. Default 20. */
  readonly maxListed?: number | undefined;
  /** For posts that Slack certainly did not take. By default for ever, up to 30 s apart. */
  readonly retry?: RetryOptions | undefined;
  /** Told of each failure that will be retried. */
  readonly onRetry?:
    ((event: { error: Error; attempt: number; delayMs: number }) => void) | undefined;
}

/** One message that was sent. */
export interface AlertPost {
  /** How many alerts it stood for. */
  readonly count: number;
  /** How many of those it only counted. */
  readonly omitted: number;
  /** Set if Slack may not have posted it. It is not sent again; the next message says so. */
  readonly error?: MillraceError;
}

/** Where alerts go: a channel of the Web API, or a webhook. */
export interface AlertDestination {
  /** Emits when the rate limit allows a post. */
  readonly turn$: Observable<unknown>;
  /** Posts at once, and does not retry. */
  readonly send: (message: SlackMessage) => Observable<unknown>;
  readonly closed$: Observable<unknown>;
  /** Told of the alerts that the stream's end leaves unposted. */
  readonly notify?: (notice: Notice) => void;
}

/** Whether the post may or may not have been made, for a reason that could pass. */
function isInDoubt({ code, status = 0, serverCode, sent }: MillraceError): boolean {
  if (!sent) return false;
  const wasCutOff = code === 'TIMEOUT' || code === 'DISCONNECTED';
  return wasCutOff || status >= 500 || status === 408 || SLACK_FAULT.test(String(serverCode));
}

/** The alerts of one subscription that Slack has yet to confirm. */
interface Backlog {
  readonly add: (line: string) => void;
  readonly hasWaiting: () => boolean;
  /** Moves the alerts that wait into the post that is being made, and gives that post's digest. */
  readonly takeForPost: () => Digest;
  /** Takes the outcome of the post that was being made. */
  readonly settle: (post: AlertPost) => void;
  /** How many alerts were in posts of unknown outcome since the last one that succeeded. */
  readonly inDoubt: () => number;
  /** How many alerts wait or are being posted. */
  readonly size: () => number;
}

function createBacklog(maxListed: number): Backlog {
  let waiting = EMPTY_DIGEST;
  let posting = EMPTY_DIGEST;
  let inDoubt = 0;
  return {
    add(line) {
      waiting = mergeDigests(waiting, { count: 1, lines: [line] }, maxListed);
    },
    takeForPost() {
      posting = mergeDigests(posting, waiting, maxListed);
      waiting = EMPTY_DIGEST;
      return posting;
    },
    settle(post) {
      posting = EMPTY_DIGEST;
      inDoubt = post.error ? inDoubt + post.count : 0;
    },
    hasWaiting: () => waiting.count > 0,
    inDoubt: () => inDoubt,
    size: () => waiting.count + posting.count,
  };
}

/** Sends all that is in the backlog as one message. An unknown outcome is a result, not an error. */
function sendBacklog(
  backlog: Backlog,
  destination: AlertDestination,
  sender: SlackSender,
): Observable<AlertPost> {
  const digest = backlog.takeForPost();
  const post = { count: digest.count, omitted: digest.count - digest.lines.length };
  const text = trusted(renderDigest(digest, backlog.inDoubt()));
  return destination.send({ text, ...sender }).pipe(
    map(() => post),
    catchError((error: MillraceError) => {
      if (!isInDoubt(error)) throw error;
      return of({ ...post, error });
    }),
  );
}

function reportUnposted(backlog: Backlog, destination: AlertDestination): void {
  const count = backlog.size();
  if (count === 0) return;
  const message = 'the stream ended before Slack had confirmed these alerts';
  destination.notify?.({ type: 'dropped', stream: 'alerts', count, message });
}

/**
 * Breaks RxJS's chain of subscribers, along which a slow consumer further down would find `source`
 * and pause it. Alerts need no pause, since a burst is folded into a digest.
 */
function detach<T>(source: Observable<T>): Observable<T> {
  return new Observable((subscriber) =>
    source.subscribe({
      next: (value) => subscriber.next(value),
      error: (error: unknown) => subscriber.error(error),
      complete: () => subscriber.complete(),
    }),
  );
}

export function postAlerts<T>(
  destination: AlertDestination,
  options: AlertOptions<T>,
): OperatorFunction<T, AlertPost> {
  const { format = (value): unknown => value, maxListed = 20, retry, onRetry } = options;
  const { username, iconEmoji, threadTs } = options;
  const sender = { username, iconEmoji, threadTs };
  requireAtLeast(1, { maxListed });
  const retrying = retryBackoff<AlertPost>({ ...retry, onRetry });

  function toLine(value: T): string {
    try {
      return sourceOf(format(value)) || '(empty)';
    } catch (error) {
      throw asMillraceError(error, 'INVALID_ARGUMENT', '`format` threw');
    }
  }

  function postUntilEmpty(backlog: Backlog): Observable<AlertPost> {
    return destination.turn$.pipe(
      // The backlog is read as late as can be, and again for each retry, so a post takes all of it.
      switchMap(() => sendBacklog(backlog, destination, sender)),
      retrying,
      tap(backlog.settle),
      // This posts again at once if more alerts have come, and completes if none has.
      repeat({ delay: () => (backlog.hasWaiting() ? of(undefined) : EMPTY) }),
    );
  }

  return (source) =>
    defer(() => {
      const backlog = createBacklog(maxListed);
      let ending$: Observable<never> = EMPTY;
      return detach(source.pipe(map(toLine))).pipe(
        // The alerts just before a failure matter most, so the error waits until they are posted.
        catchError((error: unknown) => {
          ending$ = throwError(() => error);
          return EMPTY;
        }),
        tap(backlog.add),
        // An alert that comes while posts are under way starts none: it is in the backlog already.
        exhaustMap(() => postUntilEmpty(backlog)),
        concatWith(defer(() => ending$)),
        finalize(() => reportUnposted(backlog, destination)),
      );
    }).pipe(takeUntil(destination.closed$));
}
