// Reads a list page by page, following `Link` headers or the caller's own cursor.
import { MillraceError } from '@millrace/core';
import { asMillraceError, requireAtLeast } from '@millrace/core/provider';
import { defer, EMPTY, map, type Observable } from 'rxjs';
import { encodeBody } from './body.js';
import { type Call, moveTo } from './call.js';
import type { HttpRequest, HttpResponse, Query } from './options.js';
import { pacedLoop } from './paced-loop.js';
import type { Reply } from './reply.js';
import { withQuery } from './url.js';

/** How the next request differs from the one before. */
export interface NextPage {
  /** Used as given, relative to the page. Another origin gets no credentials. */
  readonly url?: string | undefined;
  /** Replaces the parameters of the same names. */
  readonly query?: Query | undefined;
  /** Laid over the first request's form. */
  readonly form?: Query | undefined;
  /** Replaces the body. */
  readonly body?: unknown;
}

export interface PageOptions<T = unknown> {
  /** Gives the next request, or nothing after the last page. Default: `nextLink`. */
  readonly next?: ((page: HttpResponse<T>) => NextPage | null | undefined) | undefined;
  /** A list with more pages ends in `LIMIT_EXCEEDED`. Default 10,000. */
  readonly maxPages?: number | undefined;
}

/** One link of a `Link` header: `<url>`, then parameters up to a comma that is not in quotes. */
const LINK = /<([^<>]*)>((?:[^",<]|"(?:[^"\\]|\\.)*")*)/g;
/** One parameter of a link: `; name=value`, where the value may be in quotes. */
const LINK_PARAMETER = /;\s*([\w*-]+)\s*=\s*("(?:[^"\\]|\\.)*"|[^;\s]*)/g;
/** A link can have several relations, as in `rel="last next"`. */
const NEXT_RELATION = /(^|["\s])next(["\s]|$)/i;

function relationsIn(parameters: string): string {
  for (const [, name = '', value = ''] of parameters.matchAll(LINK_PARAMETER)) {
    if (name.toLowerCase() === 'rel') return value;
  }
  return '';
}

/** The page that a `Link` header names as `next`, if any. */
export function nextLink({ headers }: Pick<HttpResponse, 'headers'>): NextPage | undefined {
  for (const [, url, parameters = ''] of (headers.link ?? '').matchAll(LINK)) {
    if (NEXT_RELATION.test(relationsIn(parameters))) return { url };
  }
  return undefined;
}

/** The call for the page after `previous`, whose reply came from `pageUrl`. */
function nextPageCall(previous: Call, pageUrl: URL, request: HttpRequest, next: NextPage): Call {
  const moved = next.url === undefined ? previous : moveTo(previous, next.url, pageUrl);
  const form = next.form && { ...request.form, ...next.form };
  // With neither a form nor a body this is empty, and the previous body stays.
  const newBody = encodeBody({ form, body: next.body });
  const call = { ...moved, ...newBody, url: withQuery(moved.url, next.query) };

  const { host } = previous.url;
  if (call.url.origin !== previous.url.origin && previous.payload !== undefined) {
    const summary = `${host} pointed a request with a body to ${call.url.host}`;
    throw new MillraceError('UNSUPPORTED', summary);
  }
  if (call.url.href === previous.url.href && call.payload === previous.payload) {
    throw new MillraceError('SERVER_ERROR', `${host} named a page as its own next page`);
  }
  return call;
}

/**
 * What comes after a page. The next call is made, or a failure is raised, only when the next page
 * is due, so that the subscriber has had this one first.
 */
type Continuation =
  | { readonly state: 'more'; readonly makeCall: () => Call }
  | { readonly state: 'failed'; readonly cause: unknown }
  | { readonly state: 'done' };

/** The call that a continuation leads to, if there is one. */
function callOf(continuation: Continuation): Call | undefined {
  try {
    if (continuation.state === 'failed') throw continuation.cause;
    return continuation.state === 'more' ? continuation.makeCall() : undefined;
  } catch (cause) {
    throw asMillraceError(cause, 'DECODE_FAILED', 'Cannot find the next page');
  }
}

export function paginate<T>(
  send: (call: Call) => Observable<Reply<T>>,
  first: Call,
  request: HttpRequest<T>,
  { next = nextLink, maxPages = 10_000 }: PageOptions<T>,
): Observable<HttpResponse<T>> {
  requireAtLeast(1, { maxPages });

  function continuationAfter(call: Call, reply: Reply<T>): Continuation {
    try {
      const change = next(reply.response);
      if (!change) return { state: 'done' };
      return { state: 'more', makeCall: () => nextPageCall(call, reply.call.url, request, change) };
    } catch (cause) {
      return { state: 'failed', cause };
    }
  }

  return defer(() => {
    let continuation: Continuation = { state: 'more', makeCall: () => first };
    let pageCount = 0;

    function fetchPage(): Observable<HttpResponse<T>> {
      pageCount++;
      if (pageCount > maxPages) {
        const summary = `The list from ${first.url.host} goes on beyond ${maxPages} pages`;
        throw new MillraceError('LIMIT_EXCEEDED', summary, { hint: 'Raise `maxPages`.' });
      }
      const call = callOf(continuation);
      if (!call) return EMPTY;
      return send(call).pipe(
        map((reply) => {
          continuation = continuationAfter(call, reply);
          return reply.response;
        }),
      );
    }

    return pacedLoop(fetchPage, () => continuation.state !== 'done');
  });
}
