import { once } from 'node:events';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import {
  asMillraceError,
  requireAtLeast,
  requireOptions,
  requireText,
} from '@millrace/core/provider';
import {
  attachRelay,
  normalisePath,
  type RequestsOf,
  type Setup,
  type StreamsOf,
} from './attach.js';
import type { ListenOptions, Relay } from './options.js';

export interface ListeningRelay<Streams = StreamsOf<unknown>, Requests = object> extends Relay<
  Streams,
  Requests
> {
  /** `ws://host:port/path` */
  readonly url: string;
  readonly port: number;
}

/** Room for every client to reconnect at once, as they do after a restart. */
const BACKLOG = 4096;

/** Starts a relay on a server of its own, on loopback unless `host` says otherwise. */
export async function startRelay<
  Streams extends StreamsOf<Session>,
  Requests extends RequestsOf<Session> = never,
  Session = never,
>(
  options: Setup<Streams, Requests, Session> & ListenOptions,
): Promise<ListeningRelay<Streams, Requests>> {
  requireOptions(options, 'streams');
  // To Node, an empty host means every interface.
  const host = options.host === undefined ? '127.0.0.1' : requireText('host', options.host);
  const { port = 0, path = '' } = options;
  requireAtLeast(0, { port });

  const server = createServer((_, response) => {
    response.writeHead(426, { upgrade: 'websocket', 'content-type': 'text/plain' });
    response.end('This is a Millrace relay. Connect to it with a WebSocket.\n');
  });
  const relay = attachRelay<Streams, Requests, Session>(server, options);
  try {
    await once(server.listen({ host, port, backlog: BACKLOG }), 'listening');
  } catch (error) {
    await relay.close();
    throw asMillraceError(error, 'INVALID_ARGUMENT', `The relay cannot listen on ${host}:${port}`);
  }

  const bound = server.address() as AddressInfo;
  const address = bound.family === 'IPv6' ? `[${bound.address}]` : bound.address;
  return {
    ...relay,
    port: bound.port,
    url: `ws://${address}:${bound.port}${normalisePath(path.trim())}`,
    async close() {
      const closed = new Promise((resolve) => server.close(resolve));
      server.closeAllConnections();
      await Promise.all([relay.close(), closed]);
    },
  };
}
