import { reportGap } from '@millrace/core/provider';
import type { FeedReporting } from '@millrace/market';

/** For a stream with no snapshot to mend it: reports each break, and tells a repeat by `false`. */
export function watchNonces({ name, notify, onGap }: FeedReporting): (nonce: number) => boolean {
  let last: number | undefined;
  return (nonce) => {
    const before = last ?? nonce - 1;
    last = nonce;
    if (nonce === before) return false;
    if (nonce !== before + 1) {
      const missing = nonce > before && { from: before + 1, to: nonce - 1 };
      const message = `nonce ${nonce} came after ${before}`;
      reportGap({ stream: name, message, ...missing }, notify, onGap);
    }
    return true;
  };
}
