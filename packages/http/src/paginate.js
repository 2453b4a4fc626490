import { asMillraceError, MillraceError, requireAtLeast } from '@millrace/core';
import { defer, map } from 'rxjs';
import { encodeBody } from './body.js';
import { moveTo } from './call.js';
import { pacedLoop } from './paced-loop.js';
import { withQuery } from './url.js';
/** The page that a `Link` header names as `next`, if any. */
export function nextLink({ headers }) {
  const links = (headers.link ?? '').matchAll(/<([^<>]*)>((?:[^",<]|"(?:[^"\\]|\\.)*")*)/g);
  for (const [, url, parameters = ''] of links) {
    const fields = parameters.matchAll(/;\s*([\w*-]+)\s*=\s*("(?:[^"\\]|\\.)*"|[^;\s]*)/g);
    const relations = [...fields].find(([, name]) => name?.toLowerCase() === 'rel')?.[2];
    if (/(^|["\s])next(["\s]|$)/i.test(relations ?? '')) return { url };
  }
  return undefined;
}
function turnPage(call, from, request, next) {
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
export function paginate(send, first, request, { next = nextLink, maxPages = 10_000 }) {
  requireAtLeast(1, { maxPages });
  return defer(() => {
    let upcoming = () => first;
    let pages = 0;
    function step() {
      if (++pages > maxPages) {
        const summary = `The list from ${first.url.host} goes on beyond ${maxPages} pages`;
        throw new MillraceError('LIMIT_EXCEEDED', summary, { hint: 'Raise `maxPages`.' });
      }
      const call = upcoming();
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
