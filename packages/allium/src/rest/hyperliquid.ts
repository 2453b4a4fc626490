// The `hyperliquid` calls: their types, and the endpoint behind each.
import * as c from '@millrace/core/codecs';
import type { Observable } from 'rxjs';
import { type AlliumHyperliquidFill, hyperliquidFill } from '../records/hyperliquid.js';
import { refuseRequest } from '../requests/call.js';
import type { Bind } from './bind.js';
import { type AlliumHyperliquidOrderUpdate, hyperliquidOrderUpdate } from './order-records.js';
import type { Instant } from './parameters.js';

export interface HyperliquidRange {
  readonly user: string;
  /** A number is in epoch ms. */
  readonly startTime?: Instant | number;
  readonly endTime?: Instant | number;
}

export interface AlliumHyperliquid {
  /** Hyperliquid's own `info` call. Emits its reply. */
  readonly info: (parameters: {
    type: string;
    user?: string;
    dex?: string;
    coin?: string;
    id?: number | string;
    builder?: string;
  }) => Observable<unknown>;
  /** The latest fills, or those from `startTime` on. */
  readonly fills: (
    parameters: HyperliquidRange & {
      aggregateByTime?: boolean;
      twapMode?: 'none' | 'include' | 'only';
    },
  ) => Observable<AlliumHyperliquidFill>;
  /** Covers 30 days at most. */
  readonly orderHistory: (parameters: HyperliquidRange) => Observable<AlliumHyperliquidOrderUpdate>;
  /** `oid` is the order's number or its client id. */
  readonly orderStatus: (parameters: {
    user: string;
    oid: number | bigint | string;
  }) => Observable<unknown>;
  /** One snapshot of the books of all pairs. */
  readonly orderBook: () => Observable<unknown>;
}

/** Hyperliquid has one request type for the latest fills, and another for a range of time. */
function fillsType({ startTime, endTime }: Record<string, unknown>): object {
  if (startTime !== undefined) return { type: 'userFillsByTime' };
  if (endTime !== undefined) refuseRequest('endTime needs a startTime');
  return { type: 'userFills' };
}

export function bindHyperliquid(bind: Bind): AlliumHyperliquid {
  const info = 'POST /trading/hyperliquid/info';
  const range = ['user', 'startTime?', 'endTime?'];
  const untyped = { item: c.unknown, single: true };
  return {
    info: bind({
      route: info,
      body: ['type', 'user?', 'dex?', 'coin?', 'id?', 'builder?'],
      ...untyped,
    }),
    fills: bind({
      route: `${info}/fills`,
      item: hyperliquidFill,
      body: [...range, 'aggregateByTime?', 'twapMode?'],
      derived: fillsType,
    }),
    orderHistory: bind({
      route: `${info}/order/history`,
      item: hyperliquidOrderUpdate,
      body: range,
      derived: () => ({ type: 'historicalOrders' }),
    }),
    orderStatus: bind({
      route: `${info}/order/status`,
      body: ['user', 'oid'],
      derived: () => ({ type: 'orderStatus' }),
      ...untyped,
    }),
    orderBook: bind({ route: 'GET /trading/hyperliquid/orderbook/snapshot', ...untyped }),
  };
}
