// Nodes restart `logIndex` within a block, or let it overflow, so it alone is no identity.
import type { RpcLog } from '../records.js';

/** `| 0` reads an index such as 4294967283 as the negative number that it was. */
export function compareLogs(a: RpcLog, b: RpcLog): number {
  return (
    a.blockNumber - b.blockNumber ||
    a.transactionIndex - b.transactionIndex ||
    (a.logIndex | 0) - (b.logIndex | 0)
  );
}

/** Whether two logs are one transaction's equal emissions, however they are numbered. */
export function hasSameContent(a: RpcLog, b: RpcLog): boolean {
  return (
    a.transactionHash === b.transactionHash &&
    a.data === b.data &&
    a.topics.length === b.topics.length &&
    a.topics.every((topic, index) => topic === b.topics[index]) &&
    (a.address === b.address || a.address.toLowerCase() === b.address.toLowerCase())
  );
}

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

/** In chain order, each once, and without those that the node has marked as removed. */
export function tidy(logs: readonly RpcLog[]): RpcLog[] {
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
  return part.map(fingerprintOf).every((key) => {
    const left = counts.get(key) ?? 0;
    counts.set(key, left - 1);
    return left > 0;
  });
}

/** Joins two accounts of one block. For each transaction the longer is taken, or else the first. */
export function combine(first: readonly RpcLog[], second: readonly RpcLog[]): RpcLog[] {
  const surplus = new Map<string, number>();
  const count = ({ transactionHash }: RpcLog, step: number): void => {
    surplus.set(transactionHash, (surplus.get(transactionHash) ?? 0) + step);
  };
  for (const log of first) count(log, -1);
  for (const log of second) count(log, 1);
  const prefersSecond = ({ transactionHash }: RpcLog): boolean =>
    (surplus.get(transactionHash) ?? 0) > 0;
  return tidy([...first.filter((log) => !prefersSecond(log)), ...second.filter(prefersSecond)]);
}
