// Fetches the logs of one block from one node. Each way of asking (by hash, by height, through the
// receipts) fails on some node, so they are tried in turn.
import { decodeValue } from '@millrace/core';
import { blockAtOn, blockByHashOn } from '../blocks/headers.js';
import { receiptsOn } from '../blocks/receipts.js';
import { logs as logsCodec } from '../codecs.js';
import type { Node } from '../endpoints/node.js';
import {
  isRefusedCall,
  isServerError,
  undefinedIfRefusedForGood,
} from '../endpoints/server-error.js';
import { hasFewLogs, looksWhole } from '../quirks/partial-logs.js';
import { isLikelyCap, mayBeCut, noteCap } from '../quirks/reply-caps.js';
import type { EvmHeader, RpcLog } from '../records.js';
import { isUnfiltered, type MergedFilters } from './merge-filters.js';
import { mergeLogs, normalizeLogs } from './order.js';
import { matches, toPattern } from './pattern.js';
import { type LogReply, MAX_LIVE_FILTERS, queryAll } from './query.js';

const NO_FILTER: MergedFilters = () => [{}];

/** What is already known of a block, from pushes or from a call by its hash. */
export interface EarlierRead {
  /** How many logs there were, for the same filters. */
  readonly count?: number;
  readonly wasByHash?: boolean;
}

/**
 * One way of asking. It gives `null` if the node lacks the block, and `'try next'` if it cannot
 * tell.
 */
type Way = () => Promise<RpcLog[] | null | 'try next'>;

/**
 * All the logs of a block, from its receipts. There is one for each transaction, so none can be
 * left out unseen.
 */
export async function logsFromReceipts(node: Node, header: EvmHeader): Promise<RpcLog[] | null> {
  const receipts = await receiptsOn(node, header);
  if (!receipts) return null;
  const logs = receipts.flatMap((receipt) => decodeValue(logsCodec, receipt.logs ?? []));
  return normalizeLogs(logs.filter(({ blockHash }) => blockHash === header.hash));
}

/**
 * Tries each way in turn, until one gives the logs or finds that the node lacks the block. If it ends
 * without logs and any way was refused, it throws the first refusal.
 */
async function firstThatWorks(ways: readonly Way[]): Promise<RpcLog[] | null> {
  let refusal: Error | undefined;
  for (const way of ways) {
    try {
      const logs = await way();
      if (logs === null) break;
      if (logs !== 'try next') return logs;
    } catch (error) {
      // Only the node's own refusal starts the fallbacks. From then on, a malformed or oversized reply
      // also leads to the next way, so that it does not hide that first refusal.
      const mayTryNext = refusal ? isRefusedCall(error) : isServerError(error);
      if (!mayTryNext) throw error;
      refusal ??= error as Error;
    }
  }
  if (refusal) throw refusal;
  return null;
}

/**
 * Joins a block's replies, and makes up from the receipts for any that the node has cut at its cap.
 * Gives `null` if the block must be asked for again.
 */
async function completeCutReplies(
  node: Node,
  header: EvmHeader,
  replies: readonly LogReply[],
  pushedCount: number | undefined,
): Promise<RpcLog[] | null> {
  const { traits } = node.member;
  const logs = normalizeLogs(replies.flatMap((reply) => reply.logs));
  const suspects = replies.filter((reply) => mayBeCut(traits, reply.logs.length, 'block'));
  // Pushes are not cut, so a reply that has as many logs as they had was not either.
  if (!suspects.length || logs.length === pushedCount) return logs;
  const all = await logsFromReceipts(node, header).catch(undefinedIfRefusedForGood);
  if (!all) {
    const sizes = suspects.map((reply) => reply.logs.length);
    // A reply that is exactly as large as the node's known cap is never trusted.
    if (sizes.includes(traits.replyCap)) return null;
    // `undefined` means that the node never gives receipts, so waiting for them would not help.
    const areReceiptsLate = all === null;
    return areReceiptsLate && sizes.some(isLikelyCap) ? null : logs;
  }
  // The receipts show whether each reply was cut, which is remembered for the node's later replies.
  for (const { filter, logs: given } of suspects) {
    const pattern = toPattern(filter);
    const count = all.filter((log) => matches(pattern, log)).length;
    if (count > normalizeLogs(given).length) noteCap(node, given.length);
    else traits.wholeBlockReply = given.length;
  }
  return mergeLogs(logs, all);
}

