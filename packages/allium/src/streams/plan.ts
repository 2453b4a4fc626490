// What the parts of a running stream share: its settings, and its current connection.
import type { AnyCodec, Connection, GapPolicy, Notice } from '@millrace/core';
import { type Redactor, reportGap } from '@millrace/core/provider';
import type { Observable } from 'rxjs';
import type { Filter } from '../filter/types.js';
import type { AlliumTopic } from '../records/topics.js';
import type { BlockContinuity } from './block-continuity.js';
import type { AlliumControls } from './options.js';
import type { TopicSocket } from './topic-sockets.js';

export interface StreamPlan<T> extends Omit<AlliumTopic<T>, 'codec'>, AlliumControls {
  readonly codec: AnyCodec<T>;
  readonly socketFor: (filter: Filter | undefined) => TopicSocket;
  readonly notify: (notice: Notice) => void;
  readonly redact: Redactor['redact'];
  readonly closed$: Observable<void>;
  readonly onGap: GapPolicy | undefined;
  readonly idleTimeoutMs: number | undefined;
}

/** What a stream has learned under its current filter. It outlives connections. */
export interface FilterState {
  /** Whether a record has come, which shows that Allium accepts the filter. */
  isAccepted: boolean;
  /** Only a stream of blocks has one. */
  readonly continuity: BlockContinuity | undefined;
}

/** One connection, as one stream sees it. */
export interface StreamConnection {
  readonly topicSocket: TopicSocket;
  readonly connection: Connection;
  readonly filterState: FilterState;
}

export const isBlockTopic = (topic: string): boolean => topic.endsWith('.blocks');

/**
 * Reports that records may be lost. If the next block's height will show whether any were, this is
 * only a notice, even under `onGap: 'error'`.
 */
export function reportPossibleLoss(
  { name, notify, onGap }: StreamPlan<unknown>,
  { continuity }: FilterState,
  message: string,
): void {
  const policy = continuity?.canMeasureLoss() ? 'notice' : onGap;
  reportGap({ stream: name, message }, notify, policy);
}
