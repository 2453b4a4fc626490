import { MillraceError } from '@millrace/core';
import { readStamp } from './stamp.js';

/** A height and its hash. An empty hash stands for any, as just below where a stream began. */
export type Mark = readonly [number: number, hash: string];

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
  const checkpoint = readStamp(Object(record) as object);
  if (checkpoint) return checkpoint;
  throw new MillraceError(
    'INVALID_ARGUMENT',
    'checkpointOf takes the very object that a chain stream emitted',
  );
}

/** The place just before `height`. */
export function checkpointBelow(height: number): Checkpoint {
  return { version: 1, number: height - 1, hash: '', ancestors: [] };
}

/** The 32-bit FNV-1a hash of a text, going on from an earlier one. Checkpoints store these. */
export function digestOf(text: string, earlier = 0x811c9dc5): number {
  let digest = earlier;
  for (let index = 0; index < text.length; index++) {
    digest = Math.imul(digest ^ text.charCodeAt(index), 0x01000193);
  }
  return digest >>> 0;
}
