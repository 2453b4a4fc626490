import type { Checkpoint } from './checkpoint.js';
import type { ChainRecord, Rollback } from './options.js';
import { withCheckpoint } from './stamp.js';

/** What a chain stream emits. */
export type Change<T> = ChainRecord<T> | Rollback;

const NOTHING = {};

/** A subscriber's own copy of a record, which knows its checkpoint. */
export function toChange<T>(record: T, reverted: boolean, checkpoint: () => Checkpoint): Change<T> {
  // V8 takes ten times as long to add a field to a copy that began with the record's own spread.
  return withCheckpoint({ ...NOTHING, ...record, reverted }, checkpoint);
}

export function toRollback(from: number, to: number, checkpoint: () => Checkpoint): Rollback {
  return withCheckpoint({ rollback: true, from, to }, checkpoint);
}
