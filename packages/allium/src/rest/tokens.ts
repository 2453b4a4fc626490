// The `tokens` and `assets` calls: their types, and the endpoint behind each.
import type { Observable } from 'rxjs';
import type { Bind } from './bind.js';
import type { Addresses, Instant, Paging, TokenRef, WalletRef } from './parameters.js';
import { type AlliumAsset, type AlliumToken, type AlliumTransfer } from './token-records.js';
import { asset, token, transfer } from './token-records.js';

export interface TokenListing {
  readonly chain?: string;
  readonly sort?: string;
  readonly granularity?: string;
  readonly order?: string;
  /** At most 200. There are no further pages. */
  readonly limit?: number;
}

export interface TransferQuery extends Paging {
  readonly chain: string;
  readonly address?: string;
  readonly token?: string;
  readonly transfer_type?: string;
  readonly direction?: string;
  readonly min_timestamp?: Instant;
  readonly max_timestamp?: Instant;
}

export interface AlliumTokens {
  readonly list: (parameters?: TokenListing) => Observable<AlliumToken>;
  readonly search: (parameters: TokenListing & { q: string }) => Observable<AlliumToken>;
  readonly byAddress: (parameters: Addresses<TokenRef>) => Observable<AlliumToken>;
  readonly transfers: (parameters: TransferQuery) => Observable<AlliumTransfer>;
}

export interface AlliumAssets {
  readonly list: (
    parameters?: Paging & { readonly blockchain?: string },
  ) => Observable<AlliumAsset>;
  readonly batch: (parameters: {
    assets: readonly ({ id: number | string } | { slug: string } | WalletRef)[];
  }) => Observable<AlliumAsset>;
}

export function bindTokens(bind: Bind): AlliumTokens {
  const listing = ['chain?', 'sort?', 'granularity?', 'order?', 'limit?'];
  return {
    list: bind({ route: 'GET /tokens', item: token, query: listing }),
    search: bind({ route: 'GET /tokens/search', item: token, query: ['q', ...listing] }),
    byAddress: bind({
      route: 'POST /tokens/chain-address',
      item: token,
      body: ['addresses'],
      bareBody: true,
      maxBatch: 200,
    }),
    transfers: bind({
      route: 'GET /tokens/transfers',
      item: transfer,
      query: [
        'chain',
        'address?',
        'token?',
        'transfer_type?',
        'direction?',
        'min_timestamp?',
        'max_timestamp?',
        'cursor?',
        'limit?',
      ],
    }),
  };
}

export function bindAssets(bind: Bind): AlliumAssets {
  return {
    list: bind({ route: 'GET /assets', item: asset, query: ['blockchain?', 'cursor?', 'limit?'] }),
    batch: bind({
      route: 'POST /assets/batch',
      item: asset,
      body: ['assets'],
      bareBody: true,
      maxBatch: 200,
    }),
  };
}
