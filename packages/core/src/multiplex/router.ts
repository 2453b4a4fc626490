import {
  catchError,
  defer,
  EMPTY,
  type Observable,
  type Observer,
  ReplaySubject,
  Subscription,
} from 'rxjs';
import { subscribeWithin } from '../operators/subscribe-within.js';
import type { Connection } from '../socket/connection.js';
import { createRouteTable } from './route-table.js';
import type { RouteId, SubscriptionMuxOptions, SubscriptionSpec } from './subscription-options.js';

/** Gets the payloads of one server subscription. */
export interface Receiver extends Pick<Observer<unknown>, 'next' | 'error'> {
  /** Called when the server has accepted the subscription, before the first payload. */
  readonly opened: () => void;
}

type Protocol<M> = Pick<SubscriptionSpec<M, unknown>, 'open' | 'close'>;

/** Opens and closes the server subscriptions of one connection, and routes its pushes to them. */
export interface Router<M> {
  readonly connection: Connection<M>;
  /** Emits when the connection ends. Unlike `messages$`, it costs nothing per message. */
  readonly ended$: Observable<void>;
  /** Subscribes on the server, and returns the function that unsubscribes. */
  readonly subscribe: (key: string, protocol: Protocol<M>, receiver: Receiver) => () => void;
}

type State =
  /** The server has not answered yet. */
  | { readonly phase: 'opening'; readonly receiver: Receiver }
  /** The receiver left before the answer. Without an id, there is nothing to unsubscribe from yet. */
  | { readonly phase: 'abandoned' }
  | { readonly phase: 'open'; readonly receiver: Receiver; readonly id: RouteId }
  | { readonly phase: 'closed' };

interface ServerSubscription {
  /** Gives an abandoned subscription a new receiver. */
  readonly takeOver: (receiver: Receiver) => void;
  readonly unsubscribe: () => void;
}

export function createRouter<M>(
  connection: Connection<M>,
  route: SubscriptionMuxOptions<M>['route'],
  onBadFrame: (error: unknown) => void,
): Router<M> {
  const routes = createRouteTable();
  /** By stream key. A stream that returns before the server has answered takes its own over. */
  const abandoned = new Map<string, ServerSubscription>();

  const lifetime = connection.messages$.subscribe((message) => {
    try {
      route(message, routes.deliver);
    } catch (error) {
      onBadFrame(error);
    }
  });
  const ended$ = new ReplaySubject<void>(1);
  // `messages$` completes when the connection ends, and that unsubscribes `lifetime`.
  lifetime.add(() => ended$.next());

  function closeIfUnused(id: RouteId, close: Protocol<M>['close']): void {
    if (routes.has(id) || !connection.isOpen()) return;
    const closed$ = defer(() => close?.(id, connection) ?? EMPTY);
    // A failure is ignored, since the stream has gone and nobody is left to tell.
    subscribeWithin(lifetime, closed$.pipe(catchError(() => EMPTY)), {});
  }

  function start(
    key: string,
    { open, close }: Protocol<M>,
    receiver: Receiver,
  ): ServerSubscription {
    let state: State = { phase: 'opening', receiver };
    /** The subscription to `open`, which may still report an error after it has given the id. */
    const request = new Subscription();
    lifetime.add(request);
    const subscription: ServerSubscription = { takeOver, unsubscribe };

    function takeOver(newReceiver: Receiver): void {
      abandoned.delete(key);
      state = { phase: 'opening', receiver: newReceiver };
    }

    function unsubscribe(): void {
      if (state.phase === 'opening') {
        state = { phase: 'abandoned' };
        // A request that has failed will never give an id, so there is nothing to take over.
        if (!request.closed) abandoned.set(key, subscription);
      } else if (state.phase === 'open') {
        routes.remove(state.id, state.receiver);
        finish(state.id);
      }
    }

    function finish(id: RouteId): void {
      state = { phase: 'closed' };
      request.unsubscribe();
      closeIfUnused(id, close);
    }

    function onAccepted(id: RouteId): void {
      if (state.phase === 'opening') {
        state = { phase: 'open', receiver: state.receiver, id };
        routes.add(id, state.receiver);
        state.receiver.opened();
      } else if (state.phase === 'abandoned') {
        abandoned.delete(key);
        finish(id);
      }
    }

    function onError(error: unknown): void {
      request.unsubscribe();
      if (state.phase === 'abandoned') abandoned.delete(key);
      // If the connection was lost, the socket reports that, and the stream waits for the next one.
      if ('receiver' in state && connection.isOpen()) state.receiver.error(error);
    }

    const id$ = defer(() => open(connection));
    subscribeWithin(request, id$, { next: onAccepted, error: onError });
    return subscription;
  }

  return {
    connection,
    ended$,
    subscribe(key, protocol, receiver) {
      const earlier = abandoned.get(key);
      if (!earlier) return start(key, protocol, receiver).unsubscribe;
      earlier.takeOver(receiver);
      return earlier.unsubscribe;
    },
  };
}
