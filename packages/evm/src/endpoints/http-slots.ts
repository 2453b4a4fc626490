import type { Target } from '@millrace/core';
import type { Fetch } from '@millrace/http/internal';
import { type Subscription, timer } from 'rxjs';
import { type HttpReply, post } from './http-post.js';

const MAX_POSTS = 32;
/** A post that hangs for this long gives up its slot, although it goes on waiting for its reply. */
const SLOT_TIMEOUT_MS = 30_000;

/** Counts the posts in flight to one server, so that their number can be bounded. */
export interface PostSlots {
  readonly hasFree: () => boolean;
  /** Posts a body at once, whether or not a slot is free. */
  readonly post: (body: string) => Promise<HttpReply>;
  readonly abortAll: () => void;
}

/** `onTimeout` is called when a slot has become free although its post is not over. */
export function createPostSlots(fetch: Fetch, target: Target, onTimeout: () => void): PostSlots {
  const controllers = new Set<AbortController>();
  const slots = new Set<Subscription>();

  return {
    hasFree: () => slots.size < MAX_POSTS,
    post(body) {
      const controller = new AbortController();
      // The slot is only removed after `complete` has returned, hence the microtask.
      const slot = timer(SLOT_TIMEOUT_MS).subscribe({ complete: () => queueMicrotask(onTimeout) });
      slots.add(slot);
      slot.add(() => slots.delete(slot));
      controllers.add(controller);
      return post(fetch, target, body, controller.signal).finally(() => {
        // Aborting a post that is over raises an error in Node that nobody can catch.
        controllers.delete(controller);
        slot.unsubscribe();
      });
    },
    abortAll() {
      for (const slot of slots) slot.unsubscribe();
      for (const controller of controllers) controller.abort();
    },
  };
}
