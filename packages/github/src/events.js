import { boundedConcatMap, decode, reportGap, retryBackoff, } from '@millrace/core';
import * as c from '@millrace/core/codecs';
import { nextLink } from '@millrace/http';
import { concat, defer, EMPTY, map, mergeMap, of, toArray } from 'rxjs';
import { msUntilRenewal } from './failures.js';
import { eventCodec } from './records.js';
const MAX_LISTED = 300;
const MAX_REMEMBERED = 3 * MAX_LISTED;
const idOf = (item) => String(c.isObject(item) ? item.id : item);
const askedWaitMs = (headers) => Math.max(Number(headers['x-poll-interval']) * 1000 || 0, msUntilRenewal(headers) ?? 0);
/** New events, oldest first. They can be listed late, so ids are remembered and not compared. */
export function watchEvents(feed, options) {
    const { http, url, stream, retry, notify } = feed;
    const { history = false, intervalMs, onGap } = options;
    const codec = c.array(c.unknown);
    const onRetry = ({ error, delayMs }) => notify({ type: 'info', stream, message: `${error.message}; trying again in ${delayMs} ms` });
    const firstPages$ = http.poll({ url, query: { per_page: 100 }, codec }, { intervalMs, askedWaitMs, onRetry });
    return defer(() => {
        const seen = new Set();
        let lastListed;
        const next = (page) => seen.has(idOf(page.body.at(-1))) ? undefined : nextLink(page);
        /** The list from its head down to what is known. */
        function listFrom(first) {
            const link = next(first)?.url;
            const rest$ = link
                ? http.paginate({ url: new URL(link, first.url), codec, retry: false }, { next })
                : EMPTY;
            return concat(of(first), rest$).pipe(mergeMap(({ body }) => body), toArray(), retryBackoff({ ...retry, onRetry }));
        }
        function news(listed) {
            const isFirst = lastListed === undefined;
            const joins = listed.some((item) => seen.has(idOf(item)));
            if (!isFirst && listed.length && !joins && (lastListed || listed.length >= MAX_LISTED)) {
                const message = 'more events happened between two polls than GitHub lists';
                reportGap({ stream, message }, notify, onGap);
            }
            lastListed = listed.length;
            // Events shift down between pages, so one can be listed twice.
            const fresh = listed
                .reverse()
                .filter((item) => !seen.has(idOf(item)) && seen.add(idOf(item)));
            for (const oldest of seen)
                if (seen.size > MAX_REMEMBERED)
                    seen.delete(oldest);
            return isFirst && !history ? [] : fresh;
        }
        return firstPages$.pipe(boundedConcatMap((first) => listFrom(first).pipe(map(news)), { pauseAt: 1 }), mergeMap((items) => items), decode(eventCodec(), { stream, onBadFrame: notify }));
    });
}
