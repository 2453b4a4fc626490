import {
  catchError,
  defer,
  EMPTY,
  type Observable,
  type Observer,
  ReplaySubject,
  Subscription,
} from 'rxjs';
import { joined } from '../broadcast.js';
import { subscribeWithin } from '../operators/subscribe-within.js';
import type { Connection } from '../socket/connection.js';
import type { RouteId, SubscriptionMuxOptions, SubscriptionSpec } from './subscription-options.js';

export interface Receiver extends Pick<Observer<unknown>, 'next' | 'error'> {
  /** The server has accepted the subscription. Called before the first payload. */
  readonly opened: () => void;
}

type Opener<M> = Pick<SubscriptionSpec<M, unknown>, 'open' | 'close'>;

/** The server subscriptions of one connection. */
export interface Router<M> {
  /** Emits when the connection ends. Unlike `messages$`, it costs nothing per message. */
  readonly ended$: Observable<void>;
  /** Subscribes on the server, and returns the function that unsubscribes. */
  readonly lease: (key: string, opener: Opener<M>, receiver: Receiver) => () => void;
}

interface Lease {
  receiver: Receiver | undefined;
  release: () => void;
}

export function createRouter<M>(
  connection: Connection<M>,
  route: SubscriptionMuxOptions<M>['route'],
  onBadFrame: (error: unknown) => void,
): Router<M> {
  /** Servers may give equal subscriptions one id. Lists are replaced, never changed, so delivery can reenter. */
  const routes = new Map<RouteId, readonly Receiver[]>();
  const targets = new Map<RouteId, Receiver['next']>();
  /** Left before the server answered: kept to be closed, or taken over by a returning stream. */
  const abandoned = new Map<string, Lease>();

  const deliver = (id: RouteId, payload: unknown): void => targets.get(id)?.(payload);

  function setRoute(id: RouteId, receivers: readonly Receiver[]): void {
    routes.set(id, receivers);
    targets.set(id, joined(receivers).next);
  }

  const lifetime: Subscription = connection.messages$.subscribe((message) => {
    try {
      route(message, deliver);
    } catch (error) {
      onBadFrame(error);
    }
  });

  const ended$ = new ReplaySubject<void>(1);
  lifetime.add(() => ended$.next());

  function start(key: string, { open, close }: Opener<M>, first: Receiver): Lease {
    const opening = new Subscription();
    lifetime.add(opening);
    let id: RouteId | undefined;

    const lease: Lease = {
      receiver: first,
      release() {
        const { receiver } = lease;
        lease.receiver = undefined;
        if (id === undefined) {
          if (!opening.closed) abandoned.set(key, lease);
          return;
        }
        opening.unsubscribe();
        const closing = id;
        const others = routes.get(closing)?.filter((other) => other !== receiver) ?? [];
        if (others.length) setRoute(closing, others);
        else if (routes.delete(closing) || !receiver) {
          targets.delete(closing);
          if (!connection.isOpen()) return;
          const closed$ = defer(() => close?.(closing, connection) ?? EMPTY);
          subscribeWithin(lifetime, closed$.pipe(catchError(() => EMPTY)), {});
        }
      },
    };

    subscribeWithin(
      opening,
      defer(() => open(connection)),
      {
        next(assigned) {
          if (id !== undefined) return;
          id = assigned;
          abandoned.delete(key);
          if (!lease.receiver) lease.release();
          else {
            setRoute(id, [...(routes.get(id) ?? []), lease.receiver]);
            lease.receiver.opened();
          }
        },
        error(error: unknown) {
          opening.unsubscribe();
          abandoned.delete(key);
          // The loss of the connection is the socket's to report.
          if (connection.isOpen()) lease.receiver?.error(error);
        },
      },
    );
    return lease;
  }

  return {
    ended$,
    lease(key, opener, receiver) {
      const waiting = abandoned.get(key);
      if (!waiting) return start(key, opener, receiver).release;
      abandoned.delete(key);
      waiting.receiver = receiver;
      return waiting.release;
    },
  };
}
