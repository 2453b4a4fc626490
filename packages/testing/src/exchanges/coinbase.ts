import { createHmac } from 'node:crypto';
import { type Observable, Subject } from 'rxjs';
import { type Peer, startServer, type TestServer } from '../server.js';
import { coinbaseRest, coinbaseTrade } from './coinbase-rest.js';
import {
  createMarketModel,
  type MarketControls,
  type MarketSimulatorOptions,
  type ModelTrade,
} from './market-model.js';
import { onJson } from './requests.js';

export interface CoinbaseSimulatorOptions extends MarketSimulatorOptions {
  /** The one key that is accepted. By default none is. */
  readonly credentials?: { key: string; secret: string; passphrase: string } | undefined;
  /** How often heartbeats are sent. Default 1,000. */
  readonly heartbeatMs?: number | undefined;
}

/** Serves the feed at `url` and REST at `baseUrl`, for BTC-USD and ETH-USD by default. */
export interface CoinbaseSimulator extends TestServer, MarketControls {
  /** Each frame from a client, after it has been answered. */
  readonly requests$: Observable<Record<string, unknown>>;
  /** Sends any frame to those subscribed to a channel, such as an order event to `full`. */
  readonly push: (channel: string, symbol: string, frame: object) => void;
}

const SIGNED_CHANNELS = ['full', 'level2'];
const CHANNELS = [...SIGNED_CHANNELS, 'heartbeat', 'ticker', 'matches', 'level2_batch'];
const SUBSCRIBE_DEADLINE_MS = 5000;

type Wish = readonly [channel: string, symbol: string];
type ChannelRequest = string | { name: string; product_ids?: string[] };

/** An `unsubscribe` that names no product means `all` of them. */
function wishesOf(request: Record<string, unknown>, all: readonly string[]): Wish[] {
  const common = [request.product_ids ?? []].flat().map(String);
  return ([request.channels ?? []].flat() as ChannelRequest[]).flatMap((channel) => {
    const { name, product_ids = [] } = typeof channel === 'string' ? { name: channel } : channel;
    const named = [...common, ...product_ids];
    return (named.length || request.type === 'subscribe' ? named : all).map((symbol): Wish => [
      name,
      symbol,
    ]);
  });
}

