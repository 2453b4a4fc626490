export { type Allium, type AlliumOptions, createAllium } from './create-allium.js';
export { and, type FieldPath, type FieldTests, or, where, whereOf } from './filter/build.js';
export { compileFilter } from './filter/compile.js';
export type { Filter, FilterCondition, FilterGroup, FilterValue } from './filter/types.js';
export type { AlliumBitcoinBlock } from './records/bitcoin.js';
export type { AlliumDexTrade } from './records/dex.js';
export type { AlliumBlock, AlliumLog, AlliumTransaction } from './records/evm.js';
export type { Timestamp } from './records/fields.js';
export type { AlliumHyperliquidFill } from './records/hyperliquid.js';
export type { AlliumSolanaTransaction } from './records/solana.js';
export type { AlliumRecord } from './records/topics.js';
export type { AlliumMethod, AlliumRequest } from './requests/call.js';
export type { AlliumHyperliquid, HyperliquidRange } from './rest/hyperliquid.js';
export type { AlliumHyperliquidOrder, AlliumHyperliquidOrderUpdate } from './rest/order-records.js';
export type {
  Granularity,
  Instant,
  Paging,
  TimeRange,
  TokenRef,
  WalletRef,
} from './rest/parameters.js';
export type {
  AlliumCandle,
  AlliumPrice,
  AlliumPriceAt,
  AlliumPriceHistory,
  AlliumPriceStats,
} from './rest/price-records.js';
export type { AlliumPrices } from './rest/prices.js';
export type {
  AlliumAsset,
  AlliumToken,
  AlliumTokenInfo,
  AlliumTransfer,
} from './rest/token-records.js';
export type { AlliumAssets, AlliumTokens, TokenListing, TransferQuery } from './rest/tokens.js';
export type {
  AlliumAssetTransfer,
  AlliumBalance,
  AlliumHoldings,
  AlliumMoney,
  AlliumPnlHistory,
  AlliumPnlPoint,
  AlliumTokenAmount,
  AlliumTokenPnl,
  AlliumWalletPnl,
  AlliumWalletTransaction,
} from './rest/wallet-records.js';
export type { AlliumWallets } from './rest/wallets.js';
export type { AlliumStreamOptions, AlliumStreams } from './streams/options.js';
