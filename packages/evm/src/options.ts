import type { ChainOptions } from '@millrace/chain';
import type {
  AnyCodec,
  ConnectionOptions,
  RequestLimits,
  SocketUrl,
  StreamOptions,
} from '@millrace/core';
import type { LogFilter } from './log-filter.js';
import type { LogVerifier } from './verifier.js';

/** An entry of `url` with headers of its own, which no other endpoint is sent. */
export interface EvmEndpoint {
  readonly url: string;
  readonly headers?: ConnectionOptions['headers'];
}

export interface EvmOptions extends ConnectionOptions, RequestLimits {
  /** A node's socket or HTTP endpoint, or several of one chain in order of preference. */
  readonly url: SocketUrl | readonly (string | EvmEndpoint)[];
  /** What an `http(s)` URL is. By default it is a socket if it upgrades, and otherwise HTTP. */
  readonly over?: 'socket' | 'http' | undefined;
  /** Listens to every endpoint, and takes each block and log from the first to have it. Default `false`. */
  readonly race?: boolean | undefined;
  /** Delivers a block only when this many endpoints agree on its hash. Default 1. */
  readonly quorum?: number | undefined;
}

export interface LogOptions extends LogFilter, ChainOptions {
  /**
   * How live logs are checked. `'audit'`, the default, delivers the node's pushes and checks them
   * afterwards. `'block'` checks all of a block's logs first. `receiptProof` proves every block.
   */
  readonly verify?: 'audit' | 'block' | LogVerifier | undefined;
  /** Gives every log a `blockTimestamp`, by a lookup where the node sends none. Default `false`. */
  readonly timestamps?: boolean | undefined;
}

export interface TxOptions extends ChainOptions {
  /** Gives every transaction its `receipt`, which says whether it succeeded. Default `false`. */
  readonly receipts?: boolean | undefined;
}

export interface ReceiptOptions {
  /** Waits until this many blocks are built on the receipt's, or that block has this tag. Default 0. */
  readonly confirmations?: ChainOptions['confirmations'];
}

export interface SubscribeOptions<T = unknown> extends StreamOptions {
  /** Replaces the kind's own decoding. */
  readonly codec?: AnyCodec<T> | undefined;
}
