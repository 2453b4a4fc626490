/**
 * How a consumer finds the sources behind the operators before it. RxJS has no channel for that,
 * so there are three clues, none of which always exists:
 *
 * - A source follows its subscriber's chain of destinations. This holds across time and through
 *   any plain operator, and ends at a Subject.
 * - A source starts while the consumer is subscribing. This also passes a first `share()`.
 * - A value arrives while the source is emitting it. This also passes Subjects.
 *
 * This is a convenience. `pacedStream` and `consumeDeliveries` pass what they need as arguments.
 */
import { Observable, type Observer, Subscription } from 'rxjs';
import { subscribeWithin } from '../operators/subscribe-within.js';
import type { Hold } from './hold.js';

/** A source as its consumers see it. */
export interface Source {
  /** Pauses it until the returned function is called. */
  readonly pause: () => () => void;
  /** Whether it is holding its values back, now and on each change. */
  readonly holdingBack$: Observable<boolean>;
  /** The consumers that are known to be subscribed to it. */
  readonly consumers: Set<Consumer>;
  /** Whether it looks for consumers when it is subscribed to. Without that, it knows of none. */
  isAttached: boolean;
}

export interface Consumer {
  /** Takes the hold of a value that was emitted towards this consumer and has not reached it. */
  readonly expect: (hold: Hold) => void;
}

/** Told of each source upstream. The result is unsubscribed when that source has ended. */
export type Follower = (source: Source) => Subscription;

/** The hold of the value being emitted. */
export interface Offer {
  readonly hold: Hold;
  readonly source: Source;
  readonly takers: Consumer[];
}

/** Stands between a source and the sources that it is built on, to hide them. */
const nobody: Follower = () => Subscription.EMPTY;

const followers = /* @__PURE__ */ new WeakMap<object, Follower>();
let subscribing: Follower | undefined;
let emitting: Source | undefined;
let offered: Offer | undefined;

export const emittingSource = (): Source | undefined => emitting;
export const currentOffer = (): Offer | undefined => offered;

/** Emits a value as `source`. What runs inside sees nothing of an outer emission or subscription. */
export function emitAs<T>(
  source: Source | undefined,
  offer: Offer | undefined,
  deliver: (value: T) => void,
  value: T,
): void {
  const outerFollower = subscribing;
  const outerSource = emitting;
  const outerOffer = offered;
  subscribing = undefined;
  emitting = source;
  offered = offer;
  try {
    deliver(value);
  } finally {
    subscribing = outerFollower;
    emitting = outerSource;
    offered = outerOffer;
  }
}

/** Runs a consumer's own work, so that what its handler reads is not taken for its source. */
export function inIsolation(work: () => void): void {
  emitAs(undefined, undefined, work, undefined);
}

function whileSubscribing<T>(follower: Follower, subscribe: () => T): T {
  const outer = subscribing;
  subscribing = follower;
  try {
    return subscribe();
  } finally {
    subscribing = outer;
  }
}

/** The follower that wants to know of the sources which serve this subscriber. */
export function followerOf(subscriber: Subscription | undefined): Follower {
  if (subscribing === nobody) return nobody;
  // `destination` is a protected field of RxJS 7. Without it, the other two clues remain.
  let link: { destination?: object } | undefined = subscriber as object | undefined;
  while (link) {
    const follower = followers.get(link);
    if (follower) return follower;
    link = link.destination;
  }
  return subscribing ?? nobody;
}

/** Makes a source known to its subscriber's follower, and hides those that `subscribe` reaches. */
export function attachSource<T>(source: Source, subscribe: () => T, subscriber?: Subscription): T {
  source.isAttached = true;
  const meeting = followerOf(subscriber)(source);
  if (subscriber) {
    subscriber.add(meeting);
    followers.set(subscriber, nobody);
  }
  return whileSubscribing(nobody, subscribe);
}

/** Subscribes for as long as `owner` lives, and tells `follower` of the sources upstream. */
export function subscribeFollowing<T>(
  owner: Subscription,
  source: Observable<T>,
  observer: Partial<Observer<T>>,
  follower: Follower,
): void {
  const followed$ = new Observable<T>((subscriber) => {
    followers.set(subscriber, follower);
    whileSubscribing(follower, () => source.subscribe(subscriber));
  });
  subscribeWithin(owner, followed$, observer);
}

/** Where one subscription serves several subscribers, each of which must learn of its sources. */
export interface Junction {
  readonly follower: Follower;
  readonly join: (subscriber: Subscription) => void;
}

export function createJunction(): Junction {
  /** Each lasts as long as the source or the subscriber does. */
  const sources = new Map<Subscription, Source>();
  const branches = new Map<Subscription, Follower>();

  function connect(meeting: Subscription, ...lifetimes: Subscription[]): void {
    for (const lifetime of lifetimes) lifetime.add(meeting);
  }

  return {
    follower(source) {
      const lifetime: Subscription = new Subscription(() => sources.delete(lifetime));
      sources.set(lifetime, source);
      branches.forEach((follower, subscriber) => connect(follower(source), lifetime, subscriber));
      return lifetime;
    },
    join(subscriber) {
      const follower = followerOf(subscriber);
      if (follower === nobody) return;
      branches.set(subscriber, follower);
      subscriber.add(() => branches.delete(subscriber));
      sources.forEach((source, lifetime) => connect(follower(source), lifetime, subscriber));
    },
  };
}
