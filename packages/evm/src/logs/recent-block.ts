import { Subscription } from 'rxjs';
import type { EvmHeader, RpcLog } from '../records.js';
import { insertLog, isSameSequence } from './order.js';
import { withTimestamp } from './timestamps.js';
import type { WatcherLogs, Watcher, Watchers } from './watchers.js';

export type BlockState =
  /** Pushes do not cover it, so none of its logs is delivered until a call has fetched them. */
  | 'unread'
  /** Its logs are delivered, but the audit may still correct them. */
  | 'unaudited'
  | 'audited';

/** One of the newest blocks, with the logs that a client's streams want of it. */
export interface RecentBlock {
  readonly header: EvmHeader;
  /** The time from which the node should have indexed it, so that a reply can pass the audit. */
  readonly settlesAt: number;
  state: BlockState;
  /** Whether it has ever passed an audit. A change after that is a late correction. */
  hasPassed: boolean;
  /** In chain order, each once. */
  logs: RpcLog[];
  /** The same logs, for each watcher that wants any. */
  logsByWatcher: Map<Watcher, WatcherLogs>;
  /** Its audit, while one is running. */
  auditing: Subscription;
}

export function createRecentBlock(header: EvmHeader, settlesAt: number): RecentBlock {
  return {
    header,
    settlesAt,
    state: 'unread',
    hasPassed: false,
    logs: [],
    logsByWatcher: new Map(),
    auditing: Subscription.EMPTY,
  };
}

function withLog(logs: readonly RpcLog[], log: RpcLog): RpcLog[] {
  const copy = [...logs];
  insertLog(copy, log);
  return copy;
}

/** Adds a log to the watcher's own list for the block, and keeps its `additions` true to that. */
function addForWatcher(
  { header, logsByWatcher }: RecentBlock,
  watcher: Watcher,
  given: RpcLog,
): void {
  const log = watcher.timestamps ? withTimestamp(given, header) : given;
  const { number, hash } = header;
  let own = logsByWatcher.get(watcher);
  if (own && !own.isHandedOut) {
    insertLog(own.records, log);
  } else {
    const records = own ? withLog(own.records, log) : [log];
    own = { number, hash, records, isHandedOut: false };
    logsByWatcher.set(watcher, own);
    watcher.additions?.push(own);
  }
  // A log that lands before one that the watcher already has is no mere addition.
  const isAtEnd = number >= watcher.newestHeight && own.records.at(-1) === log;
  if (isAtEnd) watcher.newestHeight = number;
  else watcher.additions = undefined;
}

/** Adds a pushed log, and gives the watchers for whom it is new. */
export function addLog(block: RecentBlock, log: RpcLog, watchers: Watchers): Watcher[] {
  const wanting = watchers.of(log);
  if (!wanting.length) return [];
  const isNew = insertLog(block.logs, log);
  if (!isNew) return [];
  for (const watcher of wanting) addForWatcher(block, watcher, log);
  return wanting;
}

/** Replaces a block's logs, and gives the watchers whose own have changed. */
export function replaceLogs(
  block: RecentBlock,
  logs: readonly RpcLog[],
  watchers: Watchers,
): Watcher[] {
  const before = block.logsByWatcher;
  block.logs = [...logs];
  block.logsByWatcher = new Map();
  for (const log of logs) {
    for (const watcher of watchers.of(log)) {
      watcher.additions = undefined;
      addForWatcher(block, watcher, log);
    }
  }
  const after = block.logsByWatcher;
  const hasChanged = (watcher: Watcher): boolean =>
    !isSameSequence(before.get(watcher)?.records ?? [], after.get(watcher)?.records ?? []);
  const concerned = new Set([...before.keys(), ...after.keys()]);
  return [...concerned].filter(hasChanged);
}
