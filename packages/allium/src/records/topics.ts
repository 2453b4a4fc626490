// Finds the record type and the codec of a topic such as `ethereum.blocks`.
import type { Codec } from '@millrace/core';
import { invalidArgument } from '@millrace/core/internal';
import { requireText } from '@millrace/core/provider';
import * as c from '@millrace/core/codecs';
import { type AlliumBitcoinBlock, bitcoinBlock } from './bitcoin.js';
import { type AlliumDexTrade, dexTrade } from './dex.js';
import * as evm from './evm.js';
import type { AlliumBlock, AlliumLog, AlliumTransaction } from './evm.js';
import { type AlliumHyperliquidFill, hyperliquidFill, isFillPair } from './hyperliquid.js';
import { type AlliumSolanaTransaction, solanaTransaction } from './solana.js';
import { fastEvmTransaction } from './transaction-shortcut.js';

/** Chains whose blocks, transactions and logs are not those of the EVM. */
const OTHER_CHAINS = /* @__PURE__ */ Array.from([
  'algorand',
  'aptos',
  'bitcoin',
  'bitcoin_cash',
  'cardano',
  'celestia',
  'cosmos',
  'dogecoin',
  'dydx',
  'hyperliquid',
  'litecoin',
  'near',
  'osmosis',
  'polkadot',
  'solana',
  'stacks',
  'starknet',
  'stellar',
  'sui',
  'ton',
  'xrp_ledger',
  'zcash',
] as const);

interface NamedTopics {
  'bitcoin.blocks': AlliumBitcoinBlock;
  'solana.transactions': AlliumSolanaTransaction;
  'hyperliquid.fills': AlliumHyperliquidFill;
}

interface EvmTypes {
  blocks: AlliumBlock;
  transactions: AlliumTransaction;
  logs: AlliumLog;
  dex_trades: AlliumDexTrade;
}

/** The record type of a topic, or `unknown` where Millrace has no codec for it. */
export type AlliumRecord<Topic extends string> = Topic extends keyof NamedTopics
  ? NamedTopics[Topic]
  : Topic extends `${(typeof OTHER_CHAINS)[number]}.${string}`
    ? unknown
    : Topic extends `${string}.${infer Type extends keyof EvmTypes}`
      ? EvmTypes[Type]
      : unknown;

const NAMED_CODECS = /* @__PURE__ */ new Map<string, Codec<unknown>>([
  ['bitcoin.blocks', bitcoinBlock],
  ['solana.transactions', solanaTransaction],
  ['hyperliquid.fills', hyperliquidFill],
]);

const EVM_CODECS = /* @__PURE__ */ new Map<string, Codec<unknown>>([
  ['blocks', evm.evmBlock],
  ['transactions', fastEvmTransaction],
  ['logs', evm.evmLog],
  ['dex_trades', dexTrade],
]);

/** How to read one topic, from a socket or from Kafka. */
export interface AlliumTopic<T> {
  /** Trimmed and in lower case. */
  readonly name: string;
  readonly codec: Codec<T>;
  /** The records of one message. An array is a batch only where a record is known not to be one. */
  readonly split: (message: unknown) => readonly unknown[];
}

const TOPIC = /^([\w-]+)\.([\w-]+(?:\.[\w-]+)*)$/;

const asOneRecord = (message: unknown): unknown[] => [message];
const splitBatch = (message: unknown): unknown[] =>
  Array.isArray(message) && !isFillPair(message) ? message : [message];

/** Checks a topic's name and finds its codec. */
export function alliumTopic<Topic extends string>(topic: Topic): AlliumTopic<AlliumRecord<Topic>> {
  const name = requireText('topic', topic).toLowerCase();
  const match = TOPIC.exec(name);
  if (!match) {
    throw invalidArgument('topic must be {chain}.{type}', 'An example is ethereum.blocks.');
  }
  const [, chain = '', type = ''] = match;
  const isEvm = !(OTHER_CHAINS as string[]).includes(chain);
  const knownCodec = NAMED_CODECS.get(name) ?? (isEvm ? EVM_CODECS.get(type) : undefined);
  const codec = (knownCodec ?? c.unknown) as Codec<AlliumRecord<Topic>>;
  return { name, codec, split: knownCodec ? splitBatch : asOneRecord };
}
