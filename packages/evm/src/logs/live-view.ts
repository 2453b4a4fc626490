// How one subscriber's cursor reads the window of recent blocks. The cursor, in `@millrace/chain`,
// turns what it reads into records, reverts and checkpoints.
import type { Additions, BlockPlace, LiveSpan, LiveView } from '@millrace/chain/internal';
import { Observable, type Subscription } from 'rxjs';
import type { EvmHeader, RpcLog } from '../records.js';
import type { Pattern } from './pattern.js';
import type { RecentBlock } from './recent-block.js';
import { createRecentBlocks, type RecentBlocks, WINDOW_BLOCKS } from './recent-blocks.js';
import {
  createWatcher,
  createWatchers,
  type Watcher,
  type WatcherLogs,
  type Watchers,
} from './watchers.js';
import type { WindowOptions } from './window-options.js';

/**
 * The chain moves on while a stream fetches its last range. The window reaches back this many
 * blocks further for such a stream, so that it does not need range after range.
 */
const HANDOVER_BLOCKS = 32;
/** Fewer blocks than this are not worth a range and the lookups that tie it to the chain. */
const SMALLEST_SPAN = 4;

export type OpenLiveView = (patterns: readonly Pattern[], timestamps: boolean) => LiveView<RpcLog>;

/** The window of recent blocks, which is kept up only while it has a watcher. */
interface SharedWindow {
  readonly watchers: Watchers;
  /** Absent while there is no watcher. */
  readonly current: () => RecentBlocks | undefined;
  /** Adds the watcher if it is new, and starts the window if it is the first. */
  readonly join: (watcher: Watcher) => RecentBlocks;
  readonly leave: (watcher: Watcher) => void;
}

type ReadResult = ReturnType<LiveView<RpcLog>['read']>;

/**
 * Hands a watcher its logs from the block at index `start` on. It stops after the height `last`, or
 * before the first unread block. `auditedTo` stops sooner, before the first that is not audited.
 */
function takeSpan(
  watcher: Watcher,
  blocks: readonly RecentBlock[],
  start: number,
  baseHeight: number,
  last: number,
): LiveSpan<RpcLog> {
  const taken: WatcherLogs[] = [];
  let to = baseHeight;
  let auditedTo = baseHeight;
  let newestAudited: EvmHeader | undefined;
  let index = start;
  for (; index < blocks.length; index++) {
    const { header, state, logsByWatcher } = blocks[index] as RecentBlock;
    const isAuditedSoFar = auditedTo === to;
    // Any heights between two blocks were skipped by the chain.
    to = Math.max(to, Math.min(last, header.number - 1));
    if (isAuditedSoFar) auditedTo = to;
    if (header.number > last || state === 'unread') break;
    const own = logsByWatcher.get(watcher);
    if (own) {
      own.isHandedOut = true;
      taken.push(own);
    }
    to = header.number;
    if (!isAuditedSoFar || state !== 'audited') continue;
    auditedTo = to;
    newestAudited = header;
  }
  const end = newestAudited && ([newestAudited.number, newestAudited.hash] as const);
  const hasMore = blocks.slice(index).some((block) => block.logsByWatcher.has(watcher));
  return { blocks: taken, to, auditedTo, end, hasMore, correctedHeight: watcher.correctedHeight };
}

/** Hands a watcher the logs that simply follow those of its last read, if nothing else has changed. */
function takeAdditions(
  watcher: Watcher,
  recent: RecentBlocks | undefined,
): Additions<RpcLog> | undefined {
  const { additions: blocks, lastAudited } = watcher;
  const audited = recent?.auditedEnd();
  if (!blocks?.[0] || !lastAudited || audited === 'unread') return undefined;
  if (audited) {
    const height = audited[0];
    // Additions are handed over as unaudited, so any that have passed already need a full read.
    if (height >= blocks[0].number) return undefined;
    if (height > lastAudited.number) watcher.lastAudited = { number: height, hash: audited[1] };
  }
  for (const own of blocks) own.isHandedOut = true;
  watcher.additions = [];
  return { blocks, audited };
}

/** The cursor redoes all from a late correction on, so no other correction is left to report. */
function takeLateCorrection(watcher: Watcher): number | undefined {
  const height = watcher.lateHeight;
  if (height === undefined) return undefined;
  watcher.lateHeight = undefined;
  watcher.correctedHeight = undefined;
  return height;
}