const isOfBlock = (replies: readonly LogReply[], hash: string): boolean =>
  replies.every(({ logs }) => logs.every(({ blockHash }) => blockHash === hash));

/**
 * Asks with the filters, by hash, then by height, then through the receipts. It may give more logs
 * than match.
 */
async function filteredLogsOn(
  node: Node,
  header: EvmHeader,
  merged: MergedFilters,
  { count, wasByHash }: EarlierRead = {},
): Promise<RpcLog[] | null> {
  const { hash, number } = header;
  const pushedCount = wasByHash ? undefined : count;
  const atHeight = { fromBlock: number, toBlock: number };

  /**
   * Confirms an empty reply by height, since some nodes find nothing by hash. A node that has shown
   * this block needs no header lookup for that.
   */
  const stillEmpty: Way = async () => {
    const replies = await queryAll(node, merged, MAX_LIVE_FILTERS, atHeight);
    const hasBlock = node.member.traits.shownHashes.has(hash);
    return hasBlock && replies?.every(({ logs }) => !logs.length) ? [] : 'try next';
  };

  const byHash: Way = async () => {
    const replies = await queryAll(node, merged, MAX_LIVE_FILTERS, { blockHash: hash });
    if (!replies || !isOfBlock(replies, hash)) return 'try next';
    // Some nodes answer for a block that they lack as if it had no logs.
    const hasBlock =
      node.member.traits.shownHashes.has(hash) || replies.some(({ logs }) => logs.length);
    if (hasBlock) return completeCutReplies(node, header, replies, pushedCount);
    // If the node has the block now, it may still have lacked it when it gave the empty reply.
    const block = await blockByHashOn(node, hash);
    return block ? 'try next' : null;
  };

  const byHeight: Way = async () => {
    const hasBlock = async (): Promise<boolean> => (await blockAtOn(node, number))?.hash === hash;
    if (!(await hasBlock())) return null;
    const replies = await queryAll(node, merged, MAX_LIVE_FILTERS, atHeight);
    if (!replies || !isOfBlock(replies, hash)) return 'try next';
    // An empty reply names no block, and the one at this height may have been replaced meanwhile.
    const isAnyEmpty = replies.some(({ logs }) => !logs.length);
    if (isAnyEmpty && !(await hasBlock())) return null;
    return completeCutReplies(node, header, replies, pushedCount);
  };

  const byReceipts: Way = () => logsFromReceipts(node, header);
  const wasEmptyByHash = wasByHash && count === 0;
  return firstThatWorks([wasEmptyByHash ? stillEmpty : byHash, byHeight, byReceipts]);
}

/** All the logs of a block, held against its header. If they fail that, the receipts decide. */
export async function checkedLogsOn(
  node: Node,
  header: EvmHeader,
  merged: MergedFilters,
): Promise<RpcLog[] | null> {
  const { hash } = header;
  const replies = await queryAll(node, NO_FILTER, 1, { blockHash: hash }).catch(
    (error: unknown) => {
      if (isServerError(error)) return null;
      throw error;
    },
  );
  const isUsable = replies !== null && isOfBlock(replies, hash);
  const given = isUsable ? await completeCutReplies(node, header, replies, undefined) : null;
  if (given && looksWhole(header, given)) return given;

  const confirmed = await logsFromReceipts(node, header).catch(undefinedIfRefusedForGood);
  if (confirmed) return mergeLogs(given ?? [], confirmed);
  // The receipts are late, so the block is asked for again.
  if (confirmed === null) return null;
  // A node that serves no receipts at all can still be asked with the filters, once it has the block.
  if (!(await blockByHashOn(node, hash))) return null;
  const filtered = await filteredLogsOn(node, header, merged);
  return filtered && mergeLogs(given ?? [], filtered);
}

/**
 * The logs of a block that match the filters, and perhaps more. Gives `null` if the node lacks
 * them.
 */
export async function blockLogsOn(
  node: Node,
  header: EvmHeader,
  merged: MergedFilters,
  earlier: EarlierRead = {},
): Promise<RpcLog[] | null> {
  const filters = merged(node.member.traits.maxFilterValues, MAX_LIVE_FILTERS);
  if (filters.some(isUnfiltered)) return checkedLogsOn(node, header, merged);
  const logs = await filteredLogsOn(node, header, merged, earlier);
  // An empty reply under a filter cannot be checked, but all the logs of a small block cost little.
  return logs?.length === 0 && hasFewLogs(header) ? checkedLogsOn(node, header, merged) : logs;
}
