import { randomUUID } from 'node:crypto';
import { type Fields, readFields } from '../json-api.js';
import type { Peer, ServerOptions } from '../server.js';

export interface SocketMode extends Pick<ServerOptions, 'onPeer' | 'refuse'> {
  /** A ticket is good for one connection. */
  readonly newTicket: () => string;
  /** Resolves with the acknowledgement's payload. A command that cannot be delivered rejects. */
  readonly deliver: (type: string, payload: Fields) => Promise<Fields | undefined>;
}

/** An event or command that has not been acknowledged yet. */
interface Pending {
  readonly type: string;
  readonly payload: Fields;
  /** 0 when it is first sent. */
  readonly attempt: number;
  readonly resolve: (reply: Fields | undefined) => void;
  readonly reject: (error: Error) => void;
}

const MAX_CONNECTIONS = 10;

function envelopeOf({ type, payload, attempt }: Pending, envelope_id: string): object {
  if (type !== 'events_api') return { envelope_id, type, payload, accepts_response_payload: true };
  return {
    envelope_id,
    type,
    payload,
    accepts_response_payload: false,
    retry_attempt: attempt,
    retry_reason: attempt ? 'timeout' : '',
  };
}

/**
 * Slack's Socket Mode. Each event or command goes in an envelope to one connection, which answers
 * with the envelope's id. An event is sent until it is acknowledged, and a command only once.
 */
export function createSocketMode(): SocketMode {
  const tickets = new Set<string>();
  /** Each connection, with the envelopes that it has yet to acknowledge. */
  const connections = new Map<Peer, Map<string, Pending>>();
  /** Events that wait for a connection. */
  const undelivered: Pending[] = [];
  let turn = 0;

  function send(pending: Pending): void {
    // Connections take turns, even one that has been told to disconnect.
    const connection = connections.size ? [...connections][turn % connections.size] : undefined;
    turn++;
    const isCommand = pending.type !== 'events_api';
    if (isCommand && (!connection || pending.attempt > 0)) {
      pending.reject(new Error('The app did not acknowledge the command'));
      return;
    }
    if (!connection) {
      undelivered.push(pending);
      return;
    }
    const [peer, unacknowledged] = connection;
    const envelopeId = randomUUID();
    unacknowledged.set(envelopeId, pending);
    peer.send(JSON.stringify(envelopeOf(pending, envelopeId)));
  }

  function onPeer(peer: Peer): void {
    const unacknowledged = new Map<string, Pending>();
    connections.set(peer, unacknowledged);
    peer.text$.subscribe({
      next(frame) {
        const { envelope_id, payload } = readFields(frame) ?? {};
        unacknowledged.get(envelope_id as string)?.resolve(payload as Fields | undefined);
        unacknowledged.delete(envelope_id as string);
      },
      complete() {
        connections.delete(peer);
        for (const lost of unacknowledged.values()) send({ ...lost, attempt: lost.attempt + 1 });
      },
    });
    peer.send(
      JSON.stringify({
        type: 'hello',
        num_connections: connections.size,
        connection_info: { app_id: 'A00000001' },
        debug_info: { approximate_connection_time: 18_060 },
      }),
    );
    undelivered.splice(0).forEach(send);
  }

  return {
    onPeer,
    refuse({ url }) {
      const ticket = url.searchParams.get('ticket') ?? '';
      if (!tickets.has(ticket)) return { status: 401 };
      tickets.delete(ticket);
      return connections.size < MAX_CONNECTIONS ? undefined : { status: 429 };
    },
    newTicket() {
      const ticket = randomUUID();
      tickets.add(ticket);
      return ticket;
    },
    deliver: (type, payload) =>
      new Promise((resolve, reject) => send({ type, payload, attempt: 0, resolve, reject })),
  };
}
