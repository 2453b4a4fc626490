import { type Observable, Subject } from 'rxjs';
import type { Fields } from '../json-api.js';
import { type Peer, startServer, type TestServer } from '../server.js';
import { heartbeatFrame, l2UpdateFrame, matchFrame, tickerFrame } from './coinbase-frames.js';
import { coinbaseRest } from './coinbase-rest.js';
import { type Session, startSession } from './coinbase-session.js';
import {
  createMarketModel,
  type MarketControls,
  type MarketSimulatorOptions,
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

/** Coinbase Exchange's feed and its public REST API, over made-up markets. */
export async function startCoinbaseSimulator(
  options: CoinbaseSimulatorOptions = {},
): Promise<CoinbaseSimulator> {
  const { symbols = ['BTC-USD', 'ETH-USD'], credentials, heartbeatMs = 1000, port } = options;
  const sessions = new Map<Peer, Session>();
  const requests = new Subject<Fields>();

  function push(channel: string, symbol: string, frame: object): void {
    if (model.isLosing()) return;
    const text = JSON.stringify({ ...frame, product_id: symbol });
    for (const [peer, session] of sessions) {
      if (session.isSubscribed(channel, symbol)) peer.send(text);
    }
  }

  const model = createMarketModel(symbols, options, {
    onTrade(symbol, trade) {
      push('matches', symbol, matchFrame('match', trade));
      push('ticker', symbol, tickerFrame(trade, model.controls.book(symbol)));
    },
    onLevel(symbol, side, level) {
      const update = l2UpdateFrame(side, level);
      push('level2', symbol, update);
      push('level2_batch', symbol, update);
    },
  });

  function onPeer(peer: Peer): void {
    const session = startSession(peer, model, credentials);
    sessions.set(peer, session);
    peer.text$.subscribe({ complete: () => sessions.delete(peer) });
    onJson(peer, (request) => {
      session.answer(request);
      requests.next(request);
    });
  }

  function sendHeartbeats(): void {
    for (const symbol of symbols) {
      const lastTradeId = model.trades(symbol).at(-1)?.id ?? 0;
      push('heartbeat', symbol, heartbeatFrame(lastTradeId));
    }
  }

  const server = await startServer({ port, onPeer, onRequest: coinbaseRest(model) });
  const heartbeats = setInterval(sendHeartbeats, heartbeatMs);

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
