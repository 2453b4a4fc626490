import { type AnyCodec, MillraceError, type Notice, type Rate } from '@millrace/core';
import {
  createClientGroup,
  createRateLimiter,
  createSharing,
  requireOptions,
  requireText,
} from '@millrace/core/provider';
import * as c from '@millrace/core/codecs';
import {
  createHttp,
  type HttpRequest,
  type HttpSettings,
  type Query,
  urlPath,
} from '@millrace/http';
import { filter, map, mergeMap, type Observable, race, switchMap, takeUntil, tap } from 'rxjs';
import { type GitHubEventOptions, watchEvents } from './events.js';
import { createReplyCheck } from './failures.js';
import { itemsOf, pageCodec } from './lists.js';
import { ignoredBy, issueBody, type NewGitHubIssue } from './new-issue.js';
import {
  type GitHubEvent,
  type GitHubIssue,
  type GitHubRepository,
  issueCodec,
  repositoryCodec,
} from './records.js';

export interface GitHubOptions extends HttpSettings {
  /** Without one, only public data can be read, 60 times an hour. */
  readonly token?: string | undefined;
  /** Default `https://api.github.com`. For Enterprise Server, `https://host/api/v3`. */
  readonly baseUrl?: string | undefined;
  /** The pace of writes. Default: one a second. */
  readonly writeRate?: Rate | undefined;
}

/** `repository` is `owner/name` or its URL. All but `events` are cold: sent on subscribe. */
export interface GitHub {
  /** Any REST call. Emits the body of its reply. */
  readonly request: <T = unknown>(request: HttpRequest<T>) => Observable<T>;
  /** Each item of a paged list, such as `/orgs/acme/repos`. `codec` is for one item. */
  readonly list: <T = unknown>(
    url: string,
    options?: { readonly query?: Query | undefined; readonly codec?: AnyCodec<T> | undefined },
  ) => Observable<T>;
  readonly repository: (repository: string) => Observable<GitHubRepository>;
  /** Each issue that matches, without the pull requests that GitHub lists among them. */
  readonly issues: (repository: string, query?: Query) => Observable<GitHubIssue>;
  readonly createIssue: (repository: string, issue: NewGitHubIssue) => Observable<GitHubIssue>;
  /** The repository's events from now on, oldest first. Equal streams share one poll. */
  readonly events: (repository: string, options?: GitHubEventOptions) => Observable<GitHubEvent>;
  /** Gaps, unreadable events, retries and labels that GitHub ignored. Subscribing sends nothing. */
  readonly notices$: Observable<Notice>;
  /** Final: completes `events` and fails unanswered requests with `CLOSED`. */
  readonly close: () => void;
}

const API_ROOT = 'https://api.github.com';
const HEADERS = {
  accept: 'application/vnd.github+json',
  'user-agent': 'millrace',
  'x-github-api-version': '2022-11-28',
};
/** GitHub's secondary limit for REST. */
const RATE = { count: 900, perMs: 60_000 };

/** Without a codec, items have whatever type the caller says. */
const ANY_ITEM: AnyCodec<never> = /* @__PURE__ */ c.codec('item', (item) => item as never);

/** People give the site's address, where every call would get a web page. */
function apiRootOf(baseUrl = API_ROOT): string {
  return requireText('baseUrl', baseUrl).replace(/^https:\/\/(www\.)?github\.com\/?$/i, API_ROOT);
}

function pathOf(repository: string): string {
  const [, owner, name] =
    /^(?:https?:\/\/[^/]+\/|git@[^:]+:)?([\w-]+)\/([\w.-]+?)(?:\.git)?\/?$/i.exec(
      requireText('repository', repository),
    ) ?? [];
  if (owner && name) return urlPath`/repos/${owner}/${name}`;
  throw new MillraceError('INVALID_ARGUMENT', 'repository must be like owner/name');
}

/** A client of GitHub's REST API. It does no I/O until something is subscribed to. */
export function createGitHub(options: GitHubOptions = {}): GitHub {
  requireOptions(options, 'token');
  const { token, writeRate, ...settings } = options;
  const baseUrl = apiRootOf(options.baseUrl);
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
  const feeds = createSharing();

  const request: GitHub['request'] = (spec) => {
    const body$ = http.request(spec).pipe(map(({ body }) => body));
    const hasBody = (spec.form ?? spec.multipart ?? spec.body) !== undefined;
    const isRead = spec.method ? /^(get|head)$/i.test(spec.method.trim()) : !hasBody;
    return isRead ? body$ : writeTurn$.pipe(switchMap(() => body$));
  };

  const list: GitHub['list'] = (url, { query, codec = ANY_ITEM } = {}) =>
    http
      .paginate({
        url,
        query: { per_page: url.includes('per_page=') ? undefined : 100, ...query },
        codec: pageCodec(codec),
      })
      .pipe(mergeMap(itemsOf));

  return {
    ...{ request, list, notices$, close },
    repository: (repository) => request({ url: pathOf(repository), codec: repositoryCodec() }),
    issues: (repository, query) =>
      list(`${pathOf(repository)}/issues`, { query, codec: issueCodec() }).pipe(
        filter((issue) => !issue.pull_request),
      ),
    createIssue(repository, issue) {
      requireText('token', token);
      const body = issueBody(issue);
      return request({ url: `${pathOf(repository)}/issues`, body, codec: issueCodec() }).pipe(
        tap((created) => {
          const ignored = ignoredBy(created, body);
          if (!ignored.length) return;
          const message = `issue ${created.number} was made without ${ignored.join(', ')}`;
          notify({ type: 'dropped', stream: 'createIssue', message, count: ignored.length });
        }),
      );
    },
    events(repository, eventOptions = {}) {
      const path = pathOf(repository);
      const stream = `events:${path.slice('/repos/'.length)}`;
      const feed = {
        http,
        url: `${path}/events`,
        stream,
        isThrifty: token === undefined,
        retry: options.retry || undefined,
        notify,
      };
      const { history, intervalMs, onGap } = eventOptions;
      const key = [path.toLowerCase(), !!history, intervalMs, onGap].join();
      const events$ = watchEvents(feed, eventOptions).pipe(takeUntil(closed$));
      return feeds.stream(key, () => events$);
    },
  };
}
