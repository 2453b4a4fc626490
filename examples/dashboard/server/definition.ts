import type { Coinbase } from '@millrace/coinbase';
import * as c from '@millrace/core/codecs';
import type { Evm } from '@millrace/evm';
import { defineRequest, defineStream } from '@millrace/relay';
import { auditTime, defer, map } from 'rxjs';

export interface Sources {
  readonly eth: Evm;
  readonly exchange: Coinbase;
  /** The height that the chain streams start from. */
  readonly firstHeight: () => number;
  readonly cut: (link: 'node' | 'page') => void;
  readonly reorg: () => Promise<void>;
}

/** All that the page can reach. Its types come from here. */
// eslint-disable-next-line @typescript-eslint/explicit-module-boundary-types -- inferred on purpose
export function defineDashboard({ eth, exchange, firstHeight, cut, reorg }: Sources) {
  const blocks$ = defer(() => eth.blocks({ from: firstHeight() })).pipe(
    map(({ number, hash, timestamp, gasUsed = 0n, transactions, reverted }) => ({
      number,
      hash,
      gasUsed,
      reverted,
      timeMs: timestamp * 1000,
      txCount: transactions.length,
    })),
  );
  const transfers$ = defer(() => eth.txs({ from: firstHeight() })).pipe(
    map(({ hash, blockHash, blockNumber, value, input, reverted }) => ({
      hash,
      blockHash,
      blockNumber,
      value,
      reverted,
      memo: Buffer.from(input.slice(2), 'hex').toString(),
    })),
  );
  // Each book is complete, so a screen can skip some.
  const book$ = exchange.book('BTC-USD', { depth: 30 }).pipe(auditTime(200));

  return {
    streams: {
      blocks: defineStream({ source: blocks$, upstream: eth, initialRecords: 80 }),
      transfers: defineStream({
        source: transfers$,
        upstream: eth,
        initialRecords: 20,
        params: c.object<{ leastWei: bigint }>('params', { leastWei: c.amount }),
        filter: ({ value }, { leastWei }) => value >= leastWei,
      }),
      book: defineStream({ source: book$, upstream: exchange, initialRecords: 1 }),
    },
    requests: {
      cut: defineRequest({ params: c.literal('node', 'page'), run: cut }),
      reorg: defineRequest({ run: reorg }),
    },
  };
}

export type DashboardRelay = ReturnType<typeof defineDashboard>;
