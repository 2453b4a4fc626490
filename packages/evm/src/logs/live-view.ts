import type { Additions, BlockPlace, LiveSpan, LiveView } from '@millrace/chain/internal';
import { Observable, Subject, type Subscription } from 'rxjs';
import type { EvmHeader, RpcLog } from '../records.js';
import type { WindowOptions } from './log-collector.js';
import type { Pattern } from './pattern.js';
import type { RecentBlock } from './recent-block.js';
import { createRecentBlocks, type RecentBlocks, WINDOW_BLOCKS } from './recent-blocks.js';
import { createWatchers, type Share, type Watcher } from './watchers.js';

/** How far the chain may move on during the last range, and the rest still be read block by block. */
const HANDOVER_BLOCKS = 32;
/** Fewer blocks than this are not worth a range and the lookups that tie it to the chain. */
const SMALLEST_SPAN = 4;

export type OpenLiveView = (patterns: readonly Pattern[], timestamps: boolean) => LiveView<RpcLog>;

/** What a watcher has in the blocks from the index `start` on, up to the height `last`. */
function spanOf(
  watcher: Watcher,
  blocks: readonly RecentBlock[],
  start: number,
  baseHeight: number,
  last: number,
): LiveSpan<RpcLog> {
  const shares: Share[] = [];
  let to = baseHeight;
  let auditedTo = baseHeight;
  let newestAudited: EvmHeader | undefined;
  let index = start;
  for (; index < blocks.length; index++) {
    const { header, state, shares: all } = blocks[index] as RecentBlock;
    const isAllAudited = auditedTo === to;
    // Any heights between two blocks were skipped by the chain.
    to = Math.max(to, Math.min(last, header.number - 1));
    if (isAllAudited) auditedTo = to;
    if (header.number > last || state === 'unread') break;
    const share = all.get(watcher);
    if (share) {
      share.isHandedOut = true;
      shares.push(share);
    }
    to = header.number;
    if (!isAllAudited || state !== 'audited') continue;
    auditedTo = to;
    newestAudited = header;
  }
  const end = newestAudited && ([newestAudited.number, newestAudited.hash] as const);
  const hasMore = blocks.slice(index).some((block) => block.shares.has(watcher));
  return { blocks: shares, to, auditedTo, end, hasMore, correctedHeight: watcher.correctedHeight };
}

/** Gives each subscriber its view of the newest blocks, which are followed while any is near them. */
export function createLiveViews(
  options: Omit<WindowOptions, 'watchers'>,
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
      timestamps,
      news$: new Subject(),
      coveredFrom: Infinity,
      place: undefined,
      additions: undefined,
      newestHeight: -1,
      correctedHeight: undefined,
      lateHeight: undefined,
    };
    let hasLeft = false;

    function read(
      base: BlockPlace,
      last: number,
      isPastSpans: boolean,
    ): ReturnType<LiveView<RpcLog>['read']> {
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

      const span = spanOf(watcher, blocks, start, base.number, last);
      watcher.correctedHeight = undefined;
      watcher.place = span.end ? { number: span.end[0], hash: span.end[1] } : base;
      watcher.additions = [];
      watcher.newestHeight = span.blocks.at(-1)?.number ?? base.number + 1;
      return span;
    }

    function takeAdditions(): Additions<RpcLog> | undefined {
      const { additions: blocks, place } = watcher;
      const audited = recent?.auditedEnd();
      if (!blocks?.[0] || !place || audited === 'unread') return undefined;
      if (audited && audited[0] >= blocks[0].number) return undefined;
      for (const share of blocks) share.isHandedOut = true;
      watcher.additions = [];
      if (audited && audited[0] > place.number)
        watcher.place = { number: audited[0], hash: audited[1] };
      return { blocks, audited };
    }

    return {
      read,
      takeAdditions,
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
