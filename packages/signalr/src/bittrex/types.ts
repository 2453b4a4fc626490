import type { ConnectionOptions, SocketUrl } from '@millrace/core';
import type { RestOptions } from '@millrace/http';
import type { Level, Market, Ticker, Trade } from '@millrace/market';

export interface BittrexOptions extends ConnectionOptions, RestOptions {
  /** Where hub `c2` is served. It has no default, since the exchange has closed. */
  readonly url: SocketUrl;
  /** The most bytes that one payload may inflate to. Default 32 MiB. */
  readonly maxInflatedBytes?: number | undefined;
}

/** `size` is the new total at that price, and zero for a removal. */
export interface BittrexChange extends Level {
  readonly type: 'add' | 'remove' | 'update';
}

/** One step of a market. */
export interface BittrexDelta extends Market {
  /** Rises by one with each delta of the market, on one connection. */
  readonly nonce: number;
  readonly bids: readonly BittrexChange[];
  readonly asks: readonly BittrexChange[];
  readonly trades: readonly Trade[];
}

/** A market's last 24 hours. One that has not traded may lack any of the figures. */
export interface BittrexSummary extends Market {
  /** Unix milliseconds, as is `created`. */
  readonly time?: number | undefined;
  readonly bid?: string | undefined;
  readonly ask?: string | undefined;
  readonly last?: string | undefined;
  readonly high?: string | undefined;
  readonly low?: string | undefined;
  /** The price 24 hours ago. */
  readonly open?: string | undefined;
  /** In the traded currency: TRX, for `BTC-TRX`. */
  readonly volume?: string | undefined;
  /** In the pricing currency, which Bittrex calls the base: BTC, for `BTC-TRX`. */
  readonly quoteVolume?: string | undefined;
  readonly openBuyOrders?: number | undefined;
  readonly openSellOrders?: number | undefined;
  readonly created?: number | undefined;
}

/** A summary that has all three prices. */
export type BittrexTicker = BittrexSummary & Ticker;
