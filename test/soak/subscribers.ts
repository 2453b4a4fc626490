import type { Checkpoint } from '@millrace/chain';
import type { MillraceError, Notice } from '@millrace/core';
import { defer, map, merge, type Observable, Subject, Subscription, tap } from 'rxjs';
import { judge, type Observation } from './judge.js';
import { Breach } from './waiting.js';
import type { Random } from './random.js';
import { type Route, ROUTES } from './routes.js';
import type { Delivery, Feed } from './scenario.js';
import type { Timeline } from './timeline.js';

export interface Shortfall {
  readonly complaint: string;
  /** Whether the client can make it good with no further traffic. */
  readonly needsNoTraffic: boolean;
}

/** Those who use one stream, or one kind of request. */
export interface UserGroup {
  readonly send: () => unknown;
  readonly onNotice: (notice: Notice) => void;
  readonly churn: (random: Random) => void;
  /** Throws a breach, or says what has yet to arrive. */
  readonly review: () => Shortfall | undefined;
  readonly leave: () => void;
  readonly rejoin: () => void;
  /** Names someone who is still subscribed. */
  readonly remaining: () => string | undefined;
}

interface Subscriber {
  readonly name: string;
  readonly joinedAt: number;
  readonly route: Route;
  readonly observations: Observation[];
  subscription: Subscription;
  checkpoint?: Checkpoint | undefined;
  ending?: string;
}

const MAX_SUBSCRIBERS = 3;
/** The documented end of a stream that has had only garbage for 3 s, which a slow run can reach. */
const ONLY_GARBAGE = /^Nothing on .* decodes/;

function describe(delivery: Delivery): string {
  if (typeof delivery === 'string') return delivery;
  if ('rollback' in delivery) return `a rollback of ${delivery.from} to ${delivery.to}`;
  return `${delivery.text}${delivery.reverted ? ', reverted' : ''}`;
}

/** `routes` picks each subscriber's route. `isPaused` says whether the client has paused a socket. */
export function createSubscribers(
  feed: Feed,
  timeline: Timeline,
  routes: Random,
  isPaused: () => boolean,
): UserGroup {
  const { stream, label = stream, guarantee } = feed;
  const present: Subscriber[] = [];
  /** Those who left are judged once more, since a record can arrive before its sender has listed it. */
  const departed: Subscriber[] = [];
  const listeners = new Set<Subject<Observation>>();
  let joins = 0;

  /** Notices take the same route as records, so that they keep their place among them. */
  function observationsOf({ checkpoint }: Subscriber): Observable<Observation> {
    return defer(() => {
      const notices$ = new Subject<Observation>();
      listeners.add(notices$);
      const records$ = feed.open(checkpoint).pipe(
        map((delivery): Observation => ({ type: 'record', delivery })),
        tap({ complete: () => notices$.complete(), finalize: () => listeners.delete(notices$) }),
      );
      return merge(notices$, records$);
    });
  }

  function countPause(): void {
    if (isPaused()) timeline.count('paused');
  }

  function subscribe(subscriber: Subscriber): void {
    const routed$ = observationsOf(subscriber).pipe(subscriber.route.operator(countPause));
    subscriber.subscription = routed$.subscribe({
      next(observation) {
        subscriber.observations.push(observation);
        if (observation.type !== 'record') return;
        const { delivery } = observation;
        timeline.count('records');
        timeline.log(`${subscriber.name} gets ${describe(delivery)}`, label);
        subscriber.checkpoint = feed.checkpointOf?.(delivery);
      },
      error({ code, message }: MillraceError) {
        subscriber.ending = `failed with ${code}: ${message}`;
        timeline.log(`${subscriber.name} ${subscriber.ending}`);
        if (!ONLY_GARBAGE.test(message) || !timeline.faults.some((f) => f.startsWith('garb'))) {
          return;
        }
        unsubscribe(subscriber);
        join();
      },
      complete: () => {
        subscriber.ending = 'completed';
      },
    });
  }

  function join(): void {
    joins++;
    const name = `${label} #${joins}`;
    const { EMPTY: subscription } = Subscription;
    const route = routes.pick(ROUTES);
    const subscriber = {
      name,
      route,
      subscription,
      joinedAt: feed.sent().length,
      observations: [],
    };
    timeline.log(`${name} joins, ${route.name}`, label);
    present.push(subscriber);
    subscribe(subscriber);
  }

  function unsubscribe(subscriber: Subscriber): void {
    timeline.log(`${subscriber.name} leaves`, label);
    subscriber.subscription.unsubscribe();
    departed.push(...present.splice(present.indexOf(subscriber), 1));
  }

  function resume(subscriber: Subscriber): void {
    timeline.log(`${subscriber.name} starts again from its checkpoint`, label);
    subscriber.subscription.unsubscribe();
    subscribe(subscriber);
  }

  function review(subscriber: Subscriber): Shortfall | undefined {
    const { name, observations, joinedAt } = subscriber;
    const { breach, lacking, isAnchored = false } = judge(feed, observations, joinedAt);
    if (breach) throw new Breach(`${name} ${breach}`);
    if (!lacking) return undefined;
    const isExcused = feed.excusedBy?.some((fault) => timeline.faults.includes(fault));
    const recovers = guarantee === 'state' || (isAnchored && guarantee !== 'reports');
    return { complaint: `${name} ${lacking}`, needsNoTraffic: recovers && !isExcused };
  }

  join();
  return {
    send: feed.send,
    onNotice({ type, stream: about }) {
      if (type !== 'bad-frame' && (type !== 'gap' || about !== stream)) return;
      const observation = { type, sent: feed.sent().length, faults: [...timeline.faults] };
      for (const listener of listeners) listener.next(observation);
    },
    churn({ below, pick }) {
      const action = below(4);
      const chosen = pick(present);
      if (action === 0 && chosen.checkpoint) resume(chosen);
      else if (action < 3 && present.length < MAX_SUBSCRIBERS) join();
      else unsubscribe(chosen);
      if (!present.length) join();
    },
    review() {
      departed.splice(0).forEach(review);
      const shortfalls = present.flatMap((subscriber) => review(subscriber) ?? []);
      const ended = present.find(({ ending }) => ending);
      if (ended) throw new Breach(`${ended.name} ${ended.ending ?? ''}`);
      return shortfalls.find(({ needsNoTraffic }) => needsNoTraffic) ?? shortfalls[0];
    },
    leave: () => [...present].forEach(unsubscribe),
    rejoin: join,
    remaining: () => present.find(({ subscription }) => !subscription.closed)?.name,
  };
}
