import PlatformWebSocket from 'isomorphic-ws';
import { asMillraceError, MillraceError } from '../errors.js';
import { openNodeWire } from './node-wire.js';
import type { ConnectionOptions } from './options.js';
import { openStandardWire } from './standard-wire.js';
import type { Transport } from './transport.js';

/** The default transport. It uses `ws` where that is the WebSocket class, and else the standard API. */
export function webSocketTransport(options: ConnectionOptions): Transport {
  const { WebSocket: Constructor = PlatformWebSocket, headers = {}, agent, tls } = options;
  // Bun's global WebSocket has `terminate` too, but it is not an event emitter.
  const hasWsApi = ['terminate', 'on'].every(
    (method) => method in (Constructor.prototype as object),
  );
  const hasHeaders = (): boolean =>
    typeof headers === 'function' || Object.keys(headers).length > 0;
  if (!hasWsApi && (hasHeaders() || agent || tls)) {
    const summary = "A browser's WebSocket cannot set headers, agent or tls";
    const hint =
      'Keep the key on a server, and publish the stream to the page with @millrace/relay.';
    throw new MillraceError('UNSUPPORTED', summary, { hint });
  }
  return (target, events) => {
    try {
      return hasWsApi
        ? openNodeWire(Constructor, options, target, events)
        : openStandardWire(Constructor, target, events);
    } catch (error) {
      throw asMillraceError(error, 'INVALID_ARGUMENT', `Cannot open ${target.url.host}`);
    }
  };
}
