import { decode, requireAtLeast } from '@millrace/core';
import * as c from '@millrace/core/codecs';
import { defer, filter, Observable, of, share, takeUntil, timer } from 'rxjs';
import { postToHook } from './hook.js';
import { toPayload } from './message.js';
/** Acknowledges every envelope once its subscribers have seen it, and passes on the new ones. */
function acknowledged(arrivals$, maxIds) {
    const seen = new Set();
    return new Observable((subscriber) => arrivals$.subscribe({
        next({ frame, connection }) {
            const { type, payload, envelope_id, accepts_response_payload: takesReply } = frame;
            let isAcknowledged = false;
            function acknowledge(reply) {
                if (isAcknowledged || !connection.isOpen())
                    return false;
                connection.send({ envelope_id, payload: reply });
                return (isAcknowledged = true);
            }
            // Slack's retry of an event comes in a new envelope.
            const id = (c.isObject(payload) && payload.event_id) || envelope_id;
            const isNew = !seen.has(id);
            const [oldest] = seen.add(id);
            if (seen.size > maxIds)
                seen.delete(oldest);
            try {
                // A subscriber may close the client, after which nothing can be sent.
                if (!takesReply)
                    acknowledge();
                if (isNew)
                    subscriber.next({ type, payload, answer: acknowledge });
                acknowledge();
            }
            catch (error) {
                subscriber.error(error);
            }
        },
        error: (error) => subscriber.error(error),
        complete: () => subscriber.complete(),
    }));
}
export function createDeliveries(arrivals$, hooks, { closed$, notify }, { lingerMs = 250, maxRememberedIds = 10_000 }) {
    requireAtLeast(1, { maxRememberedIds });
    const linger$ = timer(Math.min(lingerMs, 2 ** 31 - 1)).pipe(takeUntil(closed$));
    // Only the connection lingers. What arrives for nobody is not acknowledged, so Slack resends it.
    const lingering$ = arrivals$.pipe(takeUntil(closed$), share({ resetOnRefCountZero: () => linger$ }));
    const deliveries$ = acknowledged(lingering$, maxRememberedIds).pipe(share());
    function streamOf(stream, type, read) {
        return deliveries$.pipe(filter((delivery) => delivery.type === type), decode(c.codec(stream, (delivery) => read(delivery)), { onBadFrame: notify }), share());
    }
    const eventCodec = c.object('SlackEvent', {
        event_id: c.string,
        event: c.object('event', { type: c.string }),
    });
    const commandCodec = c.object('SlackCommand', {
        command: c.string,
        text: c.map(c.optional(c.string), (text = '') => text),
        user_id: c.string,
        channel_id: c.string,
        response_url: c.string,
    });
    function toCommand({ payload, answer }) {
        // The token is a credential that a socket has no use for.
        const { token, ...fields } = commandCodec.read(payload);
        const reply = (message) => {
            const { text, blocks, mrkdwn } = toPayload(message);
            const response_type = message.inChannel ? 'in_channel' : 'ephemeral';
            const body = { text, blocks, mrkdwn, response_type };
            return defer(() => answer(body) ? of(undefined) : postToHook(hooks, { url: fields.response_url, body }));
        };
        return { ...fields, reply };
    }
    return {
        commands$: streamOf('commands', 'slash_commands', toCommand),
        events$: streamOf('events', 'events_api', ({ payload }) => {
            const { event, event_id } = eventCodec.read(payload);
            return { ...event, event_id };
        }),
    };
}
