import type { IncomingMessage } from 'node:http';
import type { Duplex } from 'node:stream';
import { stringifyTaggedJson } from '@millrace/core';
import { noop } from 'rxjs';
import { type WebSocket, WebSocketServer } from 'ws';
import type { RelayDefinition } from '../definition.js';
import { SUBPROTOCOL } from '../protocol.js';
import { createAdmission, type Refusal, refuseUpgrade } from './admission.js';
import { createCatalogue } from './catalogue.js';
import { checkHooks } from './check-hooks.js';
import { hangUp } from './client-connection.js';
import { createClientList } from './client-list.js';
import type { RelayContext } from './context.js';
import { limitsOf, type Relay, type RelayOptions } from './options.js';
import { createRelayReporter } from './reporter.js';

export type UpgradeListener = (request: IncomingMessage, tcp: Duplex, head: Buffer) => void;

/** A relay apart from its HTTP server. It takes upgrade requests, and serves those that it admits. */
export interface RelayServer extends Pick<Relay, 'notices$' | 'stats' | 'close'> {
  readonly upgrade: UpgradeListener;
}

/** The WebSocket close code for a policy violation. */
const CLOSE_UNAUTHORIZED = 1008;

function createContext(options: RelayOptions): RelayContext {
  let lastChannelId = 0;
  return {
    limits: limitsOf(options),
    reporter: createRelayReporter(options.secrets),
    upstream: options.upstream,
    nextChannelId() {
      lastChannelId++;
      return lastChannelId;
    },
  };
}

/**
 * Browsers hide the status of a failed upgrade, and would retry a refused key for ever. So our own
 * client is let in for long enough to be told.
 */
function isToldInFrame({ status }: Refusal, { headers }: IncomingMessage): boolean {
  return status === 401 && headers['sec-websocket-protocol']?.includes(SUBPROTOCOL) === true;
}

export function createRelayServer(options: RelayDefinition & RelayOptions): RelayServer {
  checkHooks('relay', options);
  const context = createContext(options);
  const { limits, reporter } = context;
  const catalogue = createCatalogue(options, context);
  const admit = createAdmission(options, context);
  const clients = createClientList(catalogue);
  const webSockets = new WebSocketServer({
    noServer: true,
    perMessageDeflate: false,
    // Each connection answers pings itself, within `maxFramesPerSecond`.
    autoPong: false,
    maxPayload: limits.maxFrameBytes,
    handleProtocols: (offered) => (offered.has(SUBPROTOCOL) ? SUBPROTOCOL : false),
  });
  /** The sockets that wait for `authorize`. They count towards `maxClients`. */
  const waiting = new Set<Duplex>();
  let closing: Promise<void> | undefined;

  function tellRefusal(socket: WebSocket, { error }: Refusal): void {
    socket.on('error', noop);
    socket.send(stringifyTaggedJson({ error: reporter.disclose(error, 'clients') }));
    hangUp(socket, CLOSE_UNAUTHORIZED, 'unauthorized');
  }

  const upgrade: UpgradeListener = (request, tcp, head) => {
    const otherClients = clients.count() + waiting.size;
    const accept = (use: (socket: WebSocket) => void): void =>
      webSockets.handleUpgrade(request, tcp, head, use);
    tcp.on('error', noop);
    waiting.add(tcp);
    const deciding = admit(request, otherClients).subscribe((decision) => {
      waiting.delete(tcp);
      if ('session' in decision) accept((socket) => clients.serve(socket, tcp, decision.session));
      else if (isToldInFrame(decision, request)) accept((socket) => tellRefusal(socket, decision));
      else refuseUpgrade(tcp, decision.status, decision.error.message);
    });
    tcp.once('close', () => {
      waiting.delete(tcp);
      deciding.unsubscribe();
    });
  };

  async function close(): Promise<void> {
    for (const tcp of waiting) tcp.destroy();
    clients.close();
    for (const stream of catalogue.streams.values()) stream.close();
    await new Promise((resolve) => webSockets.close(resolve));
    reporter.close();
  }

  return {
    upgrade,
    notices$: reporter.notices$,
    stats: clients.stats,
    close() {
      closing ??= close();
      return closing;
    },
  };
}
