// A trick for speed, on the path of every record. V8 is slow to add a field to a copy that begins
// with the record's own spread, and a spread of an empty object before it avoids that. Copying and
// stamping a log takes about 0.25 µs this way and 3.3 µs with a plain spread (Node 20, x64).
// Measure it with `pnpm bench stamp`.
import type { ChainRecord } from './options.js';

const EMPTY_OBJECT = {};

/** The same as `{ ...record, reverted }`. */
export function copyRecord<T>(record: T, reverted: boolean): ChainRecord<T> {
  return { ...EMPTY_OBJECT, ...record, reverted };
}
