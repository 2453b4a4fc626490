// Sorts, compares and merges lists of logs. Some nodes restart `logIndex` within a block or let it
// overflow, so logs are told apart by their content too.
import type { RpcLog } from '../records.js';

/** Reads an index that has wrapped around, such as 4294967283, as the negative number that it was. */
const toInt32 = (index: number): number => index | 0;

function compareLogs(a: RpcLog, b: RpcLog): number {
  return (
    a.blockNumber - b.blockNumber ||
    a.transactionIndex - b.transactionIndex ||
    toInt32(a.logIndex) - toInt32(b.logIndex)
  );
}

/**
 * Whether two logs have the same transaction, address, topics and data, however they are numbered.
 */
export function hasSameContent(a: RpcLog, b: RpcLog): boolean {
  return (
    a.transactionHash === b.transactionHash &&
    a.data === b.data &&
    a.topics.length === b.topics.length &&
    a.topics.every((topic, index) => topic === b.topics[index]) &&
    (a.address === b.address || a.address.toLowerCase() === b.address.toLowerCase())
  );
}

/** Text that is equal for two logs with the same content. */
export function fingerprintOf({ transactionHash, address, topics, data }: RpcLog): string {
  return [transactionHash, address, ...topics, data].join().toLowerCase();
}

/** Puts a log in its place in a sorted list. Gives `false` if the list has it already. */
export function insertLog(logs: RpcLog[], log: RpcLog): boolean {
  let place = logs.length;
  while (place > 0 && compareLogs(logs[place - 1] as RpcLog, log) > 0) place--;
  for (let index = place - 1; index >= 0; index--) {
    const other = logs[index] as RpcLog;
    if (compareLogs(other, log) !== 0) break;
    if (other.blockHash === log.blockHash && hasSameContent(other, log)) return false;
  }
  if (place === logs.length) logs.push(log);
  else logs.splice(place, 0, log);
  return true;
}

/** Sorts logs into chain order, and drops repeats and those that the node has marked as removed. */
export function normalizeLogs(logs: readonly RpcLog[]): RpcLog[] {
  const distinct: RpcLog[] = [];
  for (const log of logs.toSorted(compareLogs)) {
    if (!log.removed) insertLog(distinct, log);
  }
  return distinct;
}

export function isSameSequence(a: readonly RpcLog[], b: readonly RpcLog[]): boolean {
  return a.length === b.length && a.every((log, index) => hasSameContent(log, b[index] as RpcLog));
}

/** Whether `whole` has every log of `part`, as often as `part` has it. */
export function includesAll(whole: readonly RpcLog[], part: readonly RpcLog[]): boolean {
  const counts = new Map<string, number>();
  for (const key of whole.map(fingerprintOf)) counts.set(key, (counts.get(key) ?? 0) + 1);
  for (const key of part.map(fingerprintOf)) {
    const left = counts.get(key) ?? 0;
    if (left === 0) return false;
    counts.set(key, left - 1);
  }
  return true;
}

function countByTransaction(logs: readonly RpcLog[]): Map<string, number> {
  const counts = new Map<string, number>();
  for (const { transactionHash } of logs) {
    counts.set(transactionHash, (counts.get(transactionHash) ?? 0) + 1);
  }
  return counts;
}

/**
 * Merges two lists of one block's logs. Each transaction's logs come from the list that has more of
 * them, or from the first list if both have as many.
 */
export function mergeLogs(first: readonly RpcLog[], second: readonly RpcLog[]): RpcLog[] {
  const inFirst = countByTransaction(first);
  const inSecond = countByTransaction(second);
  const prefersSecond = ({ transactionHash }: RpcLog): boolean =>
    (inSecond.get(transactionHash) ?? 0) > (inFirst.get(transactionHash) ?? 0);
  return normalizeLogs([
    ...first.filter((log) => !prefersSecond(log)),
    ...second.filter(prefersSecond),
  ]);
}
