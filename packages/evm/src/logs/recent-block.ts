import { Subscription } from 'rxjs';
import type { EvmHeader, RpcLog } from '../records.js';
import { insertLog, isSameSequence } from './order.js';
import { withTimestamp } from './timestamps.js';
import type { Share, Watcher, Watchers } from './watchers.js';

/** One of the newest blocks, with the logs that a client's streams want of it. */
export interface RecentBlock {
  readonly header: EvmHeader;
  /** When a reply about it starts to count. */
  readonly settlesAt: number;
  /** No log of an `'unread'` block is delivered, since some may be missing. */
  state: 'unread' | 'unaudited' | 'audited';
  /** Whether it has ever passed an audit, so that a later change may be news to a watcher above it. */
  hasPassed: boolean;
  logs: RpcLog[];
  shares: Map<Watcher, Share>;
  auditing: Subscription;
}

export function createRecentBlock(
  header: EvmHeader,
  settlesAt: number,
  isPushed: boolean,
): RecentBlock {
  const state = isPushed ? 'unaudited' : 'unread';
  return {
    header,
    settlesAt,
    state,
    hasPassed: false,
    logs: [],
    shares: new Map(),
    auditing: Subscription.EMPTY,
  };
}

function addToShare({ header, shares }: RecentBlock, watcher: Watcher, given: RpcLog): void {
  const log = watcher.timestamps ? withTimestamp(given, header) : given;
  const { number, hash } = header;
  const before = shares.get(watcher);
  let share = before;
  if (!share || share.isHandedOut) {
    // Most lists hold one log, and one that starts empty would reserve room for seventeen.
    share = { number, hash, records: before ? [...before.records] : [log], isHandedOut: false };
    shares.set(watcher, share);
    watcher.additions?.push(share);
  }
  if (before) insertLog(share.records, log);
  const isAtEnd = number >= watcher.newestHeight && share.records.at(-1) === log;
  if (isAtEnd) watcher.newestHeight = number;
  else watcher.additions = undefined;
}

/** Adds a pushed log, and gives the watchers for whom it is new. */
export function addLog(block: RecentBlock, log: RpcLog, watchers: Watchers): Watcher[] {
  const wanting = watchers.of(log);
  if (!wanting.length || !insertLog(block.logs, log)) return [];
  for (const watcher of wanting) addToShare(block, watcher, log);
  return wanting;
}

/** Replaces a block's logs, and gives the watchers whose own have changed. */
export function replaceLogs(
  block: RecentBlock,
  logs: readonly RpcLog[],
  watchers: Watchers,
): Watcher[] {
  const before = block.shares;
  block.logs = [...logs];
  block.shares = new Map();
  for (const log of logs) {
    for (const watcher of watchers.of(log)) {
      watcher.additions = undefined;
      addToShare(block, watcher, log);
    }
  }
  const hasChanged = (watcher: Watcher): boolean =>
    !isSameSequence(before.get(watcher)?.records ?? [], block.shares.get(watcher)?.records ?? []);
  return [...new Set([...before.keys(), ...block.shares.keys()])].filter(hasChanged);
}
