import type { Checkpoint, Rollback } from '@millrace/chain';
import { task, type Wait } from '@millrace/chain/internal';
import type { PacedStream } from '@millrace/core';
import { createValve, pacedStream, pauseWhile } from '@millrace/core/provider';
import {
  filter,
  finalize,
  ignoreElements,
  NEVER,
  Observable,
  Subject,
  type Subscriber,
  takeUntil,
} from 'rxjs';
import type { Evm } from '../evm.js';
import { logsMatchingAny } from '../internals.js';
import type { LogOptions } from '../options.js';
import type { EvmLog } from '../records.js';
import { filtersOf, type EventPlan } from './contracts.js';
import { createFactoryReader } from './factory-reader.js';
import { type LogStep, stepsOf } from './steps.js';

type Change = EvmLog | Rollback;

/**
 * The checkpoint to offer after a step. There is none if the step's last change already carries it.
 */
function checkpointLeftBy(step: LogStep, changes: readonly Change[]): Checkpoint | undefined {
  if (step.type === 'rollback') return undefined;
  if (step.type === 'moved on') return step.checkpoint;
  return changes.at(-1) === step.logs.at(-1) ? undefined : step.checkpoint;
}

/**
 * The events of contracts among which are a factory's children. The node is asked for the children's
 * events from any address, so one filter serves any number of them, and never has to change.
 */
export function followFactories(
  eth: Evm,
  plan: EventPlan,
  options: LogOptions,
): PacedStream<Change> {
  const filters = filtersOf([...plan.routes, ...plan.creations]);
  // Nothing is subscribed to here. It makes a malformed option throw at once.
  logsMatchingAny(eth, filters, options);
  // Closing the client completes a search for children early. The stream must end there, and not go
  // on as if it knew them all.
  const closed$ = eth.status$.pipe(filter(({ state }) => state === 'closed'));

  function subscribe(subscriber: Subscriber<Change>, loopPaused$: Observable<boolean>): void {
    const pauseChanges$ = new Subject<boolean>();
    const valve = createValve((isPaused) => pauseChanges$.next(isPaused));
    const steps = stepsOf(eth, filters, options)[Symbol.asyncIterator]();
    const deliver = (change: Change): void => subscriber.next(change);

    async function follow(wait: Wait): Promise<void> {
      const read = createFactoryReader(eth, plan, options, wait);
      let emitted = 0;
      for (;;) {
        const next = await wait(steps.next());
        if (next.done) return;
        const changes = await read(next.value);
        for (const change of changes) {
          while (valve.isPaused()) await wait(pauseChanges$);
          emitted++;
          valve.emit(deliver, change);
        }

        const checkpoint = checkpointLeftBy(next.value, changes);
        if (!checkpoint || !options.onCheckpoint) continue;
        // A loop that is still busy with the last event must not be told to store what follows it.
        while (valve.isPaused()) await wait(pauseChanges$);
        if (!subscriber.closed) options.onCheckpoint(checkpoint, emitted);
      }
    }

    const run$ = task(follow).pipe(
      ignoreElements(),
      takeUntil(pauseWhile(valve, loopPaused$)),
      takeUntil(pauseWhile(valve, options.paused$ ?? NEVER)),
      takeUntil(closed$),
      finalize(() => void steps.return?.()),
    );
    valve.attach(() => run$.subscribe(subscriber), subscriber);
  }

  return pacedStream(
    (loopPaused$) => new Observable((subscriber) => subscribe(subscriber, loopPaused$)),
  );
}
