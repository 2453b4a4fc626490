import type { Change } from './changes.js';
import type { DeliveredBlocks } from './delivered-blocks.js';
import type { RecordSource } from './engine-source.js';
import type { Settings } from './settings.js';
import type { BlockLink } from './source.js';
import type { Wait } from './task.js';
import type { Tracker } from './tracker.js';
import type { UnauditedBlocks } from './unaudited-blocks.js';

/** What the parts of one subscriber's cursor share. */
export interface CursorContext<T extends object, Header extends BlockLink> {
  readonly settings: Settings;
  readonly source: RecordSource<T, Header>;
  readonly tracker: Tracker<Header>;
  readonly delivered: DeliveredBlocks<T>;
  readonly unaudited: UnauditedBlocks<T>;
  /** Runs a lookup for as long as the stream lives. */
  readonly wait: Wait;
  /** Emits at the subscriber's pace. */
  readonly emit: (changes: Iterable<Change<T>>) => Promise<void>;
}
