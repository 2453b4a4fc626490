// Fetches the logs of a range of blocks from one node, and checks that the reply is whole: not cut
// at a cap, not pruned, and all of one branch.
import { type BlockRef, missingBlockError } from '@millrace/chain/internal';
import type { MillraceError } from '@millrace/core';
import { blockAtOn, blockAtOrBelowOn, latestOn } from '../blocks/headers.js';
import type { Node } from '../endpoints/node.js';
import { isServerError } from '../endpoints/server-error.js';
import { forEachConcurrently } from '../for-each-concurrently.js';
import { readRangeRefusal } from '../quirks/named-limits.js';
import { throwIfPruned } from '../quirks/pruned-logs.js';
import { mayBeCut, noteCap } from '../quirks/reply-caps.js';
import type { RpcLog } from '../records.js';
import { blockLogsOn } from './block-logs.js';
import type { MergedFilters } from './merge-filters.js';
import { normalizeLogs } from './order.js';
import { matches, toPattern } from './pattern.js';
import { getLogs, type LogReply, MAX_RANGE_FILTERS, queryAll } from './query.js';

/** The limit that most nodes have, for a refusal that names none. */
const USUAL_MAX_LOGS = 10_000;
/**
 * A range is not resent after a disconnection, since the size of its reply may have been the cause.
 */
const SEND_ONCE = { repeatable: false };

/** What a node gave for a range. Without `to`, it only asks for the range to be planned anew. */
export interface RangeLogs {
  /** The last height that `logs` covers, which may be below the one that was asked for. */
  readonly to?: number;
  readonly logs: readonly RpcLog[];
  /** The number of logs in each block, on average, as far as this call showed. */
  readonly density?: number;
  /** The hash of the block below the range. It and `end` are absent for final history. */
  readonly parentHash?: string;
  /** The last block of the range. */
  readonly end?: BlockRef;
}

const PLAN_AGAIN: RangeLogs = { logs: [] };

/** Has the heights planned anew, in ranges that suit this many logs in each block. */
const tooDense = (density: number): RangeLogs => ({ ...PLAN_AGAIN, density });

/** Whether the node holds more logs near either end of the range than this reply has. */
async function isCut(
  node: Node,
  { filter, logs }: LogReply,
  from: number,
  to: number,
): Promise<boolean> {
  // A log that is listed twice must not look like one more.
  const heights = normalizeLogs(logs).map(({ blockNumber }) => blockNumber);
  if (!heights.length) return false;
  const first = heights[0] as number;
  const last = heights.at(-1) as number;

  async function hasMore(fromBlock: number, toBlock: number): Promise<boolean> {
    if (fromBlock > toBlock) return false;
    const found = await getLogs(node, filter, { fromBlock, toBlock });
    if (!found) throw missingBlockError('logs', fromBlock, 'logs');
    const given = heights.filter((height) => height >= fromBlock && height <= toBlock);
    return normalizeLogs(found).length > given.length;
  }

  /** Asking again for the one block that fills the reply would be cut in the same place. */
  async function hasMoreInBlock(): Promise<boolean> {
    const header = await blockAtOn(node, first);
    const all = header && (await blockLogsOn(node, header, () => [filter]));
    if (!all) throw missingBlockError('logs', first, 'logs');
    const pattern = toPattern(filter);
    return all.filter((log) => matches(pattern, log)).length > heights.length;
  }

  // A node may keep either end of a reply, and may cut inside a block. So both ends are asked for
  // again, each with the outermost block that the reply has.
  const checks =
    first < last
      ? [hasMore(from, first), hasMore(last, to)]
      : [hasMore(from, first - 1), hasMore(last + 1, to), hasMoreInBlock()];
  return (await Promise.all(checks)).includes(true);
}

/** Whether sorted logs name two different blocks at one height. */
function hasRivalBlocks(logs: readonly RpcLog[]): boolean {
  return logs.some((log, index) => {
    const before = logs[index - 1];
    return before?.blockNumber === log.blockNumber && before.blockHash !== log.blockHash;
  });
}

/** Drops the logs of orphans, which some nodes keep in their index beside the canonical ones. */
async function dropOrphans(node: Node, logs: RpcLog[]): Promise<RpcLog[] | null> {
  const { traits } = node.member;
  traits.keepsOrphans ||= hasRivalBlocks(logs);
  if (!traits.keepsOrphans) return logs;
  const heights = new Set(logs.map(({ blockNumber }) => blockNumber));
  const canonical = new Set<string>();
  await forEachConcurrently(node.wait, heights, async (height) => {
    const header = await blockAtOn(node, height);
    if (header) canonical.add(header.hash);
  });
  if (canonical.size !== heights.size) return null;
  return logs.filter(({ blockHash }) => canonical.has(blockHash));
}

/** A range of one block is asked for as a block, which has more ways to fall back on. */
async function singleBlockLogsOn(
  node: Node,
  merged: MergedFilters,
  height: number,
): Promise<RpcLog[] | null> {
  const header = await blockAtOrBelowOn(node, height);
  if (!header) return null;
  const isSkipped = header.number < height;
  return isSkipped ? [] : blockLogsOn(node, header, merged);
}

