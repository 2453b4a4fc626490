import { MillraceError } from '@millrace/core';
import { asMillraceError, requireAtLeast } from '@millrace/core/provider';
import { defer, map, type Observable } from 'rxjs';
import { encodeBody } from './body.js';
import { type Call, moveTo } from './call.js';
import type { Reply } from './judge.js';
import type { HttpRequest, HttpResponse, Query } from './options.js';
import { pacedLoop } from './paced-loop.js';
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

/** The page that a `Link` header names as `next`, if any. */
export function nextLink({ headers }: Pick<HttpResponse, 'headers'>): NextPage | undefined {
  const links = (headers.link ?? '').matchAll(/<([^<>]*)>((?:[^",<]|"(?:[^"\\]|\\.)*")*)/g);
  for (const [, url, parameters = ''] of links) {
    const fields = parameters.matchAll(/;\s*([\w*-]+)\s*=\s*("(?:[^"\\]|\\.)*"|[^;\s]*)/g);
    const relations = [...fields].find(([, name]) => name?.toLowerCase() === 'rel')?.[2];
    if (/(^|["\s])next(["\s]|$)/i.test(relations ?? '')) return { url };
  }
  return undefined;
}

function turnPage(call: Call, from: URL, request: HttpRequest, next: NextPage): Call {
  const moved = next.url === undefined ? call : moveTo(call, next.url, from);
  const form = next.form && { ...request.form, ...next.form };
  const body =
    form || next.body !== undefined ? encodeBody({ url: '', form, body: next.body }) : {};
  const turned = { ...moved, ...body, url: withQuery(moved.url, next.query) };
  if (moved.url.origin !== call.url.origin && call.payload !== undefined) {
    const summary = `${call.url.host} pointed a request with a body to ${moved.url.host}`;
    throw new MillraceError('UNSUPPORTED', summary);
  }
  if (turned.url.href === call.url.href && turned.payload === call.payload) {
    throw new MillraceError('SERVER_ERROR', `${call.url.host} named a page as its own next page`);
  }
  return turned;
}

export function paginate<T>(
  send: (call: Call) => Observable<Reply<T>>,
  first: Call,
  request: HttpRequest<T>,
  { next = nextLink, maxPages = 10_000 }: PageOptions<T>,
): Observable<HttpResponse<T>> {
  requireAtLeast(1, { maxPages });
  return defer(() => {
    let upcoming: (() => Call) | undefined = () => first;
    let pages = 0;

    function step(): Observable<HttpResponse<T>> {
      if (++pages > maxPages) {
        const summary = `The list from ${first.url.host} goes on beyond ${maxPages} pages`;
        throw new MillraceError('LIMIT_EXCEEDED', summary, { hint: 'Raise `maxPages`.' });
      }
      const call = (upcoming as () => Call)();
      return send(call).pipe(
        map(({ response, call: { url } }) => {
          // A fault in the way on is raised by the next step, so that this page is still delivered.
          try {
            const change = next(response);
            upcoming = change ? () => turnPage(call, url, request, change) : undefined;
          } catch (error) {
            upcoming = () => {
              throw asMillraceError(error, 'DECODE_FAILED', 'Cannot find the next page');
            };
          }
          return response;
        }),
      );
    }
    return pacedLoop(step, () => !!upcoming);
  });
}
