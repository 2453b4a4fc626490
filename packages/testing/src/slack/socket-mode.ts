import { randomUUID } from 'node:crypto';
import { type Fields, readFields } from '../json-api.js';
import type { Peer, ServerOptions } from '../server.js';

export interface SocketMode extends Pick<ServerOptions, 'onPeer' | 'refuse'> {
  /** A ticket is good for one connection. */
  readonly newTicket: () => string;
  /** Resolves with the acknowledgement's payload. A command that cannot be delivered rejects. */
  readonly deliver: (type: string, payload: Fields) => Promise<Fields | undefined>;
}

interface Pending {
  readonly type: string;
  readonly payload: Fields;
  readonly attempt: number;
  readonly resolve: (reply: Fields | undefined) => void;
  readonly reject: (error: Error) => void;
}

const MAX_CONNECTIONS = 10;

export function createSocketMode(): SocketMode {
  const tickets = new Set<string>();
  /** Each connection, with the envelopes that it has yet to acknowledge. */
  const links = new Map<Peer, Map<string, Pending>>();
  const undelivered: Pending[] = [];
  let turn = 0;

  function send(pending: Pending): void {
    const { type, payload, attempt } = pending;
    const isEvent = type === 'events_api';
    // Any open connection may get it, one that has been told to go included.
    const link = [...links][turn++ % links.size];
    if (!link || (attempt && !isEvent)) {
      if (isEvent) undelivered.push(pending);
      else pending.reject(new Error('The app did not acknowledge the command'));
      return;
    }
    const [peer, unacknowledged] = link;
    const envelope_id = randomUUID();
    const retry = isEvent && { retry_attempt: attempt, retry_reason: attempt ? 'timeout' : '' };
    unacknowledged.set(envelope_id, pending);
    peer.send(
      JSON.stringify({ envelope_id, type, payload, accepts_response_payload: !isEvent, ...retry }),
    );
  }

  function onPeer(peer: Peer): void {
    const unacknowledged = new Map<string, Pending>();
    links.set(peer, unacknowledged);
    peer.text$.subscribe({
      next(frame) {
        const { envelope_id, payload } = readFields(frame) ?? {};
        unacknowledged.get(envelope_id as string)?.resolve(payload as Fields | undefined);
        unacknowledged.delete(envelope_id as string);
      },
      complete() {
        links.delete(peer);
        for (const lost of unacknowledged.values()) send({ ...lost, attempt: lost.attempt + 1 });
      },
    });
    peer.send(
      JSON.stringify({
        type: 'hello',
        num_connections: links.size,
        connection_info: { app_id: 'A00000001' },
        debug_info: { approximate_connection_time: 18_060 },
      }),
    );
    undelivered.splice(0).forEach(send);
  }

  return {
    onPeer,
    refuse({ url }) {
      if (!tickets.delete(url.searchParams.get('ticket') ?? '')) return { status: 401 };
      return links.size < MAX_CONNECTIONS ? undefined : { status: 429 };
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
