import type { Checkpoint } from '@millrace/chain';
import type { MillraceError, Notice } from '@millrace/core';
import { defer, map, merge, type Observable, Subject, Subscription, tap } from 'rxjs';
import { judge, type Sighting } from './judge.js';
import { Breach } from './patience.js';
import type { Random } from './random.js';
import { type Route, ROUTES } from './routes.js';
import type { Delivery, Feed } from './scenario.js';
import type { Story } from './story.js';

export interface Lack {
  readonly complaint: string;
  /** Whether the client can make it good with no further traffic. */
  readonly healsUnasked: boolean;
}

/** Those who use one stream, or one kind of request. */
export interface Audience {
  readonly send: () => unknown;
  readonly hear: (notice: Notice) => void;
  readonly churn: (random: Random) => void;
  /** Throws a breach, or says what has yet to arrive. */
  readonly review: () => Lack | undefined;
  readonly leave: () => void;
  readonly rejoin: () => void;
  /** Names someone who is still subscribed. */
  readonly remaining: () => string | undefined;
}

interface Subscriber {
  readonly name: string;
  readonly joinedAt: number;
  readonly route: Route;
  readonly sightings: Sighting[];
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
export function createAudience(
  feed: Feed,
  story: Story,
  routes: Random,
  isPaused: () => boolean,
): Audience {
  const { stream, label = stream, guarantee } = feed;
  const present: Subscriber[] = [];
  /** Judged once more, since a record can arrive before its sender has told us of it. */
  const departed: Subscriber[] = [];
  const listeners = new Set<Subject<Sighting>>();
  let joins = 0;

  /** Notices take the same route as records, so that they keep their place among them. */
  function sightingsOf({ checkpoint }: Subscriber): Observable<Sighting> {
    return defer(() => {
      const notices$ = new Subject<Sighting>();
      listeners.add(notices$);
      const records$ = feed.open(checkpoint).pipe(
        map((delivery): Sighting => ({ type: 'record', delivery })),
        tap({ complete: () => notices$.complete(), finalize: () => listeners.delete(notices$) }),
      );
      return merge(notices$, records$);
    });
  }

  function countPause(): void {
    if (isPaused()) story.count('paused');
  }

  function subscribe(subscriber: Subscriber): void {
    const routed$ = sightingsOf(subscriber).pipe(subscriber.route.operator(countPause));
    subscriber.subscription = routed$.subscribe({
      next(sighting) {
        subscriber.sightings.push(sighting);
        if (sighting.type !== 'record') return;
        const { delivery } = sighting;
        story.count('records');
        story.tell(`${subscriber.name} gets ${describe(delivery)}`, label);
        subscriber.checkpoint = feed.checkpointOf?.(delivery);
      },
      error({ code, message }: MillraceError) {
        subscriber.ending = `failed with ${code}: ${message}`;
        story.tell(`${subscriber.name} ${subscriber.ending}`);
        if (!ONLY_GARBAGE.test(message) || !story.faults.some((f) => f.startsWith('garb'))) return;
        part(subscriber);
        join();
      },
      complete: () => {
        subscriber.ending = 'completed';
      },
    });
  }

  function join(): void {
    const name = `${label} #${++joins}`;
    const { EMPTY: subscription } = Subscription;
    const route = routes.pick(ROUTES);
    const subscriber = { name, route, subscription, joinedAt: feed.sent().length, sightings: [] };
    story.tell(`${name} joins, ${route.name}`, label);
    present.push(subscriber);
    subscribe(subscriber);
  }

  function part(subscriber: Subscriber): void {
    story.tell(`${subscriber.name} leaves`, label);
    subscriber.subscription.unsubscribe();
    departed.push(...present.splice(present.indexOf(subscriber), 1));
  }

  function resume(subscriber: Subscriber): void {
    story.tell(`${subscriber.name} starts again from its checkpoint`, label);
    subscriber.subscription.unsubscribe();
    subscribe(subscriber);
  }

  function review(subscriber: Subscriber): Lack | undefined {
    const { name, sightings, joinedAt } = subscriber;
    const { breach, lacking, isAnchored = false } = judge(feed, sightings, joinedAt);
    if (breach) throw new Breach(`${name} ${breach}`);
    if (!lacking) return undefined;
    const isExcused = feed.excusedBy?.some((fault) => story.faults.includes(fault));
    const recovers = guarantee === 'state' || (isAnchored && guarantee !== 'reports');
    return { complaint: `${name} ${lacking}`, healsUnasked: recovers && !isExcused };
  }

  join();
  return {
    send: feed.send,
    hear({ type, stream: about }) {
      if (type !== 'bad-frame' && (type !== 'gap' || about !== stream)) return;
      const sighting = { type, sent: feed.sent().length, faults: [...story.faults] };
      for (const listener of listeners) listener.next(sighting);
    },
    churn({ below, pick }) {
      const action = below(4);
      const chosen = pick(present);
      if (action === 0 && chosen.checkpoint) resume(chosen);
      else if (action < 3 && present.length < MAX_SUBSCRIBERS) join();
      else part(chosen);
      if (!present.length) join();
    },
    review() {
      departed.splice(0).forEach(review);
      const lacks = present.flatMap((subscriber) => review(subscriber) ?? []);
      const ended = present.find(({ ending }) => ending);
      if (ended) throw new Breach(`${ended.name} ${ended.ending ?? ''}`);
      return lacks.find(({ healsUnasked }) => healsUnasked) ?? lacks[0];
    },
    leave: () => [...present].forEach(part),
    rejoin: join,
    remaining: () => present.find(({ subscription }) => !subscription.closed)?.name,
  };
}
