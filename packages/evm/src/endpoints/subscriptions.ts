import {
  type Connection,
  createSubscriptionMux,
  type MillraceError,
  type Socket,
  stringifyJson,
  type SubscriptionMuxOptions,
  type SubscriptionSpec,
} from '@millrace/core';
import * as c from '@millrace/core/codecs';
import { catchError, type Observable, tap } from 'rxjs';
import type { SendRequest } from './endpoint.js';
import { asRetryable, type Message } from './server-error.js';

export type Subscribe = <P, T = P>(
  params: readonly unknown[],
  spec: Omit<SubscriptionSpec<Message, P, T>, 'open' | 'close'>,
) => Observable<T>;

/** `eth_subscribe` on a socket. `requestOn` gives the way to make a call on one of its connections. */
export function createSubscriptions(
  socket: Socket<Message>,
  options: Omit<SubscriptionMuxOptions<Message>, 'route'>,
  requestOn: (connection: Connection<Message>) => SendRequest,
): Subscribe {
  const subscriptions = createSubscriptionMux(socket, {
    ...options,
    route(message, deliver) {
      const push = message?.params;
      if (push?.subscription) deliver(push.subscription, push.result);
    },
  });

  return (params, spec) => {
    // Once a node has accepted these params, a refusal is no mistake of the user's, and is retried.
    let wasAccepted = false;
    const open = (connection: Connection<Message>): Observable<string> =>
      requestOn(connection)('eth_subscribe', params, { codec: c.string }, connection).pipe(
        tap(() => {
          wasAccepted = true;
        }),
        catchError((error: MillraceError) => {
          throw wasAccepted ? asRetryable(error) : error;
        }),
      );
    return subscriptions.stream({
      ...spec,
      // Streams share a subscription only if they decode it in the same way.
      key: [spec.codec, stringifyJson(params)],
      open,
      close: (id, connection) => requestOn(connection)('eth_unsubscribe', [id], {}, connection),
    });
  };
}
