import { invalidArgument } from '@millrace/core/internal';
import { requireOptions, requireText } from '@millrace/core/provider';
import type { RelayDefinition } from '../definition.js';
import { refuseUpgrade, urlOf } from './admission.js';
import type { Relay, RelayOptions } from './options.js';
import { createRelayServer, type UpgradeListener } from './relay-server.js';

/** A `node:http` or `node:https` server, such as the one that Express's `listen()` returns. */
export interface HttpServer {
  on(event: 'upgrade', listener: (...parts: unknown[]) => void): unknown;
  off(event: 'upgrade', listener: (...parts: unknown[]) => void): unknown;
  listeners(event: 'upgrade'): unknown[];
}

export type StreamsOf<Session> = RelayDefinition<NoInfer<Session>>['streams'];
export type RequestsOf<Session> = NonNullable<RelayDefinition<NoInfer<Session>>['requests']>;

interface Offer<Streams, Requests> {
  /** The streams that clients may subscribe to, by name. */
  readonly streams: Streams;
  /** The calls that clients may make, by name. Default: none. */
  readonly requests?: Requests;
}

/**
 * The options of a relay, with the types of its streams and requests kept for clients.
 *
 * The compiler checks the definitions before it has inferred a session from an `authorize` whose
 * parameter is untyped. So `Session` defaults to `never`, which any definition accepts. The union at
 * the end then refuses a definition that needs a session if there is no `authorize` to give one.
 */
export type Setup<Streams, Requests, Session> = Offer<Streams, Requests> &
  RelayOptions<Session> &
  ({ readonly authorize: object } | RelayDefinition<undefined>);

/** For each `upgrade` listener that is a relay's, the test of whether it serves a path. */
const pathTests = new WeakMap<object, (path: string) => boolean>();

/** Gives a path one leading slash and no trailing one. */
export function normalisePath(path: string): string {
  return `/${path.split('/').filter(Boolean).join('/')}`;
}

/** Serves a relay from an existing server, and leaves its other traffic alone. */
export function attachRelay<
  Streams extends StreamsOf<Session>,
  Requests extends RequestsOf<Session> = never,
  Session = never,
>(server: HttpServer, options: Setup<Streams, Requests, Session>): Relay<Streams, Requests> {
  requireOptions(options, 'streams');
  // An Express app has `on` too, but never sees an upgrade.
  if (typeof server !== 'object' || !('listen' in server && 'listeners' in server)) {
    throw invalidArgument(
      'attachRelay takes a node:http or https server',
      'With Express or Koa, pass what `app.listen()` returns; with Fastify, `app.server`.',
    );
  }
  const { streams, requests = {} as Requests, path } = options;
  const ownPath = path === undefined ? undefined : normalisePath(requireText('path', path));
  const serves = (asked: string): boolean => ownPath === undefined || asked === ownPath;
  const relayServer = createRelayServer(options);

  const listener: UpgradeListener = (request, tcp, head) => {
    const asked = normalisePath(urlOf(request).pathname);
    const listeners = server.listeners('upgrade') as object[];
    const taker = listeners.find((each) => pathTests.get(each)?.(asked));
    if (taker) {
      if (taker === listener) relayServer.upgrade(request, tcp, head);
      return;
    }
    // Node leaves an upgrade hanging when no listener takes it. If all the listeners are relays,
    // nobody else can take it, so the first of them refuses it.
    const areAllRelays = listeners.every((each) => pathTests.has(each));
    if (areAllRelays && listeners[0] === listener) {
      refuseUpgrade(tcp, 404, 'There is no relay at this path');
    }
  };
  pathTests.set(listener, serves);
  server.on('upgrade', listener as () => void);

  return {
    streams,
    requests,
    notices$: relayServer.notices$,
    stats: relayServer.stats,
    close() {
      server.off('upgrade', listener as () => void);
      return relayServer.close();
    },
  };
}
