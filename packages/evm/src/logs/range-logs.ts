import { type Mark, notGiven } from '@millrace/chain/internal';
import type { MillraceError } from '@millrace/core';
import { blockAtOn, blockAtOrBelowOn, latestOn } from '../blocks/headers.js';
import { forEachOf } from '../blocks/receipts.js';
import type { Node } from '../endpoints/ask.js';
import { isRefusal } from '../endpoints/server-error.js';
import { type RangeRefusal, readRangeRefusal } from '../quirks/named-limits.js';
import { refusePruned } from '../quirks/pruned-logs.js';
import { mayBeCut, noteCap } from '../quirks/reply-caps.js';
import type { RpcLog } from '../records.js';
import { blockLogsOn } from './block-logs.js';
import type { MergedFilters } from './merge-filters.js';
import { tidy } from './order.js';
import { matches, toPattern } from './pattern.js';
import { getLogs, type LogReply, MAX_RANGE_FILTERS, queryAll } from './query.js';

/** The limit that most nodes have, for a refusal that names none. */
const USUAL_MAX_LOGS = 10_000;
/** A range is not resent as it is: a reply that is too large costs the connection. */
const ONCE = { repeatable: false };

export interface RangeLogs {
  /** Absent if nothing was fetched, and the heights must be planned anew with what has been learned. */
  readonly to?: number;
  readonly logs: readonly RpcLog[];
  /** How many logs a block holds here, as far as this call showed. */
  readonly density?: number;
  readonly parentHash?: string;
  readonly end?: Mark;
}

const tooDense = (density: number): RangeLogs => ({ logs: [], density });

/** Whether the node holds more logs near either end of the range than this reply has. */
async function isCut(
  node: Node,
  { filter, logs }: LogReply,
  from: number,
  to: number,
): Promise<boolean> {
  // A log that is listed twice must not look like one more.
  const heights = tidy(logs).map(({ blockNumber }) => blockNumber);
  if (!heights.length) return false;
  const first = heights[0] as number;
  const last = heights.at(-1) as number;

  async function hasMore(fromBlock: number, toBlock: number): Promise<boolean> {
    if (fromBlock > toBlock) return false;
    const found = await getLogs(node, filter, { fromBlock, toBlock });
    if (!found) throw notGiven('logs', fromBlock, 'logs');
    const given = heights.filter((height) => height >= fromBlock && height <= toBlock);
    return tidy(found).length > given.length;
  }

  /** Asking again for the one block that fills the reply would be cut in the same place. */
  async function hasMoreInBlock(): Promise<boolean> {
    const header = await blockAtOn(node, first);
    const all = header && (await blockLogsOn(node, header, () => [filter]));
    if (!all) throw notGiven('logs', first, 'logs');
    const pattern = toPattern(filter);
    return all.filter((log) => matches(pattern, log)).length > heights.length;
  }

  const checks =
    first < last
      ? [hasMore(from, first), hasMore(last, to)]
      : [hasMore(from, first - 1), hasMore(last + 1, to), hasMoreInBlock()];
  return (await Promise.all(checks)).includes(true);
}

/** Drops the logs of orphans, which some nodes keep in their index beside the canonical ones. */
async function dropOrphans(node: Node, logs: RpcLog[]): Promise<RpcLog[] | null> {
  const { traits } = node.member;
  traits.keepsOrphans ||= logs.some((log, index) => {
    const before = logs[index - 1];
    return before?.blockNumber === log.blockNumber && before.blockHash !== log.blockHash;
  });
  if (!traits.keepsOrphans) return logs;
  const heights = new Set(logs.map(({ blockNumber }) => blockNumber));
  const canonical = new Set<string>();
  await forEachOf(node, heights, async (height) => {
    const header = await blockAtOn(node, height);
    if (header) canonical.add(header.hash);
  });
  return canonical.size === heights.size
    ? logs.filter(({ blockHash }) => canonical.has(blockHash))
    : null;
}

async function oneBlock(
  node: Node,
  merged: MergedFilters,
  height: number,
): Promise<RpcLog[] | null> {
  const header = await blockAtOrBelowOn(node, height);
  if (!header) return null;
  return header.number < height ? [] : blockLogsOn(node, header, merged);
}

/** Learns from a failed call for several blocks. Gives `undefined` if its size was not the cause. */
function learnFrom(
  node: Node,
  error: MillraceError,
  from: number,
  to: number,
): RangeLogs | undefined {
  const { member } = node;
  const size = to - from + 1;
  const refusal: RangeRefusal | undefined = readRangeRefusal(error, from, to);
  if (refusal?.of === 'logs') {
    const blocks = Math.min(refusal.blocks ?? Infinity, size / 2);
    member.traits.maxLogs = refusal.limit ?? member.traits.maxLogs;
    return tooDense((refusal.limit ?? USUAL_MAX_LOGS) / blocks);
  }
  const cause = error.cause as MillraceError | undefined;
  if (error.code === 'LIMIT_EXCEEDED' || cause?.code === 'LIMIT_EXCEEDED') {
    member.forgiveOverrun();
    member.traits.span.refused(size / 2);
    return { logs: [] };
  }
  // A timeout is a costly lesson, so the next try is much smaller.
  if (error.code === 'TIMEOUT' && error.sent) member.traits.span.refused(size / 4);
  // An error in words that we do not know may be about the size too.
  if (isRefusal(error)) member.traits.span.refused(size, refusal?.limit);
  return refusal && { logs: [] };
}

