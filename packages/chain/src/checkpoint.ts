import { invalidArgument } from '@millrace/core/internal';
import { readStamp } from './stamp.js';

/** A block's height and hash, in the short form that checkpoints store. */
export type BlockRef = readonly [number: number, hash: string];

/**
 * Stands for a hash that is not known, and matches every hash. A stream has it for the block below
 * its first, at the end of a gap, and after a stretch of final history without records.
 */
export const ANY_HASH = '';

export function matchesHash(block: { readonly hash: string }, hash: string): boolean {
  return block.hash === ANY_HASH || block.hash === hash;
}

/** A place in a chain stream, as plain JSON. Store it with the data, and pass it as `from`. */
export interface Checkpoint {
  readonly version: 1;
  /** The last block that the stream reached. */
  readonly number: number;
  readonly hash: string;
  /** How many of that block's records were delivered, if more may follow. */
  readonly delivered?: number;
  /** The id of the last of those. */
  readonly lastId?: string;
  /** Ever sparser earlier blocks, newest first, by which a fork is found. */
  readonly ancestors: readonly (readonly [number: number, hash: string])[];
  /** A digest of the stream's kind and filter. */
  readonly stream?: number;
  /** What was delivered above the first ancestor and not yet audited, oldest first. */
  readonly unaudited?: readonly (readonly [
    number: number,
    hash: string,
    delivered: number,
    digest: number,
  ])[];
}

/** The place just after this record, revert or rollback. It takes the emitted object, not a copy. */
export function checkpointOf(record: object): Checkpoint {
  // `Object` lets a caller's `undefined` or number reach the error below.
  const checkpoint = readStamp(Object(record) as object);
  if (checkpoint) return checkpoint;
  throw invalidArgument('checkpointOf takes the very object that a chain stream emitted');
}

/** The place just before `height`. */
export function checkpointBelow(height: number): Checkpoint {
  return { version: 1, number: height - 1, hash: ANY_HASH, ancestors: [] };
}

/** Whether the checkpoint was taken from a stream of another kind or filter. Old ones do not say. */
export function isOfOtherStream({ stream }: Checkpoint, streamDigest: number | undefined): boolean {
  return stream !== undefined && stream !== streamDigest;
}

const FNV_OFFSET_BASIS = 0x811c9dc5;
const FNV_PRIME = 0x01000193;

/** The 32-bit FNV-1a hash of a text, going on from an earlier one. Checkpoints store these. */
export function digestOf(text: string, earlier = FNV_OFFSET_BASIS): number {
  let digest = earlier;
  for (let index = 0; index < text.length; index++) {
    digest = Math.imul(digest ^ text.charCodeAt(index), FNV_PRIME);
  }
  return digest >>> 0;
}
