// `waitForReceipt`: asks for a receipt on each change of the chain, until it is in a confirmed
// block.
import {
  readSettings,
  refuseNearMisses,
  retryLookup,
  task,
  type Tracker,
} from '@millrace/chain/internal';
import { decodeValue, MillraceError } from '@millrace/core';
import * as c from '@millrace/core/codecs';
import { invalidArgument } from '@millrace/core/internal';
import {
  combineLatest,
  concatMap,
  filter,
  interval,
  merge,
  type Observable,
  of,
  switchMap,
  take,
  takeUntil,
  throttle,
  throwIfEmpty,
  Subject,
  tap,
} from 'rxjs';
import { receipt as receiptCodec } from '../codecs.js';
import { ask } from '../endpoints/ask.js';
import type { NodeWork } from '../endpoints/node.js';
import type { Pool } from '../endpoints/pool.js';
import { fingerprintOf } from '../logs/order.js';
import type { ReceiptOptions } from '../options.js';
import type { EvmHeader, RpcReceipt } from '../records.js';
import type { HeaderLookups } from './headers.js';

/** A node may index a receipt a moment after it has announced the block. */
const RECHECK_MS = 2000;

/** Some nodes give a receipt without a block while the transaction is pending. */
const codec = c.codec('Receipt', (raw) =>
  c.isObject(raw) && raw.blockHash && raw.blockNumber ? decodeValue(receiptCodec, raw) : null,
);

/** What endpoints must agree on, under a quorum, for a receipt to count. */
function outcomeOf({ blockHash, transactionIndex, status, logs }: RpcReceipt): string {
  return [blockHash, transactionIndex, status, ...logs.map(fingerprintOf)].join();
}

function readTransactionHash(given: unknown): string {
  const hash = typeof given === 'string' ? given.trim().toLowerCase() : '';
  if (/^0x[\da-f]{64}$/.test(hash)) return hash;
  throw invalidArgument('A transaction hash must be 0x and 64 hex digits');
}

export type WaitForReceipt = (hash: string, options?: ReceiptOptions) => Observable<RpcReceipt>;

export function createWaitForReceipt(
  pool: Pool,
  headers: HeaderLookups,
  tracker$: Observable<Tracker<EvmHeader>>,
): WaitForReceipt {
  /**
   * Gives the receipt if its block is in the chain, at or below the height `last`. The block is
   * checked because a node may go on giving the receipt from an orphan.
   */
  function confirmedReceipt(hash: string, last: number): Observable<RpcReceipt | null> {
    return task(async (wait) => {
      const work: NodeWork<RpcReceipt> = ({ call }) =>
        call('eth_getTransactionReceipt', [hash], { codec });
      const receipt$ = headers.quorum
        ? headers.quorum.vote(`the receipt of ${hash}`, work, outcomeOf)
        : ask(pool, work);
      const receipt = await wait(receipt$);
      if (!receipt || receipt.blockNumber > last) return null;
      const header = await wait(headers.at(receipt.blockNumber));
      return header !== 'skipped' && header?.hash === receipt.blockHash ? receipt : null;
    });
  }

  return (given, options = {}) => {
    const hash = readTransactionHash(given);
    refuseNearMisses(options);
    const settings = readSettings({ ...options, name: 'receipt', notify: pool.notify });
    const { tag, confirmations } = settings;

    function watch(tracker: Tracker<EvmHeader>): Observable<RpcReceipt | null> {
      const checked$ = new Subject<void>();
      const final$ = tag ? tracker.finality$(tag) : of(Infinity);
      const changes$ = merge(of(undefined), tracker.changes$, interval(RECHECK_MS));
      return combineLatest([final$, changes$]).pipe(
        filter(() => tracker.tip() !== undefined),
        // One check runs at a time, and one more follows if the chain has moved during it.
        throttle(() => checked$, { leading: true, trailing: true }),
        concatMap(([finalHeight]) => {
          const last = Math.min(finalHeight, (tracker.tip()?.number ?? -1) - confirmations);
          return confirmedReceipt(hash, last).pipe(
            retryLookup(tracker, settings),
            tap({ complete: () => checked$.next() }),
          );
        }),
      );
    }

    return tracker$.pipe(
      switchMap(watch),
      takeUntil(pool.closed$),
      filter((receipt) => receipt !== null),
      take(1),
      throwIfEmpty(
        () => new MillraceError('CLOSED', 'The client was closed before the receipt came'),
      ),
    );
  };
}
