import type { GapPolicy, Notice } from '@millrace/core';

/** How a provider's stream reports what it lost. */
export interface FeedReporting {
  /** Names the stream in notices and errors. */
  readonly name: string;
  readonly notify: (notice: Notice) => void;
  /** Default `'notice'`. */
  readonly onGap?: GapPolicy | undefined;
}
