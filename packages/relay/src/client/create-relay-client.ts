import { requireAtLeast, requireOptions, requireText } from '@millrace/core/provider';
import type { Observable } from 'rxjs';
import type { RelayDefinition } from '../definition.js';
import { resultOf } from './frames.js';
import { createRelaySocket } from './relay-socket.js';
import { createStreams } from './streams.js';
import type { RelayClient, RelayClientOptions, RelayRequestOptions } from './types.js';

/**
 * A client of a relay, for browsers and Node. Give it the relay's type, as in
 * `createRelayClient<typeof relay>(…)`, and it knows the names and types of what is offered.
 */
export function createRelayClient<D extends RelayDefinition = RelayDefinition>(
  options: RelayClientOptions,
): RelayClient<D> {
  requireOptions(options, 'url');
  const relay = createRelaySocket(options);
  const { stream, upstreamStatus } = createStreams(relay, options.onGap);

  function request(
    givenName: string,
    params?: unknown,
    { repeatable, timeoutMs }: RelayRequestOptions = {},
  ): Observable<unknown> {
    const name = requireText('The request name', givenName);
    requireAtLeast(1, { timeoutMs });
    return relay.requests.request({
      name,
      repeatable,
      timeoutMs,
      frame: (id) => relay.encode({ type: 'request', id, name, params }),
      read: resultOf,
    });
  }

  const { status$, notices$, close } = relay.socket;
  const client: RelayClient = { status$, notices$, close, stream, request, upstreamStatus };
  return client as RelayClient<D>;
}
