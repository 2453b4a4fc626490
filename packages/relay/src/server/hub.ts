import type { IncomingMessage } from 'node:http';
import type { Duplex } from 'node:stream';
import { stringifyTaggedJson } from '@millrace/core';
import { type WebSocket, WebSocketServer } from 'ws';
import type { RelayDefinition } from '../definition.js';
import { SUBPROTOCOL } from '../protocol.js';
import { type Conversation, createCatalogue } from './catalogue.js';
import { createGate, type Refusal, refuseUpgrade } from './gate.js';
import { checkHooks } from './hooks.js';
import { createLink, hangUp, type Link } from './link.js';
import { nativeConversation } from './native-conversation.js';
import { limitsOf, type Relay, type RelayOptions } from './options.js';
import { createReporter, describeError } from './reporter.js';
import { wsqConversation } from './wsq-conversation.js';

export type UpgradeListener = (request: IncomingMessage, tcp: Duplex, head: Buffer) => void;

/** A relay apart from its HTTP server. */
export interface Hub extends Pick<Relay, 'notices$' | 'stats' | 'close'> {
  readonly upgrade: UpgradeListener;
}

const sum = (numbers: number[]): number => numbers.reduce((total, each) => total + each, 0);
const ignore = (): void => undefined;

export function createHub(options: RelayDefinition & RelayOptions): Hub {
  checkHooks('relay', options);
  const limits = limitsOf(options);
  const reporter = createReporter(options.secrets);
  let lastChannelId = 0;
  const context = {
    limits,
    reporter,
    nextChannelId: () => ++lastChannelId,
    upstream: options.upstream,
  };
  const catalogue = createCatalogue(options, context);
  const gate = createGate(options, context);
  const upgrades = new WebSocketServer({
    noServer: true,
    perMessageDeflate: false,
    // The link answers pings itself, within `maxFramesPerSecond`.
    autoPong: false,
    maxPayload: limits.maxFrameBytes,
    handleProtocols: (offered) => offered.has(SUBPROTOCOL) && SUBPROTOCOL,
  });
  const clients = new Map<Link, Conversation>();
  /** Sockets that wait for `authorize`. They count as clients. */
  const waiting = new Set<Duplex>();
  let droppedClients = 0;
  let closing: Promise<void> | undefined;

  // The verdict waits for the sockets to be read: after a long block, pongs may be queued there.
  const pinging = setInterval(() => {
    setImmediate(() => {
      for (const link of clients.keys()) link.checkAlive();
    });
  }, limits.pingIntervalMs).unref();

  function serve(socket: WebSocket, tcp: Duplex, session: unknown): void {
    const reportBadFrame = (error: unknown): void =>
      reporter.notify({ type: 'bad-frame', stream: 'clients', message: describeError(error) });
    const link = createLink(socket, tcp, limits, {
      onText(text) {
        try {
          conversation.receive(text);
        } catch (error) {
          reportBadFrame(error);
        }
      },
      onDrop(reason) {
        droppedClients++;
        const message = `dropped a client: ${reason}`;
        // Later, since this may be the middle of a broadcast and observers may call the relay.
        queueMicrotask(() =>
          reporter.notify({ type: 'dropped', stream: 'clients', count: 1, message }),
        );
      },
    });
    const converse = socket.protocol === SUBPROTOCOL ? nativeConversation : wsqConversation;
    const conversation = converse(link, session, catalogue);
    clients.set(link, conversation);
    socket.on('error', reportBadFrame).on('close', () => {
      clients.delete(link);
      conversation.end();
    });
  }

  function refuse({ status, error }: Refusal, ...attempt: Parameters<UpgradeListener>): void {
    const [request, tcp] = attempt;
    const isOurs = request.headers['sec-websocket-protocol']?.includes(SUBPROTOCOL);
    if (status === 401 && isOurs) {
      // Browsers hide the status of a failed upgrade, and would retry a refused key for ever.
      upgrades.handleUpgrade(...attempt, (socket) => {
        socket.on('error', ignore);
        socket.send(stringifyTaggedJson({ error: reporter.disclose(error, 'clients') }));
        hangUp(socket, 1008, 'unauthorized');
      });
    } else refuseUpgrade(tcp, status, error.message);
  }

  const upgrade: UpgradeListener = (request, tcp, head) => {
    const others = clients.size + waiting.size;
    waiting.add(tcp.on('error', ignore));
    const deciding = gate(request, others).subscribe((verdict) => {
      waiting.delete(tcp);
      if ('error' in verdict) refuse(verdict, request, tcp, head);
      else upgrades.handleUpgrade(request, tcp, head, (ws) => serve(ws, tcp, verdict.session));
    });
    tcp.once('close', () => {
      waiting.delete(tcp);
      deciding.unsubscribe();
    });
  };

  async function close(): Promise<void> {
    clearInterval(pinging);
    for (const tcp of waiting) tcp.destroy();
    for (const [link, conversation] of clients) {
      conversation.end();
      link.close(1001, 'the relay is closing');
    }
    for (const feed of catalogue.feeds.values()) feed.close();
    await new Promise((closed) => upgrades.close(closed));
    reporter.close();
  }

  return {
    upgrade,
    notices$: reporter.notices$,
    stats: () => ({
      clients: clients.size,
      subscriptions: sum([...clients.values()].map((client) => client.subscriptions())),
      bufferedBytes: sum([...clients.keys()].map((link) => link.bufferedBytes())),
      replayBytes: sum([...catalogue.feeds.values()].map((feed) => feed.replayBytes())),
      droppedClients,
    }),
    close: () => (closing ??= close()),
  };
}
