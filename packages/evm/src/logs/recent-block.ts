import { Subscription } from 'rxjs';
import type { EvmHeader, RpcLog } from '../records.js';
import { insertLog, isSameSequence } from './order.js';
import type { Watcher, Watchers } from './watchers.js';

/** One of the newest blocks, with the logs that a client's streams want of it. */
export interface RecentBlock {
  readonly header: EvmHeader;
  /** When a reply about it starts to count. */
  readonly settlesAt: number;
  /** No log of an `'unread'` block is delivered, since some may be missing. */
  state: 'unread' | 'unaudited' | 'audited';
  logs: RpcLog[];
  byWatcher: Map<Watcher, RpcLog[]>;
  auditing: Subscription;
}

export function createRecentBlock(
  header: EvmHeader,
  settlesAt: number,
  isPushed: boolean,
): RecentBlock {
  const state = isPushed ? 'unaudited' : 'unread';
  return { header, settlesAt, state, logs: [], byWatcher: new Map(), auditing: Subscription.EMPTY };
}

function addTo(byWatcher: Map<Watcher, RpcLog[]>, watcher: Watcher, log: RpcLog): void {
  const logs = byWatcher.get(watcher);
  if (logs) insertLog(logs, log);
  else byWatcher.set(watcher, [log]);
}

/** Adds a pushed log, and gives the watchers for whom it is new. */
export function addLog(block: RecentBlock, log: RpcLog, watchers: Watchers): Watcher[] {
  const wanting = watchers.of(log);
  if (!wanting.length || !insertLog(block.logs, log)) return [];
  for (const watcher of wanting) addTo(block.byWatcher, watcher, log);
  return wanting;
}

/** Replaces a block's logs, and gives the watchers whose own have changed. */
export function replaceLogs(
  block: RecentBlock,
  logs: readonly RpcLog[],
  watchers: Watchers,
): Watcher[] {
  const before = block.byWatcher;
  const after = new Map<Watcher, RpcLog[]>();
  for (const log of logs) {
    for (const watcher of watchers.of(log)) addTo(after, watcher, log);
  }
  block.logs = [...logs];
  block.byWatcher = after;
  const involved = new Set([...before.keys(), ...after.keys()]);
  return [...involved].filter(
    (watcher) => !isSameSequence(before.get(watcher) ?? [], after.get(watcher) ?? []),
  );
}
