import type { Rate } from '@millrace/core';
import { createRateLimiter, type RateLimiter } from '@millrace/core/provider';
import { type Observable, race } from 'rxjs';

/** What the Web API client and a webhook have in common. */
export interface PostingOptions {
  /** The pace of posts to one channel. Default: one a second. */
  readonly postRate?: Rate | undefined;
}

const MAX_PACED_CHANNELS = 1000;

/** Gives each channel's turn to post. Closing ends the wait, so that the post fails as closed. */
export function createPostPacer(
  { postRate = { count: 1, perMs: 1000 } }: PostingOptions,
  closed$: Observable<unknown>,
): (channel: string) => Observable<unknown> {
  // Refuses a bad rate when the client is created.
  createRateLimiter(postRate);
  const limiters = new Map<string, RateLimiter>();
  return (channel) => {
    const key = channel.replace(/^#/, '').toLowerCase();
    const limiter = limiters.get(key) ?? createRateLimiter(postRate);
    limiters.delete(key);
    limiters.set(key, limiter);
    const [idlest = key] = limiters.keys();
    if (limiters.size > MAX_PACED_CHANNELS) limiters.delete(idlest);
    return race(closed$, limiter.turn$);
  };
}
