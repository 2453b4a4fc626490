// The generic client's open streams, and the routing of each push to those that want it.
import type { Routing } from './hub.js';
import { SKIPPED } from './session.js';

/** One open stream. */
export interface Listener {
  /** The method that it listens to, in lower case. `pushes$` listens to all, and has none. */
  readonly method: string | undefined;
  /** Stands for its `unsubscribe` call, which is not made while another stream has the same. */
  readonly unsubscribeKey: string;
}

export interface Listeners extends Routing {
  /** Gives the route on which the listener's pushes will be delivered. */
  readonly add: (listener: Listener) => number;
  readonly remove: (route: number) => void;
  readonly hasUnsubscribeKey: (key: string) => boolean;
}

export function createListeners(): Listeners {
  const byRoute = new Map<number, Listener>();
  let lastRoute = 0;

  // A delivery may open or close a stream, so both loops go over a copy.
  return {
    onPush(push, deliver) {
      const pushedMethod = push.method.toLowerCase();
      for (const [route, { method }] of [...byRoute]) {
        if (method === undefined) deliver(route, push);
        else if (method === pushedMethod) deliver(route, push.args);
      }
    },
    onSkipped(deliver) {
      for (const route of [...byRoute.keys()]) deliver(route, SKIPPED);
    },
    add(listener) {
      lastRoute++;
      byRoute.set(lastRoute, listener);
      return lastRoute;
    },
    remove(route) {
      byRoute.delete(route);
    },
    hasUnsubscribeKey: (key) => [...byRoute.values()].some((other) => other.unsubscribeKey === key),
  };
}
