import { createInterface } from 'node:readline';
import type { EvmLog } from '@millrace/evm';

export function printCost(): void {
  const { user, system } = process.cpuUsage();
  console.log(JSON.stringify({ cpuMicros: user + system, rssBytes: process.memoryUsage.rss() }));
}

/** Does one round of work for each line of input, and prints the totals after it. */
export async function serveRounds(round: () => Promise<unknown>): Promise<void> {
  const lines = createInterface(process.stdin)[Symbol.asyncIterator]();
  while (!(await lines.next()).done) {
    await round();
    printCost();
  }
  process.exit();
}

export const word = (value: number, digits = 64): `0x${string}` =>
  `0x${value.toString(16).padStart(digits, '0')}`;

/** A made-up transfer log, of about 600 bytes as JSON. */
export function logAt(blockNumber: number, logIndex: number): EvmLog {
  return {
    blockNumber,
    logIndex,
    transactionIndex: logIndex,
    removed: false,
    reverted: false,
    address: word(1, 40),
    topics: [word(2), word(3), word(logIndex)],
    data: word(2 ** 52 + logIndex),
    blockHash: word(blockNumber),
    transactionHash: word(logIndex),
  };
}
