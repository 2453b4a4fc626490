import { randomUUID } from 'node:crypto';
import { readFields } from '../json-api.js';
const MAX_CONNECTIONS = 10;
export function createSocketMode() {
    const tickets = new Set();
    /** Each connection, with the envelopes that it has yet to acknowledge. */
    const links = new Map();
    const undelivered = [];
    let turn = 0;
    function send(pending) {
        const { type, payload, attempt } = pending;
        const isEvent = type === 'events_api';
        // Any open connection may get it, one that has been told to go included.
        const link = [...links][turn++ % links.size];
        if (!link || (attempt && !isEvent)) {
            if (isEvent)
                undelivered.push(pending);
            else
                pending.reject(new Error('The app did not acknowledge the command'));
            return;
        }
        const [peer, unacknowledged] = link;
        const envelope_id = randomUUID();
        const retry = isEvent && { retry_attempt: attempt, retry_reason: attempt ? 'timeout' : '' };
        unacknowledged.set(envelope_id, pending);
        peer.send(JSON.stringify({ envelope_id, type, payload, accepts_response_payload: !isEvent, ...retry }));
    }
    function onPeer(peer) {
        const unacknowledged = new Map();
        links.set(peer, unacknowledged);
        peer.text$.subscribe({
            next(frame) {
                const { envelope_id, payload } = readFields(frame) ?? {};
                unacknowledged.get(envelope_id)?.resolve(payload);
                unacknowledged.delete(envelope_id);
            },
            complete() {
                links.delete(peer);
                for (const lost of unacknowledged.values())
                    send({ ...lost, attempt: lost.attempt + 1 });
            },
        });
        peer.send(JSON.stringify({
            type: 'hello',
            num_connections: links.size,
            connection_info: { app_id: 'A00000001' },
            debug_info: { approximate_connection_time: 18_060 },
        }));
        undelivered.splice(0).forEach(send);
    }
    return {
        onPeer,
        refuse({ url }) {
            if (!tickets.delete(url.searchParams.get('ticket') ?? ''))
                return { status: 401 };
            return links.size < MAX_CONNECTIONS ? undefined : { status: 429 };
        },
        newTicket() {
            const ticket = randomUUID();
            tickets.add(ticket);
            return ticket;
        },
        deliver: (type, payload) => new Promise((resolve, reject) => send({ type, payload, attempt: 0, resolve, reject })),
    };
}
