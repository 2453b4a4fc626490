import { type Observable, switchMap } from 'rxjs';
import { requireAtLeast } from '../arguments.js';
import { decodeFailure } from '../codecs/codec.js';
import type { Connection } from '../socket/connection.js';
import { type Socket, SOCKET_STREAM } from '../socket/create-socket.js';
import { createActiveStream } from './active-stream.js';
import { keepSubscribed } from './keep-subscribed.js';
import { createRouter, type Router } from './router.js';
import { shareKeyText } from './share-key.js';
import { createSharedRuns } from './sharing.js';
import type {
  SubscriptionMux,
  SubscriptionMuxOptions,
  SubscriptionSpec,
} from './subscription-options.js';

/** Runs many server subscriptions on one socket. Routing is one lookup, however many there are. */
export function createSubscriptionMux<M>(
  socket: Socket<M>,
  options: SubscriptionMuxOptions<M>,
): SubscriptionMux<M> {
  const { share } = createSharedRuns();
  const routers = new WeakMap<Connection<M>, Router<M>>();

  function reportUnroutable(error: unknown): void {
    const { message } = decodeFailure(error);
    socket.notify({ type: 'bad-frame', stream: SOCKET_STREAM, message });
  }

  function routerOf(connection: Connection<M>): Router<M> {
    let router = routers.get(connection);
    if (!router) {
      router = createRouter(connection, options.route, reportUnroutable);
      routers.set(connection, router);
    }
    return router;
  }

  function stream<P, T>(spec: SubscriptionSpec<M, P, T>): Observable<T> {
    const { name, idleTimeoutMs, onGap = options.onGap } = spec;
    requireAtLeast(1, { idleTimeoutMs });
    // Streams that differ in these options behave differently, so they cannot share.
    const key = shareKeyText([spec.key ?? name, idleTimeoutMs, onGap]);

    return share<T>(key, (run) => {
      const active = createActiveStream(socket, run, { key, spec, onGap });
      const subscribed$ = socket.connections$.pipe(
        switchMap((connection) => keepSubscribed(active, routerOf(connection), options.retry)),
      );
      run.subscribe(subscribed$, { error: active.end, complete: active.end });
    });
  }

  return { stream };
}
