import type { ChainOptions } from '@millrace/chain';
import type { ConnectionOptions, StreamOptions } from '@millrace/core';
import type { RestOptions } from '@millrace/http';

/** The chains that the socket serves. */
export const PROTOCOLS = [
  'algorand',
  'bitcoin',
  'bitcoincash',
  'dogecoin',
  'ethereum',
  'litecoin',
  'near',
  'optimism',
  'polkadot',
  'polygon',
  'stellar',
  'tezos',
  'xrp',
] as const;

export type Protocol = (typeof PROTOCOLS)[number];

export interface BlockdaemonOptions extends ConnectionOptions, RestOptions {
  readonly apiKey: string;
  readonly protocol: Protocol;
  /** Default `'mainnet'`. */
  readonly network?: string | undefined;
  /** Replaces `https://svc.blockdaemon.com`, for the socket and REST alike. */
  readonly baseUrl?: string | undefined;
  /** Uses the host and paths for keys from before September 2022. Default `false`. */
  readonly legacy?: boolean | undefined;
  /** How the socket carries the key. Default `'header'`, or `'query'` where headers cannot be set. */
  readonly keyIn?: 'header' | 'query' | undefined;
  /**
   * Whether holes are filled through REST. With `false` they are reported as gaps, and REST is
   * never called. Default `true`, except on NEAR, for which REST lists no transactions.
   */
  readonly backfill?: boolean | undefined;
}

/** With both lists, one event of a transaction has to match both. */
export interface TxFilter {
  /** Only transactions with an event from or to one of these. Default: any address. */
  readonly addresses?: readonly string[] | undefined;
  /** Only those with an event in one of these, such as `ethereum/native/eth`. Default: any asset. */
  readonly assets?: readonly string[] | undefined;
}

export interface BlockOptions extends ChainOptions, StreamOptions {}

export interface TxOptions extends BlockOptions, TxFilter {}
