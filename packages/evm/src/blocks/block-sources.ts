// The records of `blocks()` and `txs()`: a block's body, fetched by its header and checked for
// missing transactions.
import { type RecordSource, task } from '@millrace/chain/internal';
import { decodeValue } from '@millrace/core';
import { createSharing, reportGap } from '@millrace/core/provider';
import { type Observable, of, timer } from 'rxjs';
import { receipt } from '../codecs.js';
import { ask } from '../endpoints/ask.js';
import type { Node } from '../endpoints/node.js';
import type { Pool } from '../endpoints/pool.js';
import { countOn, lacksBody, wholeTransactionsOn } from '../quirks/partial-bodies.js';
import type { EvmHeader, MinedTransaction, RpcBlock } from '../records.js';
import { blockByHashOn, type HeaderLookups, isAnnounced } from './headers.js';
import { receiptsOn } from './receipts.js';

type FullBlock = RpcBlock<MinedTransaction>;

/** How long to wait before each new try for a block that has fewer transactions than it should. */
const SHORT_BLOCK_DELAYS_MS = [50, 250, 1000];

/** The records that one node gave for a block. */
interface Body<T> {
  readonly records: T[];
  /** Whether the node itself says that the block has more transactions than these. */
  readonly isShort: boolean;
}

export interface BlockSources {
  readonly blocks: RecordSource<RpcBlock, EvmHeader>;
  readonly txs: (withReceipts: boolean) => RecordSource<MinedTransaction, EvmHeader>;
}

function asBody(block: RpcBlock): Body<RpcBlock> {
  const distinct = [...new Set(block.transactions)];
  const hasRepeats = distinct.length < block.transactions.length;
  return {
    records: [hasRepeats ? { ...block, transactions: distinct } : block],
    isShort: lacksBody(block),
  };
}

async function blockOn(node: Node, header: EvmHeader): Promise<Body<RpcBlock> | null> {
  const block = await blockByHashOn(node, header.hash);
  return block && asBody(block);
}

async function transactionsOn(
  node: Node,
  header: EvmHeader,
  withReceipts: boolean,
): Promise<Body<MinedTransaction> | null> {
  // A header that was looked up for this stream is a block with whole transactions already.
  const isFull = !isAnnounced(header) && typeof (header as FullBlock).transactions[0] === 'object';
  const [block, count] = await Promise.all([
    isFull
      ? (header as FullBlock)
      : node.call<FullBlock>('eth_getBlockByHash', [header.hash, true]),
    countOn(node, header.hash),
  ]);
  if (block?.hash !== header.hash) return null;
  const txs = await wholeTransactionsOn(node, block, count);
  if (!txs) return null;
  const whole = { ...block, transactions: txs };
  const isShort = txs.length < (count ?? 0) || lacksBody(whole);
  if (!withReceipts) return { records: txs, isShort };

  const receipts = await receiptsOn(node, whole);
  if (!receipts) return null;
  const records = txs.map((tx, index) => {
    // Old receipts can lack the sender.
    const raw = { ...receipts[index], from: tx.from, to: tx.to };
    return { ...tx, receipt: decodeValue(receipt, raw) };
  });
  return { records, isShort };
}

/** Blocks and transactions for all streams of a client, which share the calls in flight. */
export function createBlockSources(pool: Pool, headers: HeaderLookups): BlockSources {
  const inFlight = createSharing();

  /**
   * Fetches a block's records, and asks again while transactions seem to be missing. In the end it
   * reports a gap and gives what there is, because on some chains the check itself is wrong.
   */
  function fetchBody<T>(
    stream: string,
    { number }: EvmHeader,
    bodyOn: (node: Node) => Promise<Body<T> | null>,
  ): Observable<T[] | null> {
    return task(async (wait) => {
      let shortRecords: T[] | undefined;

      /** Gives `null` for a short body, so that the next endpoint is asked. */
      async function wholeOn(node: Node): Promise<T[] | null> {
        const body = await bodyOn(node);
        if (!body) return null;
        if (!body.isShort) return body.records;
        shortRecords = body.records;
        return null;
      }

      for (const delayMs of [0, ...SHORT_BLOCK_DELAYS_MS]) {
        if (delayMs) await wait(timer(delayMs));
        const records = await wait(ask(pool, wholeOn, number));
        if (records || !shortRecords) return records;
      }
      const message = `the node gives block ${number} with fewer transactions than it says it has`;
      reportGap({ stream, message, from: number, to: number }, pool.notify, pool.options.onGap);
      return shortRecords ?? null;
    });
  }

  const blocks: BlockSources['blocks'] = {
    headerAt: (height) => headers.at(height),
    recordsOf(header) {
      // An announcement lacks the transactions, and a live block must not differ from a fetched one.
      const body = isAnnounced(header) ? undefined : asBody(header as RpcBlock);
      if (body && !body.isShort) return of(body.records);
      const fetch = (): Observable<RpcBlock[] | null> =>
        fetchBody('blocks', header, (node) => blockOn(node, header));
      return inFlight.call(header.hash, fetch);
    },
  };

  const txs: BlockSources['txs'] = (withReceipts) => ({
    noun: withReceipts ? 'transactions and receipts' : 'transactions',
    idOf: ({ hash }) => hash,
    headerAt: (height) => headers.at(height, true),
    recordsOf: (header) =>
      inFlight.call(`${header.hash} ${String(withReceipts)}`, () =>
        fetchBody('txs', header, (node) => transactionsOn(node, header, withReceipts)),
      ),
  });

  return { blocks, txs };
}
