// The `wallets` calls: their types, and the endpoint behind each.
import * as c from '@millrace/core/codecs';
import type { Observable } from 'rxjs';
import type { Bind } from './bind.js';
import type { Endpoint } from './endpoint.js';
import type {
  Addresses,
  Granularity,
  Paging,
  TimeRange,
  TokenRef,
  WalletRef,
} from './parameters.js';
import * as records from './wallet-records.js';
import type {
  AlliumBalance,
  AlliumHoldings,
  AlliumPnlHistory,
  AlliumTokenPnl,
  AlliumWalletPnl,
  AlliumWalletTransaction,
} from './wallet-records.js';

type Wallets = Addresses<WalletRef>;
type History<Ref> = TimeRange<Ref> & { granularity: Granularity };

export interface AlliumWallets {
  readonly balances: (
    parameters: Wallets & { with_liquidity_info?: boolean },
  ) => Observable<AlliumBalance>;
  readonly balanceHistory: (parameters: TimeRange<WalletRef> & Paging) => Observable<AlliumBalance>;
  readonly transactions: (
    parameters: Wallets & Paging & { activity_type?: string; transaction_hash?: string },
  ) => Observable<AlliumWalletTransaction>;
  readonly holdingsHistory: (
    parameters: History<WalletRef> &
      Pick<Paging, 'cursor'> & { include_token_breakdown?: boolean; min_liquidity?: number },
  ) => Observable<AlliumHoldings>;
  readonly pnl: (parameters: Wallets & { min_liquidity?: number }) => Observable<AlliumWalletPnl>;
  readonly pnlHistory: (
    parameters: History<WalletRef> & { min_liquidity?: number },
  ) => Observable<AlliumPnlHistory>;
  readonly pnlByToken: (parameters: Addresses<WalletRef & TokenRef>) => Observable<AlliumTokenPnl>;
  readonly pnlByTokenHistory: (
    parameters: History<WalletRef & TokenRef>,
  ) => Observable<AlliumPnlHistory>;
  /** DeFi positions, whose fields Allium does not publish. */
  readonly positions: (parameters: Wallets & Paging) => Observable<unknown>;
}

/** For an endpoint whose whole body is a list of at most `maxBatch` addresses. */
function addressList(maxBatch: number): Pick<Endpoint<never>, 'body' | 'bareBody' | 'maxBatch'> {
  return { body: ['addresses'], bareBody: true, maxBatch };
}

export function bindWallets(bind: Bind): AlliumWallets {
  const range = ['addresses', 'start_timestamp', 'end_timestamp'];
  const history = [...range, 'granularity'];
  const paging = ['cursor?', 'limit?'];
  return {
    balances: bind({
      route: 'POST /wallet/balances',
      item: records.balance,
      query: ['with_liquidity_info?'],
      ...addressList(100),
    }),
    balanceHistory: bind({
      route: 'POST /wallet/balances/history',
      item: records.balance,
      body: range,
      query: paging,
    }),
    transactions: bind({
      route: 'POST /wallet/transactions',
      item: records.walletTransaction,
      query: ['activity_type?', 'transaction_hash?', ...paging],
      ...addressList(20),
    }),
    holdingsHistory: bind({
      route: 'POST /wallet/holdings/history',
      item: records.holdings,
      body: [...history, 'include_token_breakdown?'],
      query: ['cursor?', 'min_liquidity?'],
    }),
    pnl: bind({
      route: 'POST /wallet/pnl',
      item: records.walletPnl,
      query: ['min_liquidity?'],
      ...addressList(20),
    }),
    pnlHistory: bind({
      route: 'POST /wallet/pnl/history',
      item: records.pnlHistory,
      body: history,
      query: ['min_liquidity?'],
    }),
    pnlByToken: bind({
      route: 'POST /wallet/pnl-by-token',
      item: records.tokenPnl,
      ...addressList(20),
    }),
    pnlByTokenHistory: bind({
      route: 'POST /wallet/pnl-by-token/history',
      item: records.pnlHistory,
      body: history,
    }),
    positions: bind({
      route: 'POST /wallet/positions',
      item: c.unknown,
      query: paging,
      ...addressList(5),
    }),
  };
}
