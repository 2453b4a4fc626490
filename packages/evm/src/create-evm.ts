import type { Codec, RequestOptions } from '@millrace/core';
import * as c from '@millrace/core/codecs';
import { requireOptions, requireText } from '@millrace/core/provider';
import { createChainStreams } from './chain-streams.js';
import { header, hex, log, transaction } from './codecs.js';
import { createPool } from './endpoints/pool.js';
import { createSubscribeAnywhere, requestAnywhere } from './endpoints/user-calls.js';
import type { Evm } from './evm.js';
import { registerInternals } from './internals.js';
import { normalizeFilter } from './log-filter.js';
import type { EvmOptions, LogOptions, SubscribeOptions } from './options.js';

/** The codec for the pushes of one kind of `eth_subscribe`. */
function codecFor(kind: string, params: unknown): Codec<unknown> {
  if (kind === 'logs') return log;
  if (kind === 'newHeads') return header;
  if (kind === 'newPendingTransactions') return params === true ? transaction : hex;
  return c.unknown;
}

/** A client for any Ethereum JSON-RPC endpoint. It connects when it is first used. */
export function createEvm(options: EvmOptions): Evm {
  requireOptions(options, 'url');
  const pool = createPool(options);
  const streams = createChainStreams(pool);
  const subscribeAnywhere = createSubscribeAnywhere(pool);

  function subscribe(kind: string, given?: unknown, stream: SubscribeOptions = {}): unknown {
    const name = requireText('kind', kind);
    const params =
      name === 'logs' ? { ...(given as object), ...normalizeFilter(given ?? {}) } : given;
    const { codec = codecFor(name, params) } = stream;
    const call = params === undefined ? [name] : [name, params];
    return subscribeAnywhere(call, { ...stream, name, codec });
  }

  const request = (method: string, params?: unknown[], given?: RequestOptions): unknown =>
    requestAnywhere(pool, requireText('method', method), params, given);

  const eth = {
    blocks$: streams.blocks(),
    txs$: streams.txs(),
    blocks: streams.blocks,
    txs: streams.txs,
    logs: (given: LogOptions = {}) => streams.logs([given], given),
    waitForReceipt: streams.waitForReceipt,
    subscribe,
    request,
    status$: pool.status$,
    notices$: pool.notices$,
    close: pool.close,
  } as Evm;
  registerInternals(eth, { logs: streams.logs, notify: pool.notify });
  return eth;
}
