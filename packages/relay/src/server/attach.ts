import { MillraceError } from '@millrace/core';
import { requireOptions, requireText } from '@millrace/core/provider';
import type { RelayDefinition } from '../definition.js';
import { refuseUpgrade, urlOf } from './gate.js';
import { createHub, type UpgradeListener } from './hub.js';
import type { Relay, RelayOptions } from './options.js';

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
 * `Session` defaults to `never`, which any definition accepts, since the compiler checks them before
 * it has read an `authorize` with an untyped parameter. The union then refuses a definition that
 * needs a session where nothing gives one.
 */
export type Setup<Streams, Requests, Session> = Offer<Streams, Requests> &
  RelayOptions<Session> &
  ({ readonly authorize: object } | RelayDefinition<undefined>);

/** The relays among a server's listeners, and whether each serves a path. */
const relays = new WeakMap<object, (path: string) => boolean>();

/** With one leading slash and no trailing one. */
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
    throw new MillraceError('INVALID_ARGUMENT', 'attachRelay takes a node:http or https server', {
      hint: 'With Express or Koa, pass what `app.listen()` returns; with Fastify, `app.server`.',
    });
  }
  const { streams, requests = {} as Requests, path } = options;
  const ownPath = path === undefined ? undefined : normalisePath(requireText('path', path));
  const serves = (asked: string): boolean => ownPath === undefined || asked === ownPath;
  const hub = createHub(options);

  const listener: UpgradeListener = (request, tcp, head) => {
    const asked = normalisePath(urlOf(request).pathname);
    const listeners = server.listeners('upgrade') as object[];
    const taker = listeners.find((each) => relays.get(each)?.(asked));
    if (taker === listener) hub.upgrade(request, tcp, head);
    // Node leaves an upgrade hanging when no listener takes it.
    else if (!taker && listeners[0] === listener && listeners.every((each) => relays.has(each))) {
      refuseUpgrade(tcp, 404, 'There is no relay at this path');
    }
  };
  relays.set(listener, serves);
  server.on('upgrade', listener as () => void);

  return {
    streams,
    requests,
    notices$: hub.notices$,
    stats: hub.stats,
    close() {
      server.off('upgrade', listener as () => void);
      return hub.close();
    },
  };
}
