import type { BlockPlace, LiveSpan, LiveView, Mark } from '@millrace/chain/internal';
import { Observable, Subject, type Subscription } from 'rxjs';
import type { RpcLog } from '../records.js';
import type { Pattern } from './pattern.js';
import type { RecentBlock } from './recent-block.js';
import {
  createRecentBlocks,
  type RecentBlocks,
  type RecentBlocksOptions,
  WINDOW_BLOCKS,
} from './recent-blocks.js';
import { withTimestamp } from './timestamps.js';
import { createWatchers, type Watcher } from './watchers.js';

/** How far the chain may move on during the last range, and the rest still be read block by block. */
const HANDOVER_BLOCKS = 32;
/** Fewer blocks than this are not worth a range and the lookups that tie it to the chain. */
const SMALLEST_SPAN = 4;

export type OpenLiveView = (patterns: readonly Pattern[], timestamps: boolean) => LiveView<RpcLog>;

/** What a watcher has in the blocks from `start` on, up to the height `last`. */
function spanOf(
  blocks: readonly RecentBlock[],
  start: number,
  base: BlockPlace,
  last: number,
  logsIn: (block: RecentBlock) => RpcLog[] | undefined,
): Omit<LiveSpan<RpcLog>, 'correctedHeight'> {
  const found: { number: number; hash: string; records: RpcLog[] }[] = [];
  let to = base.number;
  let auditedTo = base.number;
  let end: Mark | undefined;
  let index = start;
  for (; index < blocks.length; index++) {
    const block = blocks[index] as RecentBlock;
    const { number, hash } = block.header;
    const isAllAudited = auditedTo === to;
    // Any heights between two blocks were skipped by the chain.
    to = Math.max(to, Math.min(last, number - 1));
    if (isAllAudited) auditedTo = to;
    if (number > last || block.state === 'unread') break;
    const records = logsIn(block);
    if (records) found.push({ number, hash, records });
    to = number;
    if (!isAllAudited || block.state !== 'audited') continue;
    auditedTo = number;
    end = [number, hash];
  }
  const hasMore = blocks.slice(index).some(logsIn);
  return { blocks: found, to, auditedTo, end, hasMore };
}

/** Gives each subscriber its view of the newest blocks, which are followed while any is near them. */
export function createLiveViews(
  options: Omit<RecentBlocksOptions, 'watchers'>,
  spanDepth: () => number,
): OpenLiveView {
  const { tracker } = options;
  const watchers = createWatchers();
  let recent: RecentBlocks | undefined;
  let running: Subscription | undefined;

  function join(watcher: Watcher): RecentBlocks {
    if (!watchers.all.has(watcher)) {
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

  return (patterns, timestamps) => {
    const watcher: Watcher = {
      patterns,
      news$: new Subject(),
      coveredFrom: Infinity,
      place: undefined,
      correctedHeight: undefined,
      lateHeight: undefined,
    };
    let hasLeft = false;

    function logsIn({ byWatcher, header }: RecentBlock): RpcLog[] | undefined {
      const logs = byWatcher.get(watcher);
      // A copy, since pushes may add to the list while the subscriber is paused.
      return logs && (timestamps ? withTimestamp(logs, header) : logs.slice());
    }

    function read(base: BlockPlace, last: number, isPastSpans: boolean): ReturnType<LiveView<RpcLog>['read']> {
      const behind = (tracker.tip()?.number ?? Infinity) - base.number;
      const { place } = watcher;
      const isAtPlace = place?.number === base.number && place.hash === base.hash;
      if (hasLeft || (behind > WINDOW_BLOCKS && !isAtPlace)) return 'outside';
      const { blocks, cover } = join(watcher);
      const first = blocks[0]?.header;
      const top = blocks.at(-1)?.header;
      if (!first || !top || base.number > top.number) return 'outside';

      const isBelowWindow = base.number < first.number - 1;
      if (!isAtPlace && (isBelowWindow || base.number + 1 < watcher.coveredFrom)) {
        const slack = isPastSpans ? HANDOVER_BLOCKS : SMALLEST_SPAN;
        if (behind > spanDepth() + slack) return 'outside';
        cover(watcher, base.number + 1);
        return 'pending';
      }
      if (isBelowWindow && last < first.number) return 'outside';
      const start = blocks.findLastIndex(({ header }) => header.number <= base.number) + 1;
      const rightHash = blocks[start]?.header.parentHash ?? top.hash;
      if (!isBelowWindow && base.hash && base.hash !== rightHash) return 'diverged';

      const span = spanOf(blocks, start, base, last, logsIn);
      const { correctedHeight } = watcher;
      watcher.correctedHeight = undefined;
      watcher.place = span.end ? { number: span.end[0], hash: span.end[1] } : base;
      return { ...span, correctedHeight };
    }

    return {
      read,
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
      isOrphan: (hash) => !!recent?.isOrphan(hash),
      takeLateCorrection() {
        const height = watcher.lateHeight;
        if (height !== undefined)
          Object.assign(watcher, { lateHeight: undefined, correctedHeight: undefined });
        return height;
      },
    };
  };
}
