import { createRateLimiter } from '@millrace/core';
import { race } from 'rxjs';
const MAX_PACED_CHANNELS = 1000;
/** Gives each channel's turn to post. Closing ends the wait, so that the post fails as closed. */
export function createPostPacer({ postRate = { count: 1, perMs: 1000 } }, closed$) {
    // Refuses a bad rate when the client is created.
    createRateLimiter(postRate);
    const limiters = new Map();
    return (channel) => {
        const key = channel.replace(/^#/, '').toLowerCase();
        const limiter = limiters.get(key) ?? createRateLimiter(postRate);
        limiters.delete(key);
        limiters.set(key, limiter);
        const [idlest = key] = limiters.keys();
        if (limiters.size > MAX_PACED_CHANNELS)
            limiters.delete(idlest);
        return race(closed$, limiter.turn$);
    };
}
