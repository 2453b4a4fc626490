// The `prices` calls: their types, and the endpoint behind each.
import type { Observable } from 'rxjs';
import type { Bind } from './bind.js';
import type { Addresses, Granularity, Instant, Paging, TimeRange, TokenRef } from './parameters.js';
import * as records from './price-records.js';
import type {
  AlliumPrice,
  AlliumPriceAt,
  AlliumPriceHistory,
  AlliumPriceStats,
} from './price-records.js';

export interface AlliumPrices {
  readonly latest: (
    parameters: Addresses<TokenRef> & { with_liquidity_info?: boolean },
  ) => Observable<AlliumPrice>;
  readonly at: (
    parameters: Addresses<TokenRef> & {
      timestamp: Instant;
      time_granularity: Granularity;
      staleness_tolerance?: string;
    },
  ) => Observable<AlliumPriceAt>;
  readonly history: (
    parameters: TimeRange<TokenRef> & Pick<Paging, 'cursor'> & { time_granularity: Granularity },
  ) => Observable<AlliumPriceHistory>;
  readonly stats: (parameters: Addresses<TokenRef>) => Observable<AlliumPriceStats>;
}

export function bindPrices(bind: Bind): AlliumPrices {
  const tokens = { body: ['addresses'], bareBody: true, maxBatch: 200 };
  return {
    latest: bind({
      route: 'POST /prices',
      item: records.price,
      query: ['with_liquidity_info?'],
      ...tokens,
    }),
    at: bind({
      route: 'POST /prices/at-timestamp',
      item: records.priceAt,
      body: ['addresses', 'timestamp', 'time_granularity', 'staleness_tolerance?'],
      maxBatch: 200,
    }),
    history: bind({
      route: 'POST /prices/history',
      item: records.priceHistory,
      body: ['addresses', 'start_timestamp', 'end_timestamp', 'time_granularity'],
      query: ['cursor?'],
    }),
    stats: bind({ route: 'POST /prices/stats', item: records.priceStats, ...tokens }),
  };
}
