import type { Observer } from 'rxjs';
import { combineObservers } from '../broadcast.js';
import type { RouteId } from './subscription-options.js';

type Listener = Pick<Observer<unknown>, 'next'>;

/** Who gets the pushes that carry each id. Servers may give equal subscriptions the same id. */
export interface RouteTable {
  readonly add: (id: RouteId, listener: Listener) => void;
  readonly remove: (id: RouteId, listener: Listener) => void;
  readonly has: (id: RouteId) => boolean;
  /** Ignores a push whose id nobody listens to. */
  readonly deliver: (id: RouteId, payload: unknown) => void;
}

export function createRouteTable(): RouteTable {
  /** A list is replaced and never changed, so a listener may leave while a push is being delivered. */
  const listeners = new Map<RouteId, readonly Listener[]>();
  /** Each of those lists as one function, so that a push costs one lookup and one call. */
  const deliverers = new Map<RouteId, Listener['next']>();

  function set(id: RouteId, list: readonly Listener[]): void {
    if (list.length === 0) {
      listeners.delete(id);
      deliverers.delete(id);
    } else {
      listeners.set(id, list);
      deliverers.set(id, combineObservers(list).next);
    }
  }

  const listenersOf = (id: RouteId): readonly Listener[] => listeners.get(id) ?? [];

  return {
    add: (id, listener) => set(id, [...listenersOf(id), listener]),
    remove(id, listener) {
      const others = listenersOf(id).filter((other) => other !== listener);
      set(id, others);
    },
    has: (id) => listeners.has(id),
    deliver: (id, payload) => deliverers.get(id)?.(payload),
  };
}
