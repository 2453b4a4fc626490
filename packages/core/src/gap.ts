import type { GapNotice, Notice } from './client.js';
import { MillraceError } from './errors.js';

/** What a gap that cannot be filled does: emit a notice and go on, or also end the stream. */
export type GapPolicy = 'notice' | 'error';

/** Emits the notice, then throws `GAP` if the policy is `'error'`. */
export function reportGap(
  gap: Omit<GapNotice, 'type'>,
  notify: (notice: Notice) => void,
  onGap: GapPolicy | undefined,
): void {
  notify({ type: 'gap', ...gap });
  if (onGap === 'error') {
    throw new MillraceError('GAP', `${gap.stream}: ${gap.message}`, { data: gap });
  }
}

/** The message of the gap that a reconnect leaves. */
export const INTERRUPTED = 'records sent during the interruption are lost';
