import type { CursorEvents } from './cursor-events.js';
import type { DeliveredBlocks } from './delivered-blocks.js';
import type { Emitter } from './emitter.js';
import type { RecordSource } from './engine-source.js';
import type { Fingerprints } from './fingerprints.js';
import type { Settings } from './settings.js';
import type { BlockLink } from './source.js';
import type { Wait } from './task.js';
import type { Tracker } from './tracker.js';
import type { UnauditedBlocks } from './unaudited-blocks.js';

/** What a cursor is doing. Each step gives the state that follows it. */
export type CursorState =
  /** There may be more to deliver or revert, so the next step follows at once. */
  | 'stepping'
  /** It has caught up, and steps again when the tracker's tip or height changes. */
  | 'awaiting-head'
  /** It steps again when the live view has fetched or audited any block. */
  | 'awaiting-audit'
  /** It steps again only when the live view has something for this subscriber. */
  | 'idle'
  /** The block that the `to` option names has been delivered. */
  | 'complete';

/** What the parts of one subscriber's cursor share. */
export interface CursorContext<T extends object, Header extends BlockLink> {
  readonly settings: Settings;
  /** Whether a block must pass its audit before it is delivered. */
  readonly waitsForAudit: boolean;
  readonly source: RecordSource<T, Header>;
  readonly tracker: Tracker<Header>;
  readonly events: CursorEvents;
  /** The subscriber holds the records of `delivered`, followed by those of `unaudited`. */
  readonly delivered: DeliveredBlocks<T>;
  readonly unaudited: UnauditedBlocks<T>;
  readonly fingerprints: Fingerprints<T>;
  /** Awaits a lookup, and cancels it if the subscriber leaves. */
  readonly wait: Wait;
  /** Emits changes at the subscriber's pace. */
  readonly emit: Emitter<T>['emit'];
}
