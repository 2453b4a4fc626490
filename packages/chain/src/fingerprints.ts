import { digestOf } from './checkpoint.js';
import type { SpanBlock } from './engine-source.js';
import type { UnauditedBlock } from './unaudited-blocks.js';

/** Compares records by their contents, since a pushed record and a fetched one are two objects. */
export interface Fingerprints<T> {
  /** The digest that a checkpoint stores in place of the block's records. */
  readonly digestOfBlock: (held: UnauditedBlock<T>) => number;
  /** How many of the records of `held` are the same as those of `block`, counted from the first. */
  readonly countMatching: (held: UnauditedBlock<T>, block: SpanBlock<T>) => number;
}

export function createFingerprints<T extends object>(
  fingerprintOf: (record: T) => string = () => '',
): Fingerprints<T> {
  /**
   * For each list of records, the digests of its first one, its first two and so on. Without these,
   * taking a checkpoint after each record would hash the block again each time.
   */
  const runningDigests = new WeakMap<readonly T[], number[]>();

  function digestOfFirst(count: number, records: readonly T[]): number {
    const digests = runningDigests.get(records) ?? [];
    runningDigests.set(records, digests);
    for (const record of records.slice(digests.length, count)) {
      digests.push(digestOf(fingerprintOf(record), digests.at(-1)));
    }
    return digests[count - 1] as number;
  }

  function digestOfBlock({ records, count, digest }: UnauditedBlock<T>): number {
    return records ? digestOfFirst(count, records) : (digest as number);
  }

  function isSame(record: T, other: T | undefined): boolean {
    if (record === other) return true;
    return other !== undefined && fingerprintOf(record) === fingerprintOf(other);
  }

  function countMatching(held: UnauditedBlock<T>, block: SpanBlock<T>): number {
    if (held.records === block.records) return held.count;
    if (held.hash !== block.hash) return 0;
    if (!held.records) {
      // A digest can only say that all of the records match, or that some do not.
      return digestOfFirst(held.count, block.records) === held.digest ? held.count : 0;
    }
    for (let index = 0; index < held.count; index++) {
      if (!isSame(held.records[index] as T, block.records[index])) return index;
    }
    return held.count;
  }

  return { digestOfBlock, countMatching };
}
