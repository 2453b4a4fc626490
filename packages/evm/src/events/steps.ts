import { type Checkpoint, checkpointOf, isRollback, type Rollback } from '@millrace/chain';
import type { PacedStream } from '@millrace/core';
import { pacedStream } from '@millrace/core/provider';
import { Observable } from 'rxjs';
import type { Evm } from '../evm.js';
import { logsMatchingAny } from '../internals.js';
import type { LogFilter } from '../log-filter.js';
import type { LogOptions } from '../options.js';
import type { EvmLog } from '../records.js';

/** All that a stream has for one block: its logs, or their reverts. */
export interface BlockStep {
  readonly type: 'logs' | 'reverts';
  readonly height: number;
  readonly logs: readonly EvmLog[];
  /** The place after the last of them. */
  readonly checkpoint: Checkpoint;
}

export type LogStep =
  | BlockStep
  | { readonly type: 'rollback'; readonly rollback: Rollback }
  /** The stream has passed blocks that had no log for it. */
  | { readonly type: 'moved on'; readonly checkpoint: Checkpoint };

/** A stream of logs, a whole block at a time. */
export function stepsOf(eth: Evm, filters: LogFilter[], options: LogOptions): PacedStream<LogStep> {
  const open = (paused$: Observable<boolean>): Observable<LogStep> =>
    new Observable((subscriber) => {
      let logs: EvmLog[] = [];

      function next(change: EvmLog | Rollback): void {
        if (isRollback(change)) {
          subscriber.next({ type: 'rollback', rollback: change });
          return;
        }
        logs.push(change);
        const checkpoint = checkpointOf(change);
        const isInsideBlock = checkpoint.delivered !== undefined;
        if (isInsideBlock) return;
        const type = change.reverted ? 'reverts' : 'logs';
        const step: LogStep = { type, height: change.blockNumber, logs, checkpoint };
        logs = [];
        subscriber.next(step);
      }

      return logsMatchingAny(eth, filters, {
        ...options,
        wholeBlocks: true,
        paused$,
        onCheckpoint: (checkpoint) => subscriber.next({ type: 'moved on', checkpoint }),
      }).subscribe({
        next,
        error: (error: unknown) => subscriber.error(error),
        complete: () => subscriber.complete(),
      });
    });
  return pacedStream(open);
}
