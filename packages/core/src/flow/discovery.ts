/**
 * How a slow consumer, such as `iterate`, finds the sources that it should pause. RxJS has no channel
 * from a subscriber back to its source, so three clues are used, none of which always exists:
 *
 * 1. A source walks along its subscriber's chain of destinations, until it reaches a consumer. This
 *    works at any time and through any plain operator, but the chain ends at a Subject.
 * 2. A source starts while the consumer is subscribing. This also works through a `share()` that
 *    the consumer is the first to subscribe to.
 * 3. A value arrives while the source is emitting it. This also works through Subjects.
 *
 * The last two are read off the call stack, which is why this module has variables of its own.
 * All this is a convenience: `pacedStream` and `consumeDeliveries` pass what they need as arguments.
 */
import { Observable, type Observer, Subscription } from 'rxjs';
import { subscribeWithin } from '../operators/subscribe-within.js';
import type { Hold } from './hold.js';

/** A source as its consumers see it. */
export interface Source {
  /** Pauses it until the returned function is called. */
  readonly pause: () => () => void;
  /** Whether it is paused or is waiting for its consumers, now and on each change. */
  readonly pausedOrWaiting$: Observable<boolean>;
  /** The consumers that are known to be subscribed to it. */
  readonly consumers: Set<Consumer>;
  /** Whether it has ever looked for consumers. If not, an empty `consumers` proves nothing. */
  isAttached: boolean;
}

/** A consumer as its sources see it. */
export interface Consumer {
  /** Takes the hold of a value that was emitted towards this consumer and has not reached it. */
  readonly expect: (hold: Hold) => void;
}

/** Is told of each source upstream. Its result is unsubscribed when that source has ended. */
export type SourceListener = (source: Source) => Subscription;

/** The hold that a source offers on the value that it is emitting. */
export interface Offer {
  readonly hold: Hold;
  readonly source: Source;
  /** The consumers that have taken it so far. */
  readonly takers: Consumer[];
}

/** Ends a search. A source puts it in the way of the sources that it is built on, to hide them. */
const ignoreSources: SourceListener = () => Subscription.EMPTY;

/** Clue 1: the listener of each subscriber that belongs to a consumer. */
const listeners = /* @__PURE__ */ new WeakMap<object, SourceListener>();
/** Clue 2: the listener of the consumer that is subscribing right now. */
let subscribing: SourceListener | undefined;
/** Clue 3: the source that is emitting right now, and the hold that it offers. */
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
  const outerListener = subscribing;
  const outerSource = emitting;
  const outerOffer = offered;
  subscribing = undefined;
  emitting = source;
  offered = offer;
  try {
    deliver(value);
  } finally {
    subscribing = outerListener;
    emitting = outerSource;
    offered = outerOffer;
  }
}

/** Runs a consumer's own work, so that what its handler reads is not taken for its source. */
export function inIsolation(work: () => void): void {
  emitAs(undefined, undefined, work, undefined);
}

function whileSubscribing<T>(listener: SourceListener, subscribe: () => T): T {
  const outer = subscribing;
  subscribing = listener;
  try {
    return subscribe();
  } finally {
    subscribing = outer;
  }
}

/** Finds the listener of the consumer that this subscriber's values are going to. */
export function listenerOf(subscriber: Subscription | undefined): SourceListener {
  // A source that starts inside another's `attachSource` is hidden, whatever its chain leads to.
  if (subscribing === ignoreSources) return ignoreSources;
  // `destination` is a protected field of RxJS 7. Without it, the other two clues remain.
  let link: { destination?: object } | undefined = subscriber as object | undefined;
  while (link) {
    const listener = listeners.get(link);
    if (listener) return listener;
    link = link.destination;
  }
  return subscribing ?? ignoreSources;
}

/** Makes a source known to its subscriber's listener, and hides those that `subscribe` reaches. */
export function attachSource<T>(source: Source, subscribe: () => T, subscriber?: Subscription): T {
  source.isAttached = true;
  const registration = listenerOf(subscriber)(source);
  if (subscriber) {
    subscriber.add(registration);
    // This also hides a source that starts later on behalf of the same subscriber.
    listeners.set(subscriber, ignoreSources);
  }
  return whileSubscribing(ignoreSources, subscribe);
}

/** Subscribes for as long as `owner` lives, and tells `listener` of the sources upstream. */
export function subscribeFindingSources<T>(
  owner: Subscription,
  source: Observable<T>,
  observer: Partial<Observer<T>>,
  listener: SourceListener,
): void {
  const listening$ = new Observable<T>((subscriber) => {
    listeners.set(subscriber, listener);
    whileSubscribing(listener, () => source.subscribe(subscriber));
  });
  subscribeWithin(owner, listening$, observer);
}

/** Stands where a stream is shared, and tells each subscriber's consumer of each source upstream. */
export interface Junction {
  /** Subscribe to the shared stream with this. */
  readonly listener: SourceListener;
  /** Adds a subscriber, until it unsubscribes. */
  readonly join: (subscriber: Subscription) => void;
}

export function createJunction(): Junction {
  // Each key is a subscription that ends when that source or subscriber does.
  const sources = new Map<Subscription, Source>();
  const subscribers = new Map<Subscription, SourceListener>();

  function keepWhileBothLast(
    registration: Subscription,
    one: Subscription,
    other: Subscription,
  ): void {
    one.add(registration);
    other.add(registration);
  }

  return {
    listener(source) {
      const lifetime: Subscription = new Subscription(() => sources.delete(lifetime));
      sources.set(lifetime, source);
      for (const [subscriber, listener] of subscribers) {
        keepWhileBothLast(listener(source), lifetime, subscriber);
      }
      return lifetime;
    },
    join(subscriber) {
      const listener = listenerOf(subscriber);
      if (listener === ignoreSources) return;
      subscribers.set(subscriber, listener);
      subscriber.add(() => subscribers.delete(subscriber));
      for (const [lifetime, source] of sources) {
        keepWhileBothLast(listener(source), lifetime, subscriber);
      }
    },
  };
}
