import { createHash } from 'node:crypto';
import type { ApiAnswer, ApiRequest } from '../json-api.js';

/** One page of a list, with its `Link` and `ETag`, or a 304 if the client has it already. */
export function page(
  { url, headers }: ApiRequest,
  path: string,
  items: readonly unknown[],
): ApiAnswer {
  const size = Math.min(Number(url.searchParams.get('per_page')) || 30, 100);
  const number = Number(url.searchParams.get('page')) || 1;
  const last = Math.ceil(items.length / size);
  const body = items.slice((number - 1) * size, number * size);
  const etag = `W/"${createHash('sha256').update(JSON.stringify(body)).digest('hex')}"`;
  if (headers['if-none-match'] === etag) return { status: 304, headers: { etag } };

  const linkTo = (rel: string, target: number): string => {
    const query = new URLSearchParams(url.search);
    query.set('page', String(target));
    return `<${url.origin}${path}?${String(query)}>; rel="${rel}"`;
  };
  const links: string[] = [];
  if (number > 1) links.push(linkTo('prev', number - 1));
  if (number < last) links.push(linkTo('next', number + 1), linkTo('last', last));
  if (!links.length) return { status: 200, body, headers: { etag } };
  return { status: 200, body, headers: { etag, link: links.join(', ') } };
}
