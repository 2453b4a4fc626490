export { type Bitfinex, createBitfinex } from './create-bitfinex.js';
export type {
  BitfinexBookOptions,
  BitfinexCandleOptions,
  BitfinexOptions,
  BitfinexOrder,
  BitfinexTicker,
  Timeframe,
} from './types.js';
