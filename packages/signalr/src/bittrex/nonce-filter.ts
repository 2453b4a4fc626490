import { reportGap } from '@millrace/core/provider';
import type { FeedReporting } from '@millrace/market';

/**
 * Gives a function that is `false` for a repeated nonce, and reports a gap at any break. It is for
 * a stream that has no snapshot from which to recover.
 */
export function createNonceFilter({
  name,
  notify,
  onGap,
}: FeedReporting): (nonce: number) => boolean {
  let last: number | undefined;
  return (nonce) => {
    const previous = last ?? nonce - 1;
    last = nonce;
    if (nonce === previous) return false;
    if (nonce !== previous + 1) {
      // Nonces that go back give no range of missing ones.
      const missing = nonce > previous ? { from: previous + 1, to: nonce - 1 } : {};
      const message = `nonce ${nonce} came after ${previous}`;
      reportGap({ stream: name, message, ...missing }, notify, onGap);
    }
    return true;
  };
}