async function manyBlocks(
  node: Node,
  merged: MergedFilters,
  from: number,
  to: number,
): Promise<RangeLogs | null> {
  const { traits } = node.member;
  const size = to - from + 1;
  let replies: LogReply[] | null;
  try {
    replies = await queryAll(
      node,
      merged,
      MAX_RANGE_FILTERS,
      { fromBlock: from, toBlock: to },
      ONCE,
    );
  } catch (cause) {
    const error = cause as MillraceError;
    const lesson = learnFrom(node, error, from, to);
    if (lesson) return lesson;
    const isCutOff = error.code === 'TIMEOUT' || error.code === 'DISCONNECTED';
    throw isCutOff ? Object.assign(error, { retryable: true }) : error;
  }
  if (!replies) return null;
  traits.span.accepted(size);

  for (const reply of replies) {
    const count = reply.logs.length;
    if (!mayBeCut(traits, count, false)) continue;
    if (count !== traits.replyCap && !(await isCut(node, reply, from, to))) continue;
    noteCap(node, count);
    const blocks = new Set(reply.logs.map(({ blockNumber }) => blockNumber));
    const covered = Math.max(...blocks) - Math.min(...blocks) + 1;
    return tooDense(count / Math.min(covered, size / 2));
  }

  const given = replies.flatMap(({ logs }) => logs);
  const inRange = given.filter(({ blockNumber }) => blockNumber >= from && blockNumber <= to);
  const logs = await dropOrphans(node, tidy(inRange));
  const density = Math.max(...replies.map((reply) => reply.logs.length)) / size;
  return logs && { to, logs, density };
}

async function finalLogsOn(
  node: Node,
  merged: MergedFilters,
  from: number,
  to: number,
): Promise<RangeLogs | null> {
  let range: RangeLogs | null;
  if (from < to) range = await manyBlocks(node, merged, from, to);
  else {
    const logs = await oneBlock(node, merged, from);
    if (logs) node.member.traits.span.accepted(1);
    range = logs && { to, logs, density: logs.length };
  }
  // A reply that is missing altogether may be missing for the same reason.
  if (!range || range.to !== undefined) await refusePruned(node, from, to, range?.logs[0]);
  return range;
}

export interface RangeQuery {
  readonly merged: MergedFilters;
  readonly from: number;
  readonly to: number;
  /** Whether these blocks are too deep for any reorg. */
  readonly isFinal: boolean;
  /** Sees the last header of a range that is not final, and gives `false` if that is too new for a range. */
  readonly isOldEnough: (timestamp: number) => boolean;
}

/** The logs of a range of blocks from one node. It may stop short, at the node's own limit. */
export async function rangeLogsOn(node: Node, query: RangeQuery): Promise<RangeLogs | null> {
  const { merged, from } = query;
  const { traits } = node.member;
  const to = Math.min(query.to, from + traits.span.get() - 1);
  // A node that is behind answers for blocks that it lacks as if they had no logs.
  if (traits.height < to && (await latestOn(node)).number < to) return null;
  const { connections } = traits;
  const range = await (query.isFinal
    ? finalLogsOn(node, merged, from, to)
    : tiedLogsOn(node, query, to));
  // After a reconnect, the reply may be of another server than the one whose height was checked.
  return connections === traits.connections ? range : { logs: [] };
}

/** The logs of a range that a reorg could still reach, with the hashes that tie it to the chain. */
async function tiedLogsOn(node: Node, query: RangeQuery, to: number): Promise<RangeLogs | null> {
  const { merged, from } = query;
  // A range has no parent hashes. It is one branch if its last block is the same before and after.
  const end = await blockAtOrBelowOn(node, to);
  if (!end) return null;
  if (!query.isOldEnough(end.timestamp)) return { logs: [] };
  const [range, parent] = await Promise.all([
    finalLogsOn(node, merged, from, to),
    from > 0 ? blockAtOrBelowOn(node, from - 1) : { hash: '' },
  ]);
  if (range?.to === undefined) return range;
  const isUnchanged = (await blockAtOn(node, end.number))?.hash === end.hash;
  const newest = range.logs.at(-1);
  const isOfEnd = newest?.blockNumber !== end.number || newest.blockHash === end.hash;
  if (!parent || !isUnchanged || !isOfEnd) return null;
  return { ...range, parentHash: parent.hash, end: [end.number, end.hash] };
}