/** Learns from a failed call for several blocks. Gives `undefined` if its size was not the cause. */
function learnFromFailure(
  node: Node,
  error: MillraceError,
  from: number,
  to: number,
): RangeLogs | undefined {
  const { member } = node;
  const size = to - from + 1;
  const refusal = readRangeRefusal(error, from, to);
  if (refusal?.of === 'logs') {
    // At most half as many blocks are taken to reach the limit, so that the next range is smaller.
    const blocks = Math.min(refusal.blocks ?? Infinity, size / 2);
    member.traits.maxLogs = refusal.limit ?? member.traits.maxLogs;
    return tooDense((refusal.limit ?? USUAL_MAX_LOGS) / blocks);
  }
  // A reply that overran `maxFrameBytes` shows as this error, or as the cause of a disconnection.
  const cause = error.cause as MillraceError | undefined;
  if (error.code === 'LIMIT_EXCEEDED' || cause?.code === 'LIMIT_EXCEEDED') {
    member.forgiveOverrun();
    member.traits.span.refused(size / 2);
    return PLAN_AGAIN;
  }
  // Each timeout costs a long wait, so the next try is much smaller.
  if (error.code === 'TIMEOUT' && error.sent) member.traits.span.refused(size / 4);
  // An error in words that we do not know may be about the size too.
  if (isServerError(error)) member.traits.span.refused(size, refusal?.limit);
  return refusal ? PLAN_AGAIN : undefined;
}

async function multiBlockLogsOn(
  node: Node,
  merged: MergedFilters,
  from: number,
  to: number,
): Promise<RangeLogs | null> {
  const { traits } = node.member;
  const size = to - from + 1;
  let replies: LogReply[] | null;
  try {
    const range = { fromBlock: from, toBlock: to };
    replies = await queryAll(node, merged, MAX_RANGE_FILTERS, range, SEND_ONCE);
  } catch (cause) {
    const error = cause as MillraceError;
    const replan = learnFromFailure(node, error, from, to);
    if (replan) return replan;
    const isCutOff = error.code === 'TIMEOUT' || error.code === 'DISCONNECTED';
    throw isCutOff ? Object.assign(error, { retryable: true }) : error;
  }
  if (!replies) return null;
  traits.span.accepted(size);

  for (const reply of replies) {
    const count = reply.logs.length;
    if (!mayBeCut(traits, count, 'range')) continue;
    const wasCut = count === traits.replyCap || (await isCut(node, reply, from, to));
    if (!wasCut) continue;
    noteCap(node, count);
    const heights = new Set(reply.logs.map(({ blockNumber }) => blockNumber));
    const blocksInReply = Math.max(...heights) - Math.min(...heights) + 1;
    return tooDense(count / Math.min(blocksInReply, size / 2));
  }

  const given = replies.flatMap(({ logs }) => logs);
  const inRange = given.filter(({ blockNumber }) => blockNumber >= from && blockNumber <= to);
  const logs = await dropOrphans(node, normalizeLogs(inRange));
  const density = Math.max(...replies.map((reply) => reply.logs.length)) / size;
  return logs && { to, logs, density };
}

/** The logs of a range, with no check that a reorg has left it alone. */
async function logsBetweenOn(
  node: Node,
  merged: MergedFilters,
  from: number,
  to: number,
): Promise<RangeLogs | null> {
  let range: RangeLogs | null;
  if (from < to) {
    range = await multiBlockLogsOn(node, merged, from, to);
  } else {
    const logs = await singleBlockLogsOn(node, merged, from);
    if (logs) node.member.traits.span.accepted(1);
    range = logs && { to, logs, density: logs.length };
  }
  const mustPlanAgain = range !== null && range.to === undefined;
  // Pruning can show as a reply that is empty at its start, or as no reply at all.
  if (!mustPlanAgain) await throwIfPruned(node, from, to, range?.logs[0]);
  return range;
}

export interface RangeQuery {
  readonly merged: MergedFilters;
  readonly from: number;
  readonly to: number;
  /** Whether these blocks are too deep for any reorg. */
  readonly isFinal: boolean;
  /**
   * Takes the time of the last block of a range that is not final. `false` has the range planned
   * anew, further from the head.
   */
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
    ? logsBetweenOn(node, merged, from, to)
    : tiedLogsOn(node, query, to));
  // After a reconnect, the reply may be of another server than the one whose height was checked.
  return connections === traits.connections ? range : PLAN_AGAIN;
}

/** The logs of a range that a reorg could still reach, with the hashes that tie it to the chain. */
async function tiedLogsOn(node: Node, query: RangeQuery, to: number): Promise<RangeLogs | null> {
  const { merged, from } = query;
  // A range has no parent hashes. It is one branch if its last block is the same before and after.
  const end = await blockAtOrBelowOn(node, to);
  if (!end) return null;
  if (!query.isOldEnough(end.timestamp)) return PLAN_AGAIN;
  const [range, parent] = await Promise.all([
    logsBetweenOn(node, merged, from, to),
    from > 0 ? blockAtOrBelowOn(node, from - 1) : { hash: '' },
  ]);
  if (range?.to === undefined) return range;
  const isEndUnchanged = (await blockAtOn(node, end.number))?.hash === end.hash;
  const newest = range.logs.at(-1);
  const hasLogOfRival = newest?.blockNumber === end.number && newest.blockHash !== end.hash;
  if (!parent || !isEndUnchanged || hasLogOfRival) return null;
  return { ...range, parentHash: parent.hash, end: [end.number, end.hash] };
}
