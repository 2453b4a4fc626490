import type { RequestListener, ServerResponse } from 'node:http';
import type { MarketModel, ModelTrade } from './market-model.js';

function replyJson(response: ServerResponse, status: number, body: unknown): void {
  response.writeHead(status, { 'Content-Type': 'application/json' }).end(JSON.stringify(body));
}

/** As both REST and the feed show a trade: with the maker's side. */
export function coinbaseTrade({ id, time, price, size, side }: ModelTrade): object {
  const maker = side === 'buy' ? 'sell' : 'buy';
  return { trade_id: id, time: new Date(time).toISOString(), price, size, side: maker };
}

function describeProduct(id: string): object {
  const [base_currency, quote_currency] = id.split('-');
  const increments = { base_increment: '0.00000001', quote_increment: '0.01' };
  return { id, base_currency, quote_currency, ...increments, display_name: id, status: 'online' };
}

export function coinbaseRest(model: MarketModel): RequestListener {
  return (request, response) => {
    const { pathname, searchParams } = new URL(`http://simulator${request.url ?? '/'}`);
    const [, root, id = '', resource] = pathname.split('/');
    const exists = root === 'products' && model.symbols.includes(id);
    if (pathname === '/products') replyJson(response, 200, model.symbols.map(describeProduct));
    else if (exists && !resource) replyJson(response, 200, describeProduct(id));
    else if (exists && resource === 'trades') {
      const newerThan = Number(searchParams.get('before') ?? 0);
      const olderThan = Number(searchParams.get('after') ?? Infinity);
      const limit = Math.min(1000, Number(searchParams.get('limit') ?? 1000));
      const trades = model.trades(id).filter(({ id }) => id > newerThan && id < olderThan);
      // `before` alone pages toward newer trades, starting at its cursor.
      const isForward = searchParams.has('before') && !searchParams.has('after');
      const page = (isForward ? trades.slice(0, limit) : trades.slice(-limit)).reverse();
      const [newest, oldest] = [page[0], page.at(-1)];
      if (newest && oldest)
        response.setHeader('CB-BEFORE', newest.id).setHeader('CB-AFTER', oldest.id);
      replyJson(response, 200, page.map(coinbaseTrade));
    } else replyJson(response, 404, { message: 'NotFound' });
  };
}
