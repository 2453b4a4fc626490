// Joins the socket, the calls and the subscriptions of one hub, and unpacks each batch into pushes.
import {
  type Client,
  createSubscriptionMux,
  type MillraceError,
  type Notice,
  type RouteId,
  type SubscriptionMux,
} from '@millrace/core';
import { invalidArgument } from '@millrace/core/internal';
import { requireAtLeast, requireText } from '@millrace/core/provider';
import { type Calls, createCalls } from './calls.js';
import { createEndpoint, parseBases } from './endpoint.js';
import { readProgress, readPush } from './frames.js';
import { createHubSocket } from './hub-socket.js';
import { PROTOCOLS } from './negotiate.js';
import type { SessionMessage } from './session.js';
import type { Push, SignalROptions } from './types.js';

export type Deliver = (id: RouteId, payload: unknown) => void;

export interface Routing {
  /** Hands a push to the streams that want it. A throw makes it a bad frame. */
  readonly onPush: (push: Push, deliver: Deliver) => void;
  /** Called where a resume may have skipped pushes. */
  readonly onSkipped?: (deliver: Deliver) => void;
}

/** What the generic client and Bittrex's are both built on. */
export interface Hub extends Calls, SubscriptionMux<SessionMessage> {
  readonly client: Client;
  readonly notify: (notice: Notice) => void;
}

function checkOptions(given: SignalROptions): SignalROptions {
  const options = { ...given, hub: requireText('hub', given.hub) };
  const { url, clientProtocol = '1.5', pingIntervalMs, maxCallBytes } = options;
  requireAtLeast(1, { pingIntervalMs, maxCallBytes });
  if (!PROTOCOLS.includes(clientProtocol)) {
    throw invalidArgument("clientProtocol must be '1.5', '2.0' or '2.1'");
  }
  // Building an endpoint does no I/O, and refuses bad HTTP settings now rather than on first use.
  if (typeof url !== 'function') {
    for (const base of parseBases(url)) createEndpoint(options, base);
  }
  return options;
}

export function createHub(given: SignalROptions, routing: Routing): Hub {
  const options = checkOptions(given);
  const hubName = options.hub.toLowerCase();
  const { links, sessions } = createHubSocket(options);
  const { status$, notices$, close, notify } = links;
  const calls = createCalls(links, options);

  function routePush(raw: unknown, deliver: Deliver): void {
    // Progress reports travel among the pushes, but belong to calls.
    if (readProgress(raw)) return;
    const { hub, method, args, state } = readPush(raw);
    if (hub.toLowerCase() !== hubName) return;
    calls.updateState(state);
    routing.onPush({ method, args }, deliver);
  }

  function reportBadPush({ message, field }: MillraceError): void {
    const notice = { type: 'bad-frame', stream: 'messages', message } as const;
    notify(field ? { ...notice, field } : notice);
  }

  function route(message: SessionMessage, deliver: Deliver): void {
    if (message.kind === 'skipped') routing.onSkipped?.(deliver);
    if (message.kind !== 'batch') return;
    for (const raw of message.pushes) {
      try {
        routePush(raw, deliver);
      } catch (error) {
        reportBadPush(error as MillraceError);
      }
    }
  }

  const { onGap, retry } = options;
  const mux = createSubscriptionMux(sessions, { route, onGap, retry });
  return { ...calls, ...mux, notify, client: { status$, notices$, close } };
}
