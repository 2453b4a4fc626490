import { asMillraceError, requireAtLeast, retryBackoff, } from '@millrace/core';
import { catchError, defer, map, Observable, of, switchMap, takeUntil, } from 'rxjs';
import { EMPTY_DIGEST, foldDigests, renderDigest } from './digest.js';
import { sourceOf, trusted } from './markup.js';
import { SLACK_FAULT } from './web-api.js';
/** Whether the post may or may not have been made, for a reason that could pass. */
function isInDoubt({ code, status = 0, serverCode, sent }) {
    if (!sent)
        return false;
    const wasCutOff = code === 'TIMEOUT' || code === 'DISCONNECTED';
    return wasCutOff || status >= 500 || status === 408 || SLACK_FAULT.test(String(serverCode));
}
export function postAlerts(outlet, options) {
    const { format = (value) => value, maxListed = 20, retry, onRetry } = options;
    const { username, iconEmoji, threadTs } = options;
    requireAtLeast(1, { maxListed });
    const retrying = retryBackoff({ ...retry, onRetry });
    return (source) => new Observable((subscriber) => {
        let waiting = EMPTY_DIGEST;
        let inDoubt = 0;
        let isBusy = false;
        let finish;
        const post$ = defer(() => {
            let digest = EMPTY_DIGEST;
            return outlet.turn$.pipe(switchMap(() => {
                // As late as can be, and again for each retry, so that a post takes all that waits.
                digest = foldDigests(digest, waiting, maxListed);
                waiting = EMPTY_DIGEST;
                const { count, lines } = digest;
                const sent = { count, omitted: count - lines.length };
                const text = trusted(renderDigest(digest, inDoubt));
                return outlet.send({ text, username, iconEmoji, threadTs }).pipe(map(() => sent), catchError((error) => {
                    if (!isInDoubt(error))
                        throw error;
                    return of({ ...sent, error });
                }));
            }), retrying);
        });
        function pump() {
            if (isBusy)
                return;
            if (!waiting.count)
                return finish?.();
            isBusy = true;
            const posting = post$.subscribe({
                next(post) {
                    inDoubt = post.error ? inDoubt + post.count : 0;
                    subscriber.next(post);
                },
                error: (error) => subscriber.error(error),
                complete() {
                    isBusy = false;
                    if (!subscriber.closed)
                        pump();
                },
            });
            subscriber.add(posting);
        }
        function toLine(value) {
            try {
                return sourceOf(format(value)) || '(empty)';
            }
            catch (error) {
                throw asMillraceError(error, 'INVALID_ARGUMENT', '`format` threw');
            }
        }
        // The alerts just before a failure matter most, so the end waits for them.
        function endWith(end) {
            finish = end;
            pump();
        }
        return source.pipe(map(toLine)).subscribe({
            next(line) {
                waiting = foldDigests(waiting, { count: 1, lines: [line] }, maxListed);
                pump();
            },
            error: (error) => endWith(() => subscriber.error(error)),
            complete: () => endWith(() => subscriber.complete()),
        });
    }).pipe(takeUntil(outlet.closed$));
}
