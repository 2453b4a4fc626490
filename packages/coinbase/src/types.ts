import type { ConnectionOptions, Resolvable, SocketUrl } from '@millrace/core';
import type { RestOptions } from '@millrace/http';
import type { Market, Side, Ticker } from '@millrace/market';

export interface CoinbaseCredentials {
  readonly key: string;
  /** In base64, as Coinbase shows it. */
  readonly secret: string;
  readonly passphrase: string;
}

export interface CoinbaseOptions extends ConnectionOptions, RestOptions {
  /** Default `wss://ws-feed.exchange.coinbase.com`. */
  readonly url?: SocketUrl | undefined;
  /** Default: the REST host of the production or sandbox feed, or else the origin of `url`. */
  readonly restUrl?: string | undefined;
  /** Signs each subscription. A function is asked each time. By default all is public. */
  readonly credentials?: Resolvable<CoinbaseCredentials> | undefined;
  /** The most lost trades fetched for one hole; older ones become a gap. Default 50,000. */
  readonly maxBackfill?: number | undefined;
}

export interface CoinbaseTicker extends Ticker {
  /** The price 24 hours ago. */
  readonly open?: string | undefined;
  /** The latest trade's id, as `lastSize` is its size and `side` its taker's side. */
  readonly tradeId?: string | undefined;
  readonly lastSize?: string | undefined;
  readonly side?: Side | undefined;
  /** Rises, though not by one. */
  readonly sequence?: number | undefined;
}

export interface CoinbaseHeartbeat extends Market {
  /** Unix milliseconds. */
  readonly time: number;
  readonly sequence: number;
  readonly lastTradeId: string;
}

/** Reference data, under Coinbase's own field names. Unknown fields are kept. */
export interface CoinbaseProduct {
  readonly id: string;
  readonly base_currency: string;
  readonly quote_currency: string;
  /** The step of sizes. */
  readonly base_increment?: string | undefined;
  /** The step of prices. */
  readonly quote_increment?: string | undefined;
  readonly min_market_funds?: string | undefined;
  readonly display_name?: string | undefined;
  readonly status?: string | undefined;
  readonly trading_disabled?: boolean | undefined;
  readonly [field: string]: unknown;
}
