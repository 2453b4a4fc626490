import { createClientGroup, createRateLimiter, MillraceError, requireText, } from '@millrace/core';
import * as c from '@millrace/core/codecs';
import { createHttp, urlPath, } from '@millrace/http';
import { defer, filter, finalize, map, mergeMap, race, share, switchMap, takeUntil, tap, } from 'rxjs';
import { watchEvents } from './events.js';
import { createReplyCheck } from './failures.js';
import { issueCodec, repositoryCodec, } from './records.js';
const HEADERS = {
    accept: 'application/vnd.github+json',
    'user-agent': 'millrace',
    'x-github-api-version': '2022-11-28',
};
/** GitHub's secondary limit for REST. */
const RATE = { count: 900, perMs: 60_000 };
/** Without a codec, items have whatever type the caller says. */
const ANY_ITEM = /* @__PURE__ */ c.codec('item', (item) => item);
function pathOf(repository) {
    const [, owner, name] = /^(?:https?:\/\/[^/]+\/|git@[^:]+:)?([\w-]+)\/([\w.-]+?)(?:\.git)?\/?$/i.exec(requireText('repository', repository)) ?? [];
    if (owner && name)
        return urlPath `/repos/${owner}/${name}`;
    throw new MillraceError('INVALID_ARGUMENT', 'repository must be like owner/name');
}
/** Without push access, GitHub leaves labels and assignees out and says nothing. */
function ignoredBy(created, { labels = [], assignees = [] }) {
    const missing = (wanted, kept) => wanted.filter((name) => !kept.some((other) => other.toLowerCase() === name.toLowerCase()));
    return [
        ...missing(labels, created.labels.map(({ name }) => name)),
        ...missing(assignees, created.assignees.map(({ login }) => login)),
    ];
}
export function createGitHub(options = {}) {
    const { token, baseUrl = 'https://api.github.com', writeRate, ...settings } = options;
    const { notices$, notify, closed$, close } = createClientGroup();
    const http = createHttp({
        ...{ ...settings, baseUrl, closed$, headers: HEADERS },
        rate: settings.rate ?? RATE,
        maxInFlight: settings.maxInFlight ?? 1,
        auth: token === undefined ? undefined : { bearer: requireText('token', token) },
        check: createReplyCheck(token !== undefined),
    });
    // Closing ends the wait, so that the write fails as closed.
    const writeTurn$ = race(closed$, createRateLimiter(writeRate ?? { count: 1, perMs: 1000 }).turn$);
    const feeds = new Map();
    const request = (spec) => {
        const body$ = http.request(spec).pipe(map(({ body }) => body));
        const isRead = /^(get|head)$/i.test(spec.method ?? (spec.body === undefined ? 'GET' : 'POST'));
        return isRead ? body$ : writeTurn$.pipe(switchMap(() => body$));
    };
    const list = (url, { query, codec = ANY_ITEM } = {}) => http
        .paginate({
        url,
        query: { per_page: url.includes('per_page=') ? undefined : 100, ...query },
        codec: c.array(codec),
    })
        .pipe(mergeMap(({ body }) => body));
    return {
        ...{ request, list, notices$, close },
        repository: (repository) => request({ url: pathOf(repository), codec: repositoryCodec() }),
        issues: (repository, query) => list(`${pathOf(repository)}/issues`, { query, codec: issueCodec() }).pipe(filter((issue) => !issue.pull_request)),
        createIssue(repository, issue) {
            requireText('token', token);
            const body = { ...issue, title: requireText('title', issue.title) };
            return request({ url: `${pathOf(repository)}/issues`, body, codec: issueCodec() }).pipe(tap((created) => {
                const ignored = ignoredBy(created, issue);
                if (!ignored.length)
                    return;
                const message = `issue ${created.number} was made without ${ignored.join(', ')}`;
                notify({ type: 'dropped', stream: 'createIssue', message, count: ignored.length });
            }));
        },
        events(repository, eventOptions = {}) {
            const path = pathOf(repository);
            const stream = `events:${path.slice('/repos/'.length)}`;
            const feed = {
                http,
                url: `${path}/events`,
                stream,
                retry: options.retry || undefined,
                notify,
            };
            const { history, intervalMs, onGap } = eventOptions;
            const key = [path.toLowerCase(), !!history, intervalMs, onGap].join();
            const own$ = watchEvents(feed, eventOptions).pipe(takeUntil(closed$), finalize(() => feeds.delete(key)), share());
            return defer(() => feeds.get(key) ?? (feeds.set(key, own$), own$));
        },
    };
}
