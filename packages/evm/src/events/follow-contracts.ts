import { checkpointOf, isRollback, type Rollback } from '@millrace/chain';
import type { PacedStream } from '@millrace/core';
import { pacedStream } from '@millrace/core/provider';
import { combineLatest, filter, map, type Observable, startWith } from 'rxjs';
import type { Evm } from '../evm.js';
import { logsMatchingAny, notifierOf } from '../internals.js';
import type { LogOptions } from '../options.js';
import type { EvmLog } from '../records.js';
import { filtersOf, type EventPlan } from './contracts.js';
import { asEvent, createEventRouter } from './event-router.js';

function eitherPaused(
  loop$: Observable<boolean>,
  own$: Observable<boolean> | undefined,
): Observable<boolean> {
  if (!own$) return loop$;
  return combineLatest([loop$, own$.pipe(startWith(false))]).pipe(
    map((states) => states.includes(true)),
  );
}

/** The events of contracts that are known from the start, so that each log can be judged alone. */
export function followContracts(
  eth: Evm,
  { routes }: EventPlan,
  options: LogOptions,
): PacedStream<EvmLog | Rollback> {
  const filters = filtersOf(routes);
  const decode = createEventRouter(routes, () => false, notifierOf(eth));
  // Nothing is subscribed to here. It makes a malformed option throw at once.
  logsMatchingAny(eth, filters, options);

  return pacedStream((loopPaused$) => {
    const { onCheckpoint } = options;
    let emitted = 0;

    /** Turns a log into its event in place, and tells whether there is anything to emit. */
    function accept(change: EvmLog | Rollback): boolean {
      if (!isRollback(change)) {
        const decoded = decode(change);
        if (!decoded) {
          // The consumer never sees this log, but may still store that it has been passed.
          onCheckpoint?.(checkpointOf(change), emitted);
          return false;
        }
        asEvent(change, decoded);
      }
      emitted++;
      return true;
    }

    return logsMatchingAny(eth, filters, {
      ...options,
      paused$: eitherPaused(loopPaused$, options.paused$),
      onCheckpoint: onCheckpoint && ((checkpoint) => onCheckpoint(checkpoint, emitted)),
    }).pipe(filter(accept));
  });
}
