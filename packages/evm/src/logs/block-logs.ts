// The logs of one block. Each way of asking fails on some node, so they are tried in turn.
import { decodeValue } from '@millrace/core';
import { blockAtOn, blockByHashOn } from '../blocks/headers.js';
import { isDeadEnd, receiptsOn, undefinedIfNeverServed } from '../blocks/receipts.js';
import { logs as logsCodec } from '../codecs.js';
import type { Node } from '../endpoints/ask.js';
import { isRefusal } from '../endpoints/server-error.js';
import { hasFewLogs, looksWhole } from '../quirks/partial-logs.js';
import { isLikelyCap, mayBeCut, noteCap } from '../quirks/reply-caps.js';
import type { EvmHeader, RpcLog } from '../records.js';
import { isUnfiltered, type MergedFilters } from './merge-filters.js';
import { combine, tidy } from './order.js';
import { matches, toPattern } from './pattern.js';
import { type LogReply, MAX_LIVE_FILTERS, queryAll } from './query.js';

const NO_FILTER: MergedFilters = () => [{}];

/** What is already known of a block, from pushes or from a call by its hash. */
export interface EarlierRead {
  /** How many logs there were, for the same filters. */
  readonly count?: number;
  readonly wasByHash?: boolean;
}

/** Gives `null` if the node lacks the block, and `'no use'` if another way may do better. */
type Way = () => Promise<RpcLog[] | null | 'no use'>;

/** All the logs of a block, from its receipts, whose number shows that none is missing. */
export async function logsFromReceipts(node: Node, header: EvmHeader): Promise<RpcLog[] | null> {
  const receipts = await receiptsOn(node, header);
  if (!receipts) return null;
  const logs = receipts.flatMap((receipt) => decodeValue(logsCodec, receipt.logs ?? []));
  return tidy(logs.filter(({ blockHash }) => blockHash === header.hash));
}

/** A reply that is refused by every way fails with the first refusal. */
async function firstThatWorks(ways: readonly Way[]): Promise<RpcLog[] | null> {
  let refusal: Error | undefined;
  for (const way of ways) {
    try {
      const logs = await way();
      if (!logs) break;
      if (logs !== 'no use') return logs;
    } catch (error) {
      if (!isRefusal(error) && !(refusal && isDeadEnd(error))) throw error;
      refusal ??= error as Error;
    }
  }
  if (refusal) throw refusal;
  return null;
}

/** Makes up from the receipts for any reply that the node has cut short. */
async function uncut(
  node: Node,
  header: EvmHeader,
  replies: readonly LogReply[],
  pushedCount: number | undefined,
): Promise<RpcLog[] | null> {
  const { traits } = node.member;
  const logs = tidy(replies.flatMap((reply) => reply.logs));
  const suspects = replies.filter((reply) => mayBeCut(traits, reply.logs.length, true));
  // Pushes are not cut, so a reply that has as many logs as they had was not either.
  if (!suspects.length || logs.length === pushedCount) return logs;
  const all = await logsFromReceipts(node, header).catch(undefinedIfNeverServed);
  if (!all) {
    // Receipts that are only late are waited for, if the reply has just the size of a likely cap.
    const sizes = suspects.map((reply) => reply.logs.length);
    const mustWait = sizes.includes(traits.replyCap) || (all === null && sizes.some(isLikelyCap));
    return mustWait ? null : logs;
  }
  for (const { filter, logs: given } of suspects) {
    const pattern = toPattern(filter);
    const count = all.filter((log) => matches(pattern, log)).length;
    if (count > tidy(given).length) noteCap(node, given.length);
    else traits.wholeBlockReply = given.length;
  }
  return combine(logs, all);
}

const isOfBlock = (replies: readonly LogReply[], hash: string): boolean =>
  replies.every(({ logs }) => logs.every(({ blockHash }) => blockHash === hash));

/** The logs of a block that match the filters, and perhaps more. */
async function filteredLogsOn(
  node: Node,
  header: EvmHeader,
  merged: MergedFilters,
  { count, wasByHash }: EarlierRead = {},
): Promise<RpcLog[] | null> {
  const { hash, number } = header;
  const pushedCount = wasByHash ? undefined : count;
  const atHeight = { fromBlock: number, toBlock: number };

  /** Some nodes find nothing by hash, so an empty reply is not confirmed by asking in the same way. */
  const stillEmpty: Way = async () => {
    const replies = await queryAll(node, merged, MAX_LIVE_FILTERS, atHeight);
    const hasBlock = node.member.traits.shownHashes.has(hash);
    return hasBlock && replies?.every(({ logs }) => !logs.length) ? [] : 'no use';
  };

  const byHash: Way = async () => {
    const replies = await queryAll(node, merged, MAX_LIVE_FILTERS, { blockHash: hash });
    if (!replies || !isOfBlock(replies, hash)) return 'no use';
    // Some nodes answer for a block that they lack as if it had no logs.
    const isVouchedFor =
      node.member.traits.shownHashes.has(hash) || replies.some(({ logs }) => logs.length);
    if (isVouchedFor) return uncut(node, header, replies, pushedCount);
    return (await blockByHashOn(node, hash)) && 'no use';
  };

  const byHeight: Way = async () => {
    const hasBlock = async (): Promise<boolean> => (await blockAtOn(node, number))?.hash === hash;
    if (!(await hasBlock())) return null;
    const replies = await queryAll(node, merged, MAX_LIVE_FILTERS, atHeight);
    if (!replies || !isOfBlock(replies, hash)) return 'no use';
    // An empty reply names no block, and the one at this height may have been replaced meanwhile.
    const isAnyEmpty = replies.some(({ logs }) => !logs.length);
    return isAnyEmpty && !(await hasBlock()) ? null : uncut(node, header, replies, pushedCount);
  };

  const firstWay = wasByHash && count === 0 ? stillEmpty : byHash;
  return firstThatWorks([firstWay, byHeight, () => logsFromReceipts(node, header)]);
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
      if (isRefusal(error)) return null;
      throw error;
    },
  );
  const given =
    replies && isOfBlock(replies, hash) ? await uncut(node, header, replies, undefined) : null;
  if (given && looksWhole(header, given)) return given;

  const confirmed = await logsFromReceipts(node, header).catch(undefinedIfNeverServed);
  if (confirmed) return combine(given ?? [], confirmed);
  // A node that serves no receipts at all can still be asked with the filters, once it has the block.
  if (confirmed === null || !(await blockByHashOn(node, hash))) return null;
  const filtered = await filteredLogsOn(node, header, merged);
  return filtered && combine(given ?? [], filtered);
}

/** The logs of a block that match the filters, and perhaps more. */
export async function blockLogsOn(
  node: Node,
  header: EvmHeader,
  merged: MergedFilters,
  earlier: EarlierRead = {},
): Promise<RpcLog[] | null> {
  const asksForAll = merged(node.member.traits.maxFilterValues, MAX_LIVE_FILTERS).some(
    isUnfiltered,
  );
  if (asksForAll) return checkedLogsOn(node, header, merged);
  const logs = await filteredLogsOn(node, header, merged, earlier);
  // An empty reply under a filter cannot be checked, but all the logs of a small block cost little.
  return logs?.length === 0 && hasFewLogs(header) ? checkedLogsOn(node, header, merged) : logs;
}
