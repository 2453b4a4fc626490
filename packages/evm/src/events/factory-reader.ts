import type { Rollback } from '@millrace/chain';
import { toRollback, type Wait } from '@millrace/chain/internal';
import { count, tap } from 'rxjs';
import type { Evm } from '../evm.js';
import { notifierOf } from '../internals.js';
import type { LogOptions } from '../options.js';
import type { EvmLog } from '../records.js';
import { createChildren } from './children.js';
import { filtersOf, type EventPlan } from './contracts.js';
import { asEvent, createEventRouter } from './event-router.js';
import { type BlockStep, type LogStep, stepsOf } from './steps.js';

const DEFAULT_REORG_WINDOW = 128;

/** Gives what to emit for each step of a stream, which it must be given in order. */
export type FactoryReader = (step: LogStep) => Promise<readonly (EvmLog | Rollback)[]>;

/**
 * Keeps one subscriber's set of children in step with its stream. A checkpoint could not hold them
 * all, so those made before the stream's first block are searched for on the chain. The search
 * waits for the first block that has a log. If a reorg later changes what the search read, it also
 * reverts that block, and the search is repeated.
 */
export function createFactoryReader(
  eth: Evm,
  { routes, creations }: EventPlan,
  { verify, concurrency, reorgWindow = DEFAULT_REORG_WINDOW }: LogOptions,
  wait: Wait,
): FactoryReader {
  const notify = notifierOf(eth);
  const children = createChildren(creations, notify);
  const decode = createEventRouter(routes, children.isFromChild, notify);
  const since = Math.min(...creations.map((creation) => creation.since));
  /** The stream's first block, up to which children were searched for. Absent while a search is due. */
  let first: { readonly height: number; readonly logCount: number } | undefined;
  let searchFrom = since;

  async function search(to: number): Promise<void> {
    if (to < searchFrom) return;
    const options = { from: searchFrom, to, verify, concurrency, reorgWindow };
    const follow = (step: LogStep): void => {
      if (step.type === 'logs') children.learn(step.logs);
      if (step.type === 'reverts') children.forgetFrom(step.height);
    };
    await wait(stepsOf(eth, filtersOf(creations), options).pipe(tap(follow), count()));
  }

  /** Forgets the children that a reorg from this height may have undone. */
  function undoFrom(height: number): void {
    if (!first || height > first.height) {
      children.forgetFrom(height);
      return;
    }
    // The stream says nothing of blocks below its first, and the fork may lie among them.
    searchFrom = Math.max(since, Math.min(height, first.height - reorgWindow));
    children.forgetFrom(searchFrom);
    first = undefined;
  }

  function eventsIn({ logs }: BlockStep): EvmLog[] {
    return logs.flatMap((log) => {
      const decoded = decode(log);
      return decoded ? [asEvent(log, decoded)] : [];
    });
  }

  async function apply(block: BlockStep): Promise<EvmLog[]> {
    if (!first) {
      await search(block.height);
      first = { height: block.height, logCount: block.logs.length };
    }
    // A child's constructor emits before its factory names it, so the whole block is read first.
    children.learn(block.logs);
    return eventsIn(block);
  }

  function revert(block: BlockStep): (EvmLog | Rollback)[] {
    const { height, logs, checkpoint } = block;
    // A stream that resumed inside this block cannot tell which of the earlier logs were emitted as
    // events, as its search may have read the new branch already. So it rolls the whole block back.
    const hasEarlierLogs = !first || (height === first.height && logs.length > first.logCount);
    const changes = hasEarlierLogs
      ? [toRollback(height, height, () => checkpoint)]
      : eventsIn(block);
    undoFrom(height);
    return changes;
  }

  return async (step) => {
    switch (step.type) {
      case 'logs':
        return apply(step);
      case 'reverts':
        return revert(step);
      case 'rollback':
        undoFrom(step.rollback.from);
        return [step.rollback];
      case 'moved on':
        return [];
    }
  };
}
