// A node that has pruned old receipts but kept their headers answers for those blocks as if they
// had no logs. Pruning takes the oldest first, so one log seen vouches for every block above it.
import { missingBlockError } from '@millrace/chain/internal';
import * as c from '@millrace/core/codecs';
import { timer } from 'rxjs';
import { blockAtOrBelowOn } from '../blocks/headers.js';
import { heightsBetween } from '../blocks/heights.js';
import { prunedError, type Node } from '../endpoints/node.js';
import { undefinedIfRefusedForGood } from '../endpoints/server-error.js';
import { logsFromReceipts } from '../logs/block-logs.js';
import { getLogs } from '../logs/query.js';
import type { EvmHeader, RpcBlock, RpcLog } from '../records.js';
import { countBloomBits } from './partial-logs.js';

/**
 * How long a log that was seen counts as proof. A node goes on pruning, and may overtake a slow
 * reader.
 */
const VOUCHED_FOR_MS = 60_000;
/** The heights of an empty stretch that are looked at, counted from its start. */
const OFFSETS = [1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 16, 32, 64, 256, 1024, 4096, 16_384];

/** How many blocks are looked at one by one, when the sample has no logs but pruning seems likely. */
const MAX_SEARCHED = 512;
const SEARCHED_AT_ONCE = 16;
/**
 * The waits before each try for receipts. A verdict of pruning ends the stream, so one failure must
 * not lead to it.
 */
const RECEIPT_DELAYS_MS = [0, 100, 400];

/** Whether a block's header says that it has logs. */
const showsLogs = (header: EvmHeader): boolean =>
  countBloomBits(header) > 0 && (header as RpcBlock).transactions.length > 0;

/** Throws if the header does not come, so that it cannot pass for one that shows no logs. */
async function headerAt(node: Node, height: number): Promise<EvmHeader> {
  const header = await blockAtOrBelowOn(node, height);
  if (!header) throw missingBlockError('logs', height);
  return header;
}

const headersAt = (node: Node, heights: readonly number[]): Promise<EvmHeader[]> =>
  Promise.all(heights.map((height) => headerAt(node, height)));

/** Samples a stretch of blocks for one whose header says that it has logs. */
async function findBlockWithLogs(
  node: Node,
  from: number,
  to: number,
): Promise<EvmHeader | undefined> {
  const first = await headerAt(node, from);
  if (showsLogs(first)) return first;
  const heights = OFFSETS.map((offset) => from + offset).filter((height) => height <= to);
  const headers = await headersAt(node, heights);
  return headers.find(showsLogs) ?? searchIfSuspect(node, first, to);
}

/**
 * On a chain where most blocks are empty, the sample may miss every log. If the node has no list of
 * receipts for the first block, not even an empty one, the blocks after it are searched one by one.
 */
async function searchIfSuspect(
  node: Node,
  first: EvmHeader,
  to: number,
): Promise<EvmHeader | undefined> {
  if (node.member.traits.lackedMethods.has('eth_getBlockReceipts')) return undefined;
  const receipts = await node
    .call('eth_getBlockReceipts', [first.hash], { codec: c.unknown })
    .catch(undefinedIfRefusedForGood);
  if (receipts !== null) return undefined;
  const last = Math.min(to, first.number + MAX_SEARCHED);
  for (let start = first.number + 1; start <= last; start += SEARCHED_AT_ONCE) {
    const end = Math.min(last, start + SEARCHED_AT_ONCE - 1);
    const headers = await headersAt(node, heightsBetween(start, end));
    const found = headers.find(showsLogs);
    if (found) return found;
  }
  return undefined;
}

/** Whether the node still serves the logs of a block whose header says that it has some. */
async function hasLogsOf(node: Node, header: EvmHeader): Promise<boolean> {
  const { number } = header;
  async function findsAny(address?: string): Promise<boolean> {
    const logs = await getLogs(node, { address }, { fromBlock: number, toBlock: number });
    if (!logs) throw missingBlockError('logs', number, 'logs');
    return logs.length > 0;
  }
  const findsUnfiltered = await findsAny().catch(undefinedIfRefusedForGood);
  if (findsUnfiltered) return true;
  // Some chains set bloom bits for logs that they never serve, but those blocks still have receipts.
  for (const delayMs of RECEIPT_DELAYS_MS) {
    await node.wait(timer(delayMs));
    const logs = await logsFromReceipts(node, header);
    if (!logs) continue;
    const [first] = logs;
    return first ? findsAny(first.address) : true;
  }
  if (findsUnfiltered === false) return false;
  // The node has refused the unfiltered query, and one that has all its logs may still lack old
  // receipts. Nothing is proved, so the stream goes on with a notice.
  const host = node.member.host();
  node.pool.inform(
    `${host} gives no receipts for block ${number}, so it may have pruned its logs too`,
  );
  return true;
}

/** Throws if the reply for a range is empty at its start only because the node has pruned there. */
export async function throwIfPruned(
  node: Node,
  from: number,
  to: number,
  firstLog: RpcLog | undefined,
): Promise<void> {
  const { traits } = node.member;
  if (traits.logsSeen.height <= from && Date.now() - traits.logsSeen.at < VOUCHED_FOR_MS) return;
  const lastEmpty = firstLog ? firstLog.blockNumber - 1 : to;
  const witness = lastEmpty >= from ? await findBlockWithLogs(node, from, lastEmpty) : undefined;
  if (witness && !(await hasLogsOf(node, witness))) {
    throw prunedError(node, witness.number, `the logs of block ${witness.number}, as if pruned`);
  }
  const height = witness?.number ?? firstLog?.blockNumber;
  if (height !== undefined) traits.logsSeen = { height, at: Date.now() };
}