export async function startCoinbaseSimulator(
  options: CoinbaseSimulatorOptions = {},
): Promise<CoinbaseSimulator> {
  const { symbols = ['BTC-USD', 'ETH-USD'], credentials, heartbeatMs = 1000, port } = options;
  const clients = new Map<Peer, Map<string, Set<string>>>();
  const requests = new Subject<Record<string, unknown>>();

  function push(channel: string, symbol: string, frame: object): void {
    if (model.isLosing()) return;
    const text = JSON.stringify({ ...frame, product_id: symbol });
    for (const [peer, channels] of clients) if (channels.get(channel)?.has(symbol)) peer.send(text);
  }

  /** Other events lie between two matches, so their sequence numbers jump. */
  const match = (type: string, trade: ModelTrade): object => ({
    ...{ type, sequence: trade.id * 7, maker_order_id: 'maker', taker_order_id: 'taker' },
    ...coinbaseTrade(trade),
  });

  function ticker(symbol: string, { id, price, size, side, time }: ModelTrade): object {
    const { bids, asks } = model.controls.book(symbol);
    return {
      ...{ type: 'ticker', sequence: id * 7, trade_id: id, price, side, last_size: size },
      ...{ open_24h: price, low_24h: price, high_24h: price, volume_24h: size, volume_30d: size },
      ...{ best_bid: bids[0]?.price ?? price, best_bid_size: bids[0]?.size ?? '0' },
      ...{ best_ask: asks[0]?.price ?? price, best_ask_size: asks[0]?.size ?? '0' },
      time: new Date(time).toISOString(),
    };
  }

  const model = createMarketModel(symbols, options, {
    onTrade(symbol, trade) {
      push('matches', symbol, match('match', trade));
      push('ticker', symbol, ticker(symbol, trade));
    },
    onLevel(symbol, side, { price, size }) {
      const changes = [[side === 'bids' ? 'buy' : 'sell', price, size]];
      const update = { type: 'l2update', changes, time: new Date().toISOString() };
      push('level2', symbol, update);
      push('level2_batch', symbol, update);
    },
  });

  function firstFrame([channel, symbol]: Wish): object | undefined {
    const last = model.trades(symbol).at(-1);
    if (channel === 'matches') return last && match('last_match', last);
    if (channel === 'ticker') return last && ticker(symbol, last);
    if (!channel.startsWith('level2')) return undefined;
    const { bids, asks } = model.controls.book(symbol);
    const rows = (levels: typeof bids): string[][] =>
      levels.map(({ price, size }) => [price, size]);
    return { type: 'snapshot', bids: rows(bids), asks: rows(asks) };
  }

  function isSigned({ key, passphrase, timestamp, signature }: Record<string, unknown>): boolean {
    if (!credentials || key !== credentials.key || passphrase !== credentials.passphrase) {
      return false;
    }
    const hmac = createHmac('sha256', Buffer.from(credentials.secret, 'base64'));
    return signature === hmac.update(`${String(timestamp)}GET/users/self/verify`).digest('base64');
  }

  /** One bad product fails the whole request, which is the harder case for a client. */
  function objection(request: Record<string, unknown>, wishes: Wish[]): object | undefined {
    const failed = (reason: string): object => ({ message: 'Failed to subscribe', reason });
    if (request.signature && !isSigned(request)) return { message: 'Authentication Failed' };
    for (const [channel, symbol] of wishes) {
      if (!CHANNELS.includes(channel)) return failed(`${channel} is not a valid channel`);
      if (!symbols.includes(symbol)) return failed(`${symbol} is not a valid product`);
      if (SIGNED_CHANNELS.includes(channel) && !request.signature) {
        return failed(`the ${channel} channel requires authentication`);
      }
    }
    return undefined;
  }

  function onPeer(peer: Peer): void {
    const channels = new Map<string, Set<string>>();
    const send = (frame: object): void => peer.send(JSON.stringify(frame));
    const deadline = setTimeout(() => peer.close(), SUBSCRIBE_DEADLINE_MS).unref();
    clients.set(peer, channels);
    peer.text$.subscribe({ complete: () => clients.delete(peer) });

    function answer(request: Record<string, unknown>): void {
      const wishes = wishesOf(request, symbols);
      const joining = request.type === 'subscribe';
      if (joining) clearTimeout(deadline);
      const error = joining && objection(request, wishes);
      if (error) {
        send({ type: 'error', ...error });
        return;
      }
      for (const wish of wishes) {
        const [channel, symbol] = wish;
        const products = channels.get(channel) ?? new Set();
        channels.set(channel, products);
        if (!joining) products.delete(symbol);
        else if (!products.has(symbol)) {
          products.add(symbol);
          // As on the real feed, data can come before the reply.
          const first = firstFrame(wish);
          if (first) send({ ...first, product_id: symbol });
        }
      }
      const active = [...channels].filter(([, products]) => products.size);
      const listed = active.map(([name, products]) => ({ name, product_ids: [...products] }));
      send({ type: 'subscriptions', channels: listed });
    }
    onJson(peer, (request) => {
      answer(request);
      requests.next(request);
    });
  }

  const server = await startServer({ port, onPeer, onRequest: coinbaseRest(model) });
  const heartbeats = setInterval(() => {
    for (const symbol of symbols) {
      const id = model.trades(symbol).at(-1)?.id ?? 0;
      const time = new Date().toISOString();
      push('heartbeat', symbol, { type: 'heartbeat', sequence: id * 7, last_trade_id: id, time });
    }
  }, heartbeatMs);

  return {
    ...server,
    ...model.controls,
    push,
    requests$: requests.asObservable(),
    close() {
      clearInterval(heartbeats);
      model.stop();
      return server.close();
    },
  };
}
