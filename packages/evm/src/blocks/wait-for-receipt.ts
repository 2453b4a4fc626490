import {
  persist,
  readSettings,
  refuseNearMisses,
  task,
  type Tracker,
} from '@millrace/chain/internal';
import { decodeValue, MillraceError } from '@millrace/core';
import * as c from '@millrace/core/codecs';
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
import { ask, type Work } from '../endpoints/ask.js';
import type { Pool } from '../endpoints/pool.js';
import { fingerprintOf } from '../logs/order.js';
import type { ReceiptOptions } from '../options.js';
import type { EvmHeader, RpcReceipt } from '../records.js';
import type { Headers } from './headers.js';

/** A node may index a receipt a moment after it has announced the block. */
const RECHECK_MS = 2000;

/** Some nodes give a receipt without a block while the transaction is pending. */
const codec = c.codec('Receipt', (raw) =>
  c.isObject(raw) && raw.blockHash && raw.blockNumber ? decodeValue(receiptCodec, raw) : null,
);

function outcomeOf({ blockHash, transactionIndex, status, logs }: RpcReceipt): string {
  return [blockHash, transactionIndex, status, ...logs.map(fingerprintOf)].join();
}

export type WaitForReceipt = (hash: string, options?: ReceiptOptions) => Observable<RpcReceipt>;

export function createWaitForReceipt(
  pool: Pool,
  headers: Headers,
  tracker$: Observable<Tracker<EvmHeader>>,
): WaitForReceipt {
  /** The receipt, if its block is in the chain at or below `last`. A node may still give an orphan's. */
  function confirmedReceipt(hash: string, last: number): Observable<RpcReceipt | null> {
    return task(async (wait) => {
      const work: Work<RpcReceipt> = ({ call }) =>
        call('eth_getTransactionReceipt', [hash], { codec });
      const receipt = await wait(
        headers.quorum?.vote(`the receipt of ${hash}`, work, outcomeOf) ?? ask(pool, work),
      );
      if (!receipt || receipt.blockNumber > last) return null;
      const header = await wait(headers.at(receipt.blockNumber));
      return header !== 'skipped' && header?.hash === receipt.blockHash ? receipt : null;
    });
  }

  return (given, options = {}) => {
    const hash = typeof given === 'string' ? given.trim().toLowerCase() : '';
    if (!/^0x[\da-f]{64}$/.test(hash)) {
      throw new MillraceError(
        'INVALID_ARGUMENT',
        'A transaction hash must be 0x and 64 hex digits',
      );
    }
    refuseNearMisses(options);
    const settings = readSettings({ ...options, name: 'receipt', notify: pool.notify });
    const { tag, confirmations } = settings;

    function watch(tracker: Tracker<EvmHeader>): Observable<RpcReceipt | null> {
      const checked$ = new Subject<void>();
      const final$ = tag ? tracker.finality$(tag) : of(Infinity);
      const changes$ = merge(of(0), tracker.changes$, interval(RECHECK_MS));
      return combineLatest([final$, changes$]).pipe(
        filter(() => !!tracker.tip()),
        // One check at a time, and one more if the chain has moved during it.
        throttle(() => checked$, { leading: true, trailing: true }),
        concatMap(([finalHeight]) => {
          const last = Math.min(finalHeight, (tracker.tip()?.number ?? -1) - confirmations);
          return confirmedReceipt(hash, last).pipe(
            persist(tracker, settings),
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
