import type { RequestListener, ServerResponse } from 'node:http';
import { coinbaseTrade } from './coinbase-frames.js';
import type { MarketModel, ModelTrade } from './market-model.js';

const MAX_PAGE_SIZE = 1000;

function replyJson(response: ServerResponse, status: number, body: unknown): void {
  response.writeHead(status, { 'Content-Type': 'application/json' }).end(JSON.stringify(body));
}

function describeProduct(id: string): object {
  const [base_currency, quote_currency] = id.split('-');
  return {
    id,
    base_currency,
    quote_currency,
    base_increment: '0.00000001',
    quote_increment: '0.01',
    display_name: id,
    status: 'online',
  };
}

/**
 * Replies with a page of trades, newest first. The cursors are named for that order: `before` asks
 * for newer trades than an id, and `after` for older ones.
 */
function replyWithTrades(
  response: ServerResponse,
  all: readonly ModelTrade[],
  query: URLSearchParams,
): void {
  const newerThan = Number(query.get('before') ?? 0);
  const olderThan = Number(query.get('after') ?? Infinity);
  const limit = Math.min(MAX_PAGE_SIZE, Number(query.get('limit') ?? MAX_PAGE_SIZE));
  const trades = all.filter(({ id }) => id > newerThan && id < olderThan);
  // `before` alone pages toward newer trades, starting at its cursor.
  const isForward = query.has('before') && !query.has('after');
  const page = isForward ? trades.slice(0, limit) : trades.slice(-limit);
  const oldest = page.at(0);
  const newest = page.at(-1);
  if (newest && oldest) {
    response.setHeader('CB-BEFORE', newest.id);
    response.setHeader('CB-AFTER', oldest.id);
  }
  replyJson(response, 200, page.reverse().map(coinbaseTrade));
}

/** Coinbase Exchange's `/products`, `/products/{id}` and `/products/{id}/trades`. */
export function coinbaseRest(model: MarketModel): RequestListener {
  return (request, response) => {
    const { pathname, searchParams } = new URL(`http://simulator${request.url ?? '/'}`);
    const [, root, id = '', resource] = pathname.split('/');
    const isProduct = root === 'products' && model.symbols.includes(id);
    if (pathname === '/products') {
      replyJson(response, 200, model.symbols.map(describeProduct));
    } else if (isProduct && !resource) {
      replyJson(response, 200, describeProduct(id));
    } else if (isProduct && resource === 'trades') {
      replyWithTrades(response, model.trades(id), searchParams);
    } else {
      replyJson(response, 404, { message: 'NotFound' });
    }
  };
}
