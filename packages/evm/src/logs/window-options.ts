import type { Tracker } from '@millrace/chain/internal';
import type { HeaderLookups } from '../blocks/headers.js';
import type { Pool } from '../endpoints/pool.js';
import type { EvmHeader } from '../records.js';
import type { Watchers } from './watchers.js';

/** What all the parts of one window of recent blocks work with. */
export interface WindowOptions {
  readonly pool: Pool;
  readonly headers: HeaderLookups;
  readonly tracker: Tracker<EvmHeader>;
  readonly watchers: Watchers;
  /** Whether each block is fetched whole and checked, in place of taking pushes: `verify: 'block'`. */
  readonly readsWholeBlock: boolean;
}
