// The history of log streams. The cursor asks for one span of blocks after another, and this plans
// each: how wide it is, and which endpoint is asked first.
import {
  missingBlockError,
  type PlannedSpan,
  type Span,
  type SpanFetcher,
  task,
  type Tracker,
} from '@millrace/chain/internal';
import { type Observable, timer } from 'rxjs';
import { blockAtOrBelowOn, type HeaderLookups } from '../blocks/headers.js';
import { ask, orderFor, withLoad } from '../endpoints/ask.js';
import type { PoolMember } from '../endpoints/health.js';
import type { Node } from '../endpoints/node.js';
import type { Pool } from '../endpoints/pool.js';
import { forEachConcurrently } from '../for-each-concurrently.js';
import type { EvmHeader, RpcLog } from '../records.js';
import { createBatcher } from './batch.js';
import { mergeFilters } from './merge-filters.js';
import type { Pattern } from './pattern.js';
import { type RangeLogs, rangeLogsOn, type RangeQuery } from './range-logs.js';
import { createSpanSizer } from './span-size.js';
import { hasTimestamp, withTimestamp } from './timestamps.js';

/**
 * Behind a balancer, a node that lags answers for a range that it lacks as if it had no logs. So
 * spans stay this many blocks below the head, and on a fast chain many more.
 */
const USUAL_DEPTH = 16;
const FAST_CHAIN_DEPTH = 96;
/** A chain counts as fast once a span has ended in a block that is younger than this. */
const MIN_AGE_SECONDS = 30;

/** History for all log streams of a client. */
export interface LogSpans {
  readonly depth: () => number;
  readonly fetcherFor: (patterns: readonly Pattern[], timestamps: boolean) => SpanFetcher<RpcLog>;
}

interface BlockLogs {
  readonly number: number;
  readonly hash: string;
  readonly records: RpcLog[];
}

function groupByBlock(logs: readonly RpcLog[]): BlockLogs[] {
  const blocks: BlockLogs[] = [];
  for (const log of logs) {
    const block = blocks.at(-1);
    if (block?.number === log.blockNumber) block.records.push(log);
    else blocks.push({ number: log.blockNumber, hash: log.blockHash, records: [log] });
  }
  return blocks;
}

/** Looks up the header of each block whose logs came without a timestamp. */
function withTimestamps(span: Span<RpcLog>, headers: HeaderLookups): Observable<Span<RpcLog>> {
  return task(async (wait) => {
    const blocks = [...span.blocks];
    await forEachConcurrently(wait, blocks.entries(), async ([index, block]) => {
      if (block.records.every(hasTimestamp)) return;
      const header = await wait(headers.at(block.number));
      if (header === 'skipped' || header?.hash !== block.hash) {
        throw missingBlockError('logs', block.number);
      }
      const records = block.records.map((log) => withTimestamp(log, header));
      blocks[index] = { ...block, records };
    });
    return { ...span, blocks };
  });
}

/** Under a quorum, a range counts only if the others agree on its last block and each that has logs. */
async function agreedLogsOn(
  node: Node,
  headers: HeaderLookups,
  query: RangeQuery,
): Promise<RangeLogs | null> {
  const range = await rangeLogsOn(node, query);
  if (!headers.quorum || range?.to === undefined) return range;
  const end = await blockAtOrBelowOn(node, range.to);
  if (!end) return null;
  const heightsByHash = new Map(range.logs.map((log) => [log.blockHash, log.blockNumber]));
  heightsByHash.set(end.hash, end.number);
  const disputed: number[] = [];
  await forEachConcurrently(node.wait, heightsByHash, async ([hash, height]) => {
    if (disputed.length) return;
    const agreed = await node.wait(headers.at(height));
    if (agreed === 'skipped' || agreed?.hash !== hash) disputed.push(height);
  });
  return disputed.length ? null : range;
}

export function createLogSpans(
  pool: Pool,
  headers: HeaderLookups,
  tracker: Tracker<EvmHeader>,
): LogSpans {
  const batched = createBatcher<RangeLogs>();
  /** The endpoint for each height, kept for a moment so that streams at one height share a call. */
  const chosen = new Map<number, PoolMember>();
  let depth = USUAL_DEPTH;

  /** Gives `false` once, on finding that the chain is fast. Spans then stay further from the head. */
  function isOldEnough(timestamp: number): boolean {
    const ageSeconds = (tracker.tip()?.timestamp ?? Infinity) - timestamp;
    if (ageSeconds >= MIN_AGE_SECONDS || depth === FAST_CHAIN_DEPTH) return true;
    depth = FAST_CHAIN_DEPTH;
    return false;
  }

  function endpointFor(from: number): PoolMember {
    if (!chosen.size) timer(0).subscribe(() => chosen.clear());
    const [best] = orderFor(pool, from) as [PoolMember];
    const member = chosen.get(from) ?? best;
    chosen.set(from, member);
    return member;
  }

  function fetcherFor(patterns: readonly Pattern[], timestamps: boolean): SpanFetcher<RpcLog> {
    const sizer = createSpanSizer(pool.options.maxFrameBytes);

    function plan(from: number, last: number, finalHeight: number): PlannedSpan<RpcLog> {
      const member = endpointFor(from);
      const to = Math.min(from + sizer.sizeFor(member.traits) - 1, last);
      const query = { from, to, isFinal: to <= finalHeight, isOldEnough };
      const fetch = (all: readonly Pattern[]): Observable<RangeLogs | null> => {
        const merged = mergeFilters(all);
        return ask(pool, (node) => agreedLogsOn(node, headers, { ...query, merged }), from, member);
      };

      const span$ = task(async (wait) => {
        const range$ = batched(JSON.stringify(query), patterns, fetch);
        const range = await wait(withLoad(member, range$));
        if (!range) throw missingBlockError('logs', from, 'logs');
        if (range.density !== undefined) sizer.noteDensity(range.density);
        if (range.to === undefined) return undefined;
        sizer.noteAnswered(range.to - from + 1);
        const { parentHash, end } = range;
        const span = { to: range.to, parentHash, end, blocks: groupByBlock(range.logs) };
        return timestamps ? wait(withTimestamps(span, headers)) : span;
      });
      return { to, span$ };
    }

    return { depth: () => depth, plan };
  }

  return { depth: () => depth, fetcherFor };
}
