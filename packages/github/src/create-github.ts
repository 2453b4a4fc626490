import type { AnyCodec, Notice, Rate } from '@millrace/core';
import { invalidArgument } from '@millrace/core/internal';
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
  type Http,
  type HttpRequest,
  type HttpSettings,
  type Query,
  urlPath,
} from '@millrace/http';
import { filter, map, mergeMap, type Observable, race, switchMap, takeUntil, tap } from 'rxjs';
import { type GitHubEventOptions, watchEvents } from './events.js';
import { createReplyCheck } from './failures.js';
import { issueBody, type NewGitHubIssue, reportIgnored } from './new-issue.js';
import { itemsOf, MAX_PAGE_SIZE, pageCodec } from './pages.js';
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
/** GitHub's secondary rate limits: for all REST calls, and for writes. */
const REQUEST_RATE = { count: 900, perMs: 60_000 };
const WRITE_RATE = { count: 1, perMs: 1000 };

/** Matches `owner/name`, alone or in a web or SSH address, and captures both parts. */
const REPOSITORY = /^(?:https?:\/\/[^/]+\/|git@[^:]+:)?([\w-]+)\/([\w.-]+?)(?:\.git)?\/?$/i;

/** Without a codec, items have whatever type the caller says. */
const ANY_ITEM: AnyCodec<never> = /* @__PURE__ */ c.codec('item', (item) => item as never);

/** Takes `https://github.com` to mean the API, since every call to it would get a web page. */
function apiRootOf(baseUrl = API_ROOT): string {
  return requireText('baseUrl', baseUrl).replace(/^https:\/\/(www\.)?github\.com\/?$/i, API_ROOT);
}

function pathOf(repository: string): string {
  const [, owner, name] = REPOSITORY.exec(requireText('repository', repository)) ?? [];
  if (!owner || !name) throw invalidArgument('repository must be like owner/name');
  return urlPath`/repos/${owner}/${name}`;
}

function isRead({ method, form, multipart, body }: HttpRequest): boolean {
  if (method) return /^(get|head)$/i.test(method.trim());
  return (form ?? multipart ?? body) === undefined;
}

function createGitHubHttp(options: GitHubOptions, closed$: Observable<unknown>): Http {
  const { token, writeRate, ...settings } = options;
  return createHttp({
    ...settings,
    baseUrl: apiRootOf(options.baseUrl),
    closed$,
    headers: HEADERS,
    rate: settings.rate ?? REQUEST_RATE,
    // GitHub asks clients to make one request at a time.
    maxInFlight: settings.maxInFlight ?? 1,
    auth: token === undefined ? undefined : { bearer: requireText('token', token) },
    check: createReplyCheck(token !== undefined),
  });
}

/** A client of GitHub's REST API. It does no I/O until something is subscribed to. */
export function createGitHub(options: GitHubOptions = {}): GitHub {
  requireOptions(options, 'token');
  const { token, writeRate } = options;
  const { notices$, notify, closed$, close } = createClientGroup();
  const http = createGitHubHttp(options, closed$);
  // Closing ends the wait, so that the write fails as closed.
  const writeTurn$ = race(closed$, createRateLimiter(writeRate ?? WRITE_RATE).turn$);
  const sharing = createSharing();

  const request: GitHub['request'] = (spec) => {
    const body$ = http.request(spec).pipe(map(({ body }) => body));
    return isRead(spec) ? body$ : writeTurn$.pipe(switchMap(() => body$));
  };

  const list: GitHub['list'] = (url, { query, codec = ANY_ITEM } = {}) => {
    // A `query` parameter would replace a page size that the caller has put in the URL.
    const per_page = url.includes('per_page=') ? undefined : MAX_PAGE_SIZE;
    const pages$ = http.paginate({ url, query: { per_page, ...query }, codec: pageCodec(codec) });
    return pages$.pipe(mergeMap(itemsOf));
  };

  const createIssue: GitHub['createIssue'] = (repository, issue) => {
    requireText('token', token);
    const body = issueBody(issue);
    const created$ = request({ url: `${pathOf(repository)}/issues`, body, codec: issueCodec() });
    return created$.pipe(tap((created) => reportIgnored(created, body, notify)));
  };

  const events: GitHub['events'] = (repository, eventOptions = {}) => {
    const path = pathOf(repository);
    const source = {
      http,
      url: `${path}/events`,
      stream: `events:${path.slice('/repos/'.length)}`,
      // Without a token there are only 60 requests an hour.
      stopsAtKnownEvent: token === undefined,
      retry: options.retry || undefined,
      notify,
    };
    const { history, intervalMs, onGap } = eventOptions;
    const key = [path.toLowerCase(), !!history, intervalMs, onGap].join();
    const events$ = watchEvents(source, eventOptions).pipe(takeUntil(closed$));
    return sharing.stream(key, () => events$);
  };

  return {
    request,
    list,
    createIssue,
    events,
    notices$,
    close,
    repository: (repository) => request({ url: pathOf(repository), codec: repositoryCodec() }),
    issues: (repository, query) =>
      list(`${pathOf(repository)}/issues`, { query, codec: issueCodec() }).pipe(
        filter((issue) => !issue.pull_request),
      ),
  };
}
