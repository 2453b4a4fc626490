// The calls to the Universal API's REST side that backfill needs.
import { type Codec, MillraceError, type Socket } from '@millrace/core';
import * as c from '@millrace/core/codecs';
import { withHeaders } from '@millrace/core/provider';
import { createHttp, httpOptionsOf, type HttpResponse, urlPath } from '@millrace/http';
import { catchError, map, type Observable, of, reduce } from 'rxjs';
import { blockIdentifierCodec } from './codecs.js';
import type { Endpoint } from './endpoint.js';
import type { BlockdaemonOptions } from './options.js';
import type { BlockIdentifier } from './records.js';

/** The free plan's 5 a second, with room for requests that the network bunches up. */
const RATE = { count: 5, perMs: 1100 };
const PAGE_SIZE = 100;
/** A missing block gets 404. The others are how a host that serves only the socket answers a GET. */
const ABSENT_STATUSES = [404, 405, 426, 501];

/** A block from REST. Its transactions are not decoded yet, so that a bad one cannot spoil the rest. */
export interface ListedBlock extends BlockIdentifier {
  readonly txs: readonly unknown[];
}

/** Blocks are asked for by height, which every chain takes. `null` means that REST lacks it for now. */
export interface Rest {
  readonly identifier: (height: number | 'current') => Observable<BlockIdentifier | null>;
  readonly block: (height: number) => Observable<ListedBlock | null>;
  /** All pages of a block's transactions, oldest first. */
  readonly pagedTxs: (hash: string) => Observable<readonly unknown[] | null>;
}

interface Page {
  readonly data: readonly unknown[];
  readonly meta?: { readonly paging?: { readonly next_page_token?: string } | null } | null;
}

/** REST writes an empty list as `null`. */
const listCodec = /* @__PURE__ */ c.map(
  /* @__PURE__ */ c.nullable(/* @__PURE__ */ c.array(c.unknown)),
  (items) => items ?? [],
);
const pageCodec = /* @__PURE__ */ c.object<Pick<Page, 'data'>>('Page', { data: listCodec });
const blockCodec = /* @__PURE__ */ c.map(blockIdentifierCodec, (block) => ({
  ...block,
  txs: listCodec.read((block as { txs?: unknown }).txs),
}));

/** A 403 to a later page refuses its token, not the key. */
function checkPage({ status, url, body }: HttpResponse): void {
  if (status !== 403 || !new URL(url).searchParams.has('page_token')) return;
  throw new MillraceError('SERVER_ERROR', 'REST refused its own page token', {
    status,
    data: body,
  });
}

function nullIfAbsent(error: MillraceError): Observable<null> {
  if (ABSENT_STATUSES.includes(error.status ?? 0)) return of(null);
  // Our requests are well formed, so a 400 is more likely about a block that REST has yet to see.
  const mayPass = error.code === 'SERVER_ERROR' && (error.status === 400 || error.status === 403);
  if (mayPass) Object.assign(error, { retryable: true });
  throw error;
}

function nextPage({ body }: HttpResponse<Page>): { query: { page_token: string } } | null {
  const token = body.meta?.paging?.next_page_token;
  return token ? { query: { page_token: token } } : null;
}

export function createRest(
  { root, apiKey }: Endpoint,
  options: BlockdaemonOptions,
  { closed$ }: Pick<Socket, 'closed$'>,
): Rest {
  // Blockdaemon calls Bearer legacy, but its older host may know nothing else.
  const headers = withHeaders(options.headers, { 'x-api-key': apiKey });
  const own = { baseUrl: root, headers, auth: { bearer: apiKey }, rate: RATE };
  const http = createHttp(httpOptionsOf(options, { ...own, parse: 'json', closed$ }));

  const get = <T>(url: string, codec: Codec<T>): Observable<T | null> =>
    http.request({ url, codec }).pipe(
      map(({ body }) => body),
      catchError(nullIfAbsent),
    );
  const identifier: Rest['identifier'] = (height) =>
    get(urlPath`/block_identifier/${height}`, blockIdentifierCodec);

  return {
    identifier,
    block: (height) =>
      get(urlPath`/block/${height}`, blockCodec).pipe(
        catchError((error: MillraceError) => {
          if (error.code !== 'LIMIT_EXCEEDED') throw error;
          // The block is too large for one reply, so its transactions are left to the pages.
          return identifier(height).pipe(map((found) => found && { ...found, txs: [] }));
        }),
      ),
    pagedTxs(hash) {
      const query = { block_hash: hash, order: 'asc', page_size: PAGE_SIZE };
      const firstPage = { url: '/txs', query, codec: pageCodec, check: checkPage };
      return http.paginate<Page>(firstPage, { next: nextPage }).pipe(
        reduce((txs: unknown[], { body }) => txs.concat(body.data), []),
        catchError(nullIfAbsent),
      );
    },
  };
}
