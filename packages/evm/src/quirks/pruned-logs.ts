// A node that has pruned old receipts but kept their headers answers for those blocks as if they
// had no logs. Pruning takes the oldest first, so one log seen vouches for every block above it.
import { notGiven } from '@millrace/chain/internal';
import * as c from '@millrace/core/codecs';
import { timer } from 'rxjs';
import { blockAtOrBelowOn } from '../blocks/headers.js';
import { undefinedIfNeverServed } from '../blocks/receipts.js';
import { lacksHistory, type Node } from '../endpoints/ask.js';
import { logsFromReceipts } from '../logs/block-logs.js';
import { getLogs } from '../logs/query.js';
import type { EvmHeader, RpcBlock, RpcLog } from '../records.js';
import { countBloomBits } from './partial-logs.js';

/** A node goes on pruning, and may overtake a slow reader. */
const VOUCHED_FOR_MS = 60_000;
/** The heights of an empty stretch that are looked at, counted from its start. */
const OFFSETS = [1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 16, 32, 64, 256, 1024, 4096, 16_384];

const MAX_SEARCHED = 512;
const SEARCHED_AT_ONCE = 16;
/** The verdict ends the stream, so a passing failure must not lead to it. */
const RECEIPT_DELAYS_MS = [0, 100, 400];

const showsLogs = (header: EvmHeader): boolean =>
  countBloomBits(header) > 0 && (header as RpcBlock).transactions.length > 0;

/** A header that does not come must not pass for one that shows no logs. */
async function headerAt(node: Node, height: number): Promise<EvmHeader> {
  const header = await blockAtOrBelowOn(node, height);
  if (!header) throw notGiven('logs', height);
  return header;
}

async function findBlockWithLogs(
  node: Node,
  from: number,
  to: number,
): Promise<EvmHeader | undefined> {
  const first = await headerAt(node, from);
  if (showsLogs(first)) return first;
  const heights = OFFSETS.map((offset) => from + offset).filter((height) => height <= to);
  const headers = await Promise.all(heights.map((height) => headerAt(node, height)));
  return headers.find(showsLogs) ?? searchIfSuspect(node, first, to);
}

/** Where most blocks are empty, a node that has no list of receipts for one is worth a closer look. */
async function searchIfSuspect(
  node: Node,
  first: EvmHeader,
  to: number,
): Promise<EvmHeader | undefined> {
  if (node.member.traits.lackedMethods.has('eth_getBlockReceipts')) return undefined;
  const receipts = node.call('eth_getBlockReceipts', [first.hash], { codec: c.unknown });
  if ((await receipts.catch(undefinedIfNeverServed)) !== null) return undefined;
  const last = Math.min(to, first.number + MAX_SEARCHED);
  for (let start = first.number + 1; start <= last; start += SEARCHED_AT_ONCE) {
    const heights = Array.from(
      { length: Math.min(SEARCHED_AT_ONCE, last - start + 1) },
      (_, at) => start + at,
    );
    const found = (await Promise.all(heights.map((height) => headerAt(node, height)))).find(
      showsLogs,
    );
    if (found) return found;
  }
  return undefined;
}

async function hasLogsOf(node: Node, header: EvmHeader): Promise<boolean> {
  const { number } = header;
  async function findsAny(address?: string): Promise<boolean> {
    const logs = await getLogs(node, { address }, { fromBlock: number, toBlock: number });
    if (!logs) throw notGiven('logs', number, 'logs');
    return logs.length > 0;
  }
  const findsUnfiltered = await findsAny().catch(undefinedIfNeverServed);
  if (findsUnfiltered) return true;
  // Some chains set bloom bits for logs that they never serve, but those blocks still have receipts.
  for (const delayMs of RECEIPT_DELAYS_MS) {
    await node.wait(timer(delayMs));
    const logs = await logsFromReceipts(node, header);
    if (logs) return !logs[0] || findsAny(logs[0].address);
  }
  if (findsUnfiltered === false) return false;
  // It has refused the only question that would tell, and a node with all logs may lack old receipts.
  const host = node.member.host();
  node.pool.inform(
    `${host} gives no receipts for block ${number}, so it may have pruned its logs too`,
  );
  return true;
}

/** Throws if the reply for a range is empty at its start only because the node has pruned there. */
export async function refusePruned(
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
    throw lacksHistory(node, witness.number, `the logs of block ${witness.number}, as if pruned`);
  }
  const height = witness?.number ?? firstLog?.blockNumber;
  if (height !== undefined) traits.logsSeen = { height, at: Date.now() };
}
