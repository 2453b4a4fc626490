import { createHash } from 'node:crypto';
/** One page of a list, with its `Link` and `ETag`, or a 304 if the client has it already. */
export function page({ url, headers }, path, items) {
    const size = Math.min(Number(url.searchParams.get('per_page')) || 30, 100);
    const number = Number(url.searchParams.get('page')) || 1;
    const last = Math.ceil(items.length / size);
    const body = items.slice((number - 1) * size, number * size);
    const etag = `W/"${createHash('sha256').update(JSON.stringify(body)).digest('hex')}"`;
    if (headers['if-none-match'] === etag)
        return { status: 304, headers: { etag } };
    const linkTo = (rel, target) => {
        const query = new URLSearchParams(url.search);
        query.set('page', String(target));
        return `<${url.origin}${path}?${String(query)}>; rel="${rel}"`;
    };
    const links = [
        ...(number > 1 ? [linkTo('prev', number - 1)] : []),
        ...(number < last ? [linkTo('next', number + 1), linkTo('last', last)] : []),
    ];
    return { status: 200, body, headers: { etag, ...(links.length && { link: links.join(', ') }) } };
}
