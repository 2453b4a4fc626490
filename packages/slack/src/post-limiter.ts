// Keeps posts within Slack's rate limit, which applies to each channel apart.
import type { Rate } from '@millrace/core';
import { dropOldest } from '@millrace/core/internal';
import { createRateLimiter, type RateLimiter } from '@millrace/core/provider';
import { type Observable, race } from 'rxjs';

/** What the Web API client and a webhook have in common. */
export interface PostingOptions {
  /** The pace of posts to one channel. Default: one a second. */
  readonly postRate?: Rate | undefined;
}

const MAX_LIMITED_CHANNELS = 1000;

/** Gives each channel's turn to post. Closing ends the wait, so that the post fails as closed. */
export function createPostLimiter(
  { postRate = { count: 1, perMs: 1000 } }: PostingOptions,
  closed$: Observable<unknown>,
): (channel: string) => Observable<unknown> {
  // Making a limiter refuses a bad rate when the client is created.
  createRateLimiter(postRate);
  const limiters = new Map<string, RateLimiter>();
  return (channel) => {
    const key = channel.replace(/^#/, '').toLowerCase();
    const limiter = limiters.get(key) ?? createRateLimiter(postRate);
    // Adding the entry anew makes it the newest, so the channel that is dropped is the idlest.
    limiters.delete(key);
    limiters.set(key, limiter);
    dropOldest(limiters, MAX_LIMITED_CHANNELS);
    return race(closed$, limiter.turn$);
  };
}
