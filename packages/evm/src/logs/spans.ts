import {
  notGiven,
  type PlannedSpan,
  type Span,
  type SpanFetcher,
  task,
  type Tracker,
} from '@millrace/chain/internal';
import { type Observable, timer } from 'rxjs';
import { blockAtOrBelowOn, type Headers } from '../blocks/headers.js';
import { forEachOf } from '../blocks/receipts.js';
import { roundDown } from '../endpoints/adaptive-limit.js';
import { ask, type Node, orderFor, withLoad } from '../endpoints/ask.js';
import type { Member } from '../endpoints/health.js';
import type { Pool } from '../endpoints/pool.js';
import { wouldTie } from '../quirks/reply-caps.js';
import type { EvmHeader, RpcLog } from '../records.js';
import { createBatcher } from './batch.js';
import { mergeFilters } from './merge-filters.js';
import type { Pattern } from './pattern.js';
import { type RangeLogs, rangeLogsOn, type RangeQuery } from './range-logs.js';
import { hasTimestamp, withTimestamp } from './timestamps.js';

const FIRST_SPAN = 20;
/** A span is at most this many times as wide as the widest that has been answered. */
const MAX_GROWTH = 50;
/** Spans aim at about this many logs, which bounds the frame and the memory. */
const LOGS_PER_SPAN = 1500;
/** Generous, since a reply that overruns `maxFrameBytes` costs the connection. */
const BYTES_PER_LOG = 2000;

/**
 * Behind a balancer, a node that lags answers for a range that it lacks as if it had no logs. So
 * spans stay this many blocks below the head, and on a fast chain many more.
 */
const USUAL_DEPTH = 16;
const FAST_CHAIN_DEPTH = 96;
const MIN_AGE_SECONDS = 30;

/** History for all log streams of a client. */
export interface LogSpans {
  readonly depth: () => number;
  readonly fetcherFor: (patterns: readonly Pattern[], timestamps: boolean) => SpanFetcher<RpcLog>;
}

function groupByBlock(
  logs: readonly RpcLog[],
): { number: number; hash: string; records: RpcLog[] }[] {
  const blocks: { number: number; hash: string; records: RpcLog[] }[] = [];
  for (const log of logs) {
    const block = blocks.at(-1);
    if (block?.number === log.blockNumber) block.records.push(log);
    else blocks.push({ number: log.blockNumber, hash: log.blockHash, records: [log] });
  }
  return blocks;
}

export function createLogSpans(
  pool: Pool,
  headers: Headers,
  tracker: Tracker<EvmHeader>,
): LogSpans {
  const batched = createBatcher<RangeLogs>();
  const mostLogs = Math.min(
    LOGS_PER_SPAN,
    (pool.options.maxFrameBytes ?? Infinity) / BYTES_PER_LOG,
  );
  /** Subscribers who stand at the same height at the same moment are given the same endpoint. */
  const chosen = new Map<number, Member>();
  let depth = USUAL_DEPTH;

  function isOldEnough(timestamp: number): boolean {
    const ageSeconds = (tracker.tip()?.timestamp ?? Infinity) - timestamp;
    if (ageSeconds >= MIN_AGE_SECONDS || depth === FAST_CHAIN_DEPTH) return true;
    depth = FAST_CHAIN_DEPTH;
    return false;
  }

  function endpointFor(from: number): Member {
    if (!chosen.size) timer(0).subscribe(() => chosen.clear());
    const [best] = orderFor(pool, from) as [Member];
    const member = chosen.get(from) ?? best;
    chosen.set(from, member);
    return member;
  }

  /** Looks up the header of each block whose logs came without a timestamp. */
  function withTimestamps(span: Span<RpcLog>): Observable<Span<RpcLog>> {
    return task(async (wait) => {
      const blocks = [...span.blocks];
      await forEachOf({ wait }, blocks.entries(), async ([index, block]) => {
        if (block.records.every(hasTimestamp)) return;
        const header = await wait(headers.at(block.number));
        if (header === 'skipped' || header?.hash !== block.hash)
          throw notGiven('logs', block.number);
        blocks[index] = {
          ...block,
          records: block.records.map((log) => withTimestamp(log, header)),
        };
      });
      return { ...span, blocks };
    });
  }

  /** Under a quorum, a range counts only if the others agree on its last block and each that has logs. */
  async function agreedLogsOn(node: Node, query: RangeQuery): Promise<RangeLogs | null> {
    const range = await rangeLogsOn(node, query);
    if (!headers.quorum || range?.to === undefined) return range;
    const end = await blockAtOrBelowOn(node, range.to);
    if (!end) return null;
    const claims = new Map(
      range.logs.map(({ blockHash, blockNumber }) => [blockHash, blockNumber]),
    );
    claims.set(end.hash, end.number);
    const disputed: number[] = [];
    await forEachOf(node, claims, async ([hash, height]) => {
      if (disputed.length) return;
      const agreed = await node.wait(headers.at(height));
      if (agreed === 'skipped' || agreed?.hash !== hash) disputed.push(height);
    });
    return disputed.length ? null : range;
  }

  function fetcherFor(patterns: readonly Pattern[], timestamps: boolean): SpanFetcher<RpcLog> {
    /** Logs a block, in the last reply. */
    let density = 0;
    let widest = FIRST_SPAN / MAX_GROWTH;

    function sizeFor({ traits }: Member): number {
      const aim = Math.min(mostLogs, traits.maxLogs / 2, traits.replyCap * 0.7);
      const wanted = roundDown(Math.min(aim / density, widest * MAX_GROWTH));
      const size = Math.min(wanted, traits.span.get());
      return size > 4 && wouldTie(traits, Math.round(size * density)) ? size - 1 : size;
    }

    function plan(from: number, last: number, finalHeight: number): PlannedSpan<RpcLog> {
      const member = endpointFor(from);
      const to = Math.min(from + sizeFor(member) - 1, last);
      const query = { from, to, isFinal: to <= finalHeight, isOldEnough };
      const fetch = (all: readonly Pattern[]): Observable<RangeLogs | null> => {
        const merged = mergeFilters(all);
        return ask(pool, (node) => agreedLogsOn(node, { ...query, merged }), from, member);
      };

      const span$ = task(async (wait) => {
        const range = await wait(withLoad(member, batched(JSON.stringify(query), patterns, fetch)));
        if (!range) throw notGiven('logs', from, 'logs');
        density = range.density ?? density;
        if (range.to === undefined) return undefined;
        widest = Math.max(widest, range.to - from + 1);
        const { parentHash, end } = range;
        const span = { to: range.to, parentHash, end, blocks: groupByBlock(range.logs) };
        return timestamps ? wait(withTimestamps(span)) : span;
      });
      return { to, span$ };
    }

    return { depth: () => depth, plan };
  }

  return { depth: () => depth, fetcherFor };
}
