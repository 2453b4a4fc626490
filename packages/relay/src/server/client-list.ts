import type { Duplex } from 'node:stream';
import type { WebSocket } from 'ws';
import { SUBPROTOCOL } from '../protocol.js';
import type { Catalogue } from './catalogue.js';
import { type ClientConnection, createClientConnection } from './client-connection.js';
import type { Conversation } from './conversation.js';
import { nativeConversation } from './native-conversation.js';
import type { RelayStats } from './options.js';
import { messageOf } from './reporter.js';
import { wsqConversation } from './wsq-conversation.js';

/** The clients that are connected to a relay. It pings them, and counts those that are dropped. */
export interface ClientList {
  /** Serves an admitted client, in the protocol that it asked for, until its socket closes. */
  readonly serve: (socket: WebSocket, tcp: Duplex, session: unknown) => void;
  readonly count: () => number;
  readonly stats: () => RelayStats;
  /** Hangs up on every client. */
  readonly close: () => void;
}

/** The WebSocket close code of a server that is shutting down. */
const CLOSE_GOING_AWAY = 1001;

function sumOf<T>(items: Iterable<T>, measure: (item: T) => number): number {
  return [...items].reduce((total, item) => total + measure(item), 0);
}

export function createClientList(catalogue: Catalogue): ClientList {
  const { limits, reporter } = catalogue;
  const clients = new Map<ClientConnection, Conversation>();
  let droppedClients = 0;

  function checkAlive(): void {
    for (const connection of clients.keys()) connection.checkAlive();
  }
  // The check waits until the sockets have been read. If the event loop was blocked for long, the
  // clients' pongs may be queued there.
  const pinging = setInterval(() => setImmediate(checkAlive), limits.pingIntervalMs).unref();

  function reportBadFrame(error: unknown): void {
    reporter.notify({ type: 'bad-frame', stream: 'clients', message: messageOf(error) });
  }

  function reportDrop(reason: string): void {
    droppedClients++;
    const message = `dropped a client: ${reason}`;
    // The notice is put off, since this may be the middle of a broadcast and its observers may
    // call the relay.
    queueMicrotask(() =>
      reporter.notify({ type: 'dropped', stream: 'clients', count: 1, message }),
    );
  }

  function serve(socket: WebSocket, tcp: Duplex, session: unknown): void {
    const connection = createClientConnection(socket, tcp, limits, {
      onDrop: reportDrop,
      onText(text) {
        try {
          conversation.receive(text);
        } catch (error) {
          reportBadFrame(error);
        }
      },
    });
    const converse = socket.protocol === SUBPROTOCOL ? nativeConversation : wsqConversation;
    const conversation = converse(connection, session, catalogue);
    clients.set(connection, conversation);
    socket.on('error', reportBadFrame);
    socket.on('close', () => {
      clients.delete(connection);
      conversation.end();
    });
  }

  return {
    serve,
    count: () => clients.size,
    stats: () => ({
      clients: clients.size,
      subscriptions: sumOf(clients.values(), (conversation) => conversation.subscriptionCount()),
      bufferedBytes: sumOf(clients.keys(), (connection) => connection.bufferedBytes()),
      replayBytes: sumOf(catalogue.streams.values(), (stream) => stream.replayBytes()),
      droppedClients,
    }),
    close() {
      clearInterval(pinging);
      for (const [connection, conversation] of clients) {
        conversation.end();
        connection.close(CLOSE_GOING_AWAY, 'the relay is closing');
      }
    },
  };
}