function shareWindow(options: Omit<WindowOptions, 'watchers'>): SharedWindow {
  const watchers = createWatchers();
  let recent: RecentBlocks | undefined;
  let running: Subscription | undefined;

  function join(watcher: Watcher): RecentBlocks {
    if (!watchers.all.has(watcher)) {
      // The blocks that are already there were read without this watcher's filters.
      watcher.coveredFrom = (recent?.blocks.at(-1)?.header.number ?? Infinity) + 1;
      watchers.add(watcher);
    }
    if (recent) return recent;
    const started = createRecentBlocks({ ...options, watchers });
    recent = started;
    running = started.run$.subscribe({
      error(error: unknown) {
        for (const { news$ } of [...watchers.all]) news$.error(error);
      },
    });
    return started;
  }

  function leave(watcher: Watcher): void {
    watchers.remove(watcher);
    if (watchers.all.size) return;
    running?.unsubscribe();
    recent = undefined;
  }

  return { watchers, current: () => recent, join, leave };
}

/** Gives each subscriber its view of the newest blocks. Ranges stop `spanDepth` below the head. */
export function createLiveViews(
  options: Omit<WindowOptions, 'watchers'>,
  spanDepth: () => number,
): OpenLiveView {
  const { tracker } = options;
  const { watchers, current, join, leave } = shareWindow(options);

  /** Reads what follows `base`, the last block that the subscriber has, up to the height `last`. */
  function read(
    watcher: Watcher,
    base: BlockPlace,
    last: number,
    isPastSpans: boolean,
  ): ReadResult {
    const behind = (tracker.tip()?.number ?? Infinity) - base.number;
    const { lastAudited } = watcher;
    // A watcher that goes on from its last read has missed nothing, even if `base` has left the window.
    const isContinuing = lastAudited?.number === base.number && lastAudited.hash === base.hash;
    if (behind > WINDOW_BLOCKS && !isContinuing) return 'outside';
    const { blocks, cover } = join(watcher);
    const first = blocks[0]?.header;
    const top = blocks.at(-1)?.header;
    if (!first || !top || base.number > top.number) return 'outside';

    const isBelowWindow = base.number < first.number - 1;
    const isUncovered = isBelowWindow || base.number + 1 < watcher.coveredFrom;
    if (isUncovered && !isContinuing) {
      // The window lacks some of the watcher's logs. It fetches them, unless a range would do better.
      const slack = isPastSpans ? HANDOVER_BLOCKS : SMALLEST_SPAN;
      if (behind > spanDepth() + slack) return 'outside';
      cover(watcher, base.number + 1);
      return 'pending';
    }
    if (isBelowWindow && last < first.number) return 'outside';
    const start = blocks.findLastIndex(({ header }) => header.number <= base.number) + 1;
    // This is the hash that `base` must have. One that has none, as where a stream begins, fits any.
    const canonicalHash = blocks[start]?.header.parentHash ?? top.hash;
    if (!isBelowWindow && base.hash && base.hash !== canonicalHash) return 'diverged';

    const span = takeSpan(watcher, blocks, start, base.number, last);
    watcher.correctedHeight = undefined;
    watcher.lastAudited = span.end ? { number: span.end[0], hash: span.end[1] } : base;
    watcher.additions = [];
    watcher.newestHeight = span.blocks.at(-1)?.number ?? base.number + 1;
    return span;
  }

  return (patterns, timestamps) => {
    const watcher = createWatcher(patterns, timestamps);
    let hasLeft = false;

    return {
      read: (base, last, isPastSpans) =>
        hasLeft ? 'outside' : read(watcher, base, last, isPastSpans),
      takeAdditions: () => takeAdditions(watcher, current()),
      news$: new Observable((subscriber) => {
        watcher.news$.subscribe(subscriber);
        return () => {
          hasLeft = true;
          leave(watcher);
        };
      }),
      setAttentive(isAttentive) {
        if (isAttentive && !hasLeft) watchers.attentive.add(watcher);
        else watchers.attentive.delete(watcher);
      },
      isOrphan: (hash) => current()?.isOrphan(hash) ?? false,
      takeLateCorrection: () => takeLateCorrection(watcher),
    };
  };
}
