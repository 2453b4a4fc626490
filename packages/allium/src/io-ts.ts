// io-ts types of the records. `decode` reads what the server sends, and what `encode` gives.
import { jsonType } from '@millrace/core/codecs/internal';
import type { Type } from 'io-ts';
import type * as records from './index.js';
import { bitcoinBlock } from './records/bitcoin.js';
import { dexTrade } from './records/dex.js';
import { evmBlock, evmLog, evmTransaction } from './records/evm.js';
import { hyperliquidFill } from './records/hyperliquid.js';
import { solanaTransaction } from './records/solana.js';
import { hyperliquidOrderUpdate } from './rest/order-records.js';
import * as prices from './rest/price-records.js';
import * as tokens from './rest/token-records.js';
import * as wallets from './rest/wallet-records.js';

export type AlliumBlock = records.AlliumBlock;
export const AlliumBlock: Type<AlliumBlock, unknown> = jsonType(evmBlock);

export type AlliumTransaction = records.AlliumTransaction;
export const AlliumTransaction: Type<AlliumTransaction, unknown> = jsonType(evmTransaction);

export type AlliumLog = records.AlliumLog;
export const AlliumLog: Type<AlliumLog, unknown> = jsonType(evmLog);

export type AlliumDexTrade = records.AlliumDexTrade;
export const AlliumDexTrade: Type<AlliumDexTrade, unknown> = jsonType(dexTrade);

export type AlliumBitcoinBlock = records.AlliumBitcoinBlock;
export const AlliumBitcoinBlock: Type<AlliumBitcoinBlock, unknown> = jsonType(bitcoinBlock);

export type AlliumSolanaTransaction = records.AlliumSolanaTransaction;
export const AlliumSolanaTransaction: Type<AlliumSolanaTransaction, unknown> =
  jsonType(solanaTransaction);

export type AlliumHyperliquidFill = records.AlliumHyperliquidFill;
export const AlliumHyperliquidFill: Type<AlliumHyperliquidFill, unknown> =
  jsonType(hyperliquidFill);

export type AlliumHyperliquidOrderUpdate = records.AlliumHyperliquidOrderUpdate;
export const AlliumHyperliquidOrderUpdate: Type<AlliumHyperliquidOrderUpdate, unknown> =
  jsonType(hyperliquidOrderUpdate);

export type AlliumPrice = records.AlliumPrice;
export const AlliumPrice: Type<AlliumPrice, unknown> = jsonType(prices.price);

export type AlliumPriceAt = records.AlliumPriceAt;
export const AlliumPriceAt: Type<AlliumPriceAt, unknown> = jsonType(prices.priceAt);

export type AlliumPriceHistory = records.AlliumPriceHistory;
export const AlliumPriceHistory: Type<AlliumPriceHistory, unknown> = jsonType(prices.priceHistory);

export type AlliumPriceStats = records.AlliumPriceStats;
export const AlliumPriceStats: Type<AlliumPriceStats, unknown> = jsonType(prices.priceStats);

export type AlliumToken = records.AlliumToken;
export const AlliumToken: Type<AlliumToken, unknown> = jsonType(tokens.token);

export type AlliumTransfer = records.AlliumTransfer;
export const AlliumTransfer: Type<AlliumTransfer, unknown> = jsonType(tokens.transfer);

export type AlliumAsset = records.AlliumAsset;
export const AlliumAsset: Type<AlliumAsset, unknown> = jsonType(tokens.asset);

export type AlliumBalance = records.AlliumBalance;
export const AlliumBalance: Type<AlliumBalance, unknown> = jsonType(wallets.balance);

export type AlliumWalletTransaction = records.AlliumWalletTransaction;
export const AlliumWalletTransaction: Type<AlliumWalletTransaction, unknown> = jsonType(
  wallets.walletTransaction,
);

export type AlliumHoldings = records.AlliumHoldings;
export const AlliumHoldings: Type<AlliumHoldings, unknown> = jsonType(wallets.holdings);

export type AlliumWalletPnl = records.AlliumWalletPnl;
export const AlliumWalletPnl: Type<AlliumWalletPnl, unknown> = jsonType(wallets.walletPnl);

export type AlliumTokenPnl = records.AlliumTokenPnl;
export const AlliumTokenPnl: Type<AlliumTokenPnl, unknown> = jsonType(wallets.tokenPnl);

export type AlliumPnlHistory = records.AlliumPnlHistory;
export const AlliumPnlHistory: Type<AlliumPnlHistory, unknown> = jsonType(wallets.pnlHistory);
