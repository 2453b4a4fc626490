// A node that has pruned old receipts but kept their headers answers for those blocks as if they
// had no logs. Pruning takes the oldest first, so one log seen vouches for every block above it.
import { blockAtOn } from '../blocks/headers.js';
import { isDeadEnd } from '../blocks/receipts.js';
import { lacksHistory, type Node } from '../endpoints/ask.js';
import { logsFromReceipts } from '../logs/block-logs.js';
import type { EvmHeader, RpcBlock, RpcLog } from '../records.js';
import { countBloomBits } from './partial-logs.js';

/** A node goes on pruning, and may overtake a slow reader. */
const VOUCHED_FOR_MS = 60_000;
/** The heights of an empty stretch that are looked at, counted from its start. */
const OFFSETS = [1, 2, 3, 4, 6, 8, 16, 32, 64, 256, 1024, 4096, 16_384];

const showsLogs = (header: EvmHeader | null): header is RpcBlock =>
  !!header && countBloomBits(header) > 0 && (header as RpcBlock).transactions.length > 0;

async function findBlockWithLogs(
  node: Node,
  from: number,
  to: number,
): Promise<EvmHeader | undefined> {
  const first = await blockAtOn(node, from);
  if (showsLogs(first)) return first;
  const heights = OFFSETS.map((offset) => from + offset).filter((height) => height <= to);
  const headers = await Promise.all(heights.map((height) => blockAtOn(node, height)));
  return headers.find(showsLogs);
}

async function hasLogsOf(node: Node, header: EvmHeader): Promise<boolean> {
  async function findsAny(address?: string): Promise<boolean> {
    const query = { address, fromBlock: header.number, toBlock: header.number };
    return !!(await node.call<RpcLog[]>('eth_getLogs', [query]))?.length;
  }
  const findsUnfiltered = await findsAny().catch((error: unknown) => {
    if (isDeadEnd(error)) return false;
    throw error;
  });
  if (findsUnfiltered) return true;
  // Some chains set bloom bits for logs that they never serve, but those blocks still have receipts.
  const logs = await logsFromReceipts(node, header);
  if (!logs) return false;
  return !logs[0] || findsAny(logs[0].address);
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
