import type { Checkpoint } from './checkpoint.js';
import { copyRecord } from './copy-record.js';
import type { ChainRecord, Rollback } from './options.js';
import { withCheckpoint } from './stamp.js';

/** What a chain stream emits. */
export type Change<T> = ChainRecord<T> | Rollback;

/**
 * Makes a subscriber's own copy of a record, from which `checkpointOf` can read its place. The
 * checkpoint is built only on demand, since most records are never asked for theirs.
 */
export function toChange<T>(record: T, reverted: boolean, checkpoint: () => Checkpoint): Change<T> {
  return withCheckpoint(copyRecord(record, reverted), checkpoint);
}

export function toRollback(from: number, to: number, checkpoint: () => Checkpoint): Rollback {
  return withCheckpoint({ rollback: true, from, to }, checkpoint);
}
