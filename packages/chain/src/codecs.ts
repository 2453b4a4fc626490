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
    throw field ? within('missing or damaged', field) : within('of a newer Millrace', 'version');
  }
});

export const rollbackCodec = c.object<Rollback>('Rollback', {
  rollback: c.literal(true),
  from: c.integer,
  to: c.integer,
});
