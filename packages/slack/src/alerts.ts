import { type MillraceError, type Notice, retryBackoff, type RetryOptions } from '@millrace/core';
import { asMillraceError, requireAtLeast } from '@millrace/core/provider';
import {
  catchError,
  defer,
  map,
  Observable,
  of,
  type OperatorFunction,
  switchMap,
  takeUntil,
} from 'rxjs';
import { EMPTY_DIGEST, foldDigests, renderDigest } from './digest.js';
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

/** Where alerts go. */
export interface Outlet {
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

export function postAlerts<T>(
  outlet: Outlet,
  options: AlertOptions<T>,
): OperatorFunction<T, AlertPost> {
  const { format = (value): unknown => value, maxListed = 20, retry, onRetry } = options;
  const { username, iconEmoji, threadTs } = options;
  requireAtLeast(1, { maxListed });
  const retrying = retryBackoff<AlertPost>({ ...retry, onRetry });

  return (source) =>
    new Observable<AlertPost>((subscriber) => {
      let waiting = EMPTY_DIGEST;
      let inDoubt = 0;
      /** Those that wait, and those whose post Slack has yet to answer. */
      let unposted = 0;
      let isBusy = false;
      let finish: (() => void) | undefined;

      const post$ = defer(() => {
        let digest = EMPTY_DIGEST;
        return outlet.turn$.pipe(
          switchMap(() => {
            // As late as can be, and again for each retry, so that a post takes all that waits.
            digest = foldDigests(digest, waiting, maxListed);
            waiting = EMPTY_DIGEST;
            const { count, lines } = digest;
            const sent = { count, omitted: count - lines.length };
            const text = trusted(renderDigest(digest, inDoubt));
            return outlet.send({ text, username, iconEmoji, threadTs }).pipe(
              map(() => sent),
              catchError((error: MillraceError) => {
                if (!isInDoubt(error)) throw error;
                return of({ ...sent, error });
              }),
            );
          }),
          retrying,
        );
      });

      function pump(): void {
        if (isBusy) return;
        if (!waiting.count) return finish?.();
        isBusy = true;
        const posting = post$.subscribe({
          next(post) {
            unposted -= post.count;
            inDoubt = post.error ? inDoubt + post.count : 0;
            subscriber.next(post);
          },
          error: (error: unknown) => subscriber.error(error),
          complete() {
            isBusy = false;
            if (!subscriber.closed) pump();
          },
        });
        subscriber.add(posting);
      }

      function toLine(value: T): string {
        try {
          return sourceOf(format(value)) || '(empty)';
        } catch (error) {
          throw asMillraceError(error, 'INVALID_ARGUMENT', '`format` threw');
        }
      }

      // The alerts just before a failure matter most, so the end waits for them.
      function endWith(end: () => void): void {
        finish = end;
        pump();
      }

      subscriber.add(() => {
        if (!unposted) return;
        const message = 'the stream ended before Slack had confirmed these alerts';
        outlet.notify?.({ type: 'dropped', stream: 'alerts', count: unposted, message });
      });

      return source.pipe(map(toLine)).subscribe({
        next(line) {
          unposted++;
          waiting = foldDigests(waiting, { count: 1, lines: [line] }, maxListed);
          pump();
        },
        error: (error: unknown) => endWith(() => subscriber.error(error)),
        complete: () => endWith(() => subscriber.complete()),
      });
    }).pipe(takeUntil(outlet.closed$));
}
