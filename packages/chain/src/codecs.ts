import type { MillraceError } from '@millrace/core';
import * as c from '@millrace/core/codecs';
import { within } from '@millrace/core/internal';
import type { Checkpoint } from './checkpoint.js';
import type { Rollback } from './options.js';
import { readStart } from './read-start.js';

/** Accepts exactly the checkpoints that `from` does. */
export const checkpointCodec = c.codec('Checkpoint', (input) => {
  if (!c.isObject(input)) return c.reject('an object', input);
  try {
    return readStart(input) as Checkpoint;
  } catch (error) {
    const { field } = error as MillraceError;
    if (field) throw within('missing or damaged', field);
    // The only refusal of an object that names no field is that of a later format.
    throw within('of a newer Millrace', 'version');
  }
});

export const rollbackCodec = c.object<Rollback>('Rollback', {
  rollback: c.literal(true),
  from: c.integer,
  to: c.integer,
});
