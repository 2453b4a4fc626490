import { createRateLimiter, createSocket, MillraceError, reportGap, } from '@millrace/core';
import * as c from '@millrace/core/codecs';
import { BehaviorSubject, filter, finalize, mergeMap, NEVER, Observable, tap } from 'rxjs';
const STREAM = 'socket-mode';
/** A refresh skips the backoff, so this keeps a server that asks for nothing else from a storm. */
const CONNECT_RATE = { count: 10, perMs: 10_000 };
const PAYLOAD_SECRET = /("(?:token|response_url)"\s*:\s*")(?:[^"\\]|\\.)*/g;
const asksForRefresh = ({ reason }) => reason === 'warning' || reason === 'refresh_requested';
function dismissal({ reason = 'no reason given' }) {
    const isDisabled = reason === 'link_disabled';
    return new MillraceError('DISCONNECTED', 'Slack ended the connection', {
        serverCode: reason,
        serverMessage: reason,
        retryable: !isDisabled,
        hint: isDisabled ? "Turn Socket Mode on in the app's settings." : undefined,
    });
}
function socketMaker(options, url) {
    const { trace } = options;
    const mask = ({ data, ...frame }) => ({
        ...frame,
        data: typeof data === 'string' ? data.replace(PAYLOAD_SECRET, '$1[redacted]') : data,
    });
    const beforeConnect$ = createRateLimiter(CONNECT_RATE).turn$;
    const codec = c.object('SlackFrame', {
        type: c.string,
        envelope_id: c.optional(c.string),
        reason: c.optional(c.string),
        accepts_response_payload: c.optional(c.boolean),
        payload: c.unknown,
    });
    return () => createSocket({
        ...{ ...options, url, codec, beforeConnect$ },
        trace: trace && ((frame) => trace(mask(frame))),
        handshake: ({ messages$ }) => messages$.pipe(filter((frame) => {
            if (frame.type === 'disconnect')
                throw dismissal(frame);
            return frame.type === 'hello';
        })),
    });
}
/**
 * Every envelope, over as many connections as it takes. When Slack announces the end of one, the
 * next is opened beside it, and the old one is read until Slack closes it. Cold.
 */
export function socketModeArrivals(options, url, group) {
    const makeSocket = socketMaker(options, url);
    // Refuses bad connection options when the client is created.
    makeSocket().close();
    // The sockets come and go, so the group is shown one member that stands for them all.
    const status$ = new BehaviorSubject({ state: 'idle' });
    group.add({ status$, notices$: NEVER, close: () => undefined });
    return new Observable((subscriber) => {
        const live = new Set();
        let current;
        let retired;
        let currentStatus = { state: 'idle' };
        let hasOpened = false;
        let hasFailed = false;
        function showStatus() {
            const isCovered = live.size > 0 && currentStatus.state !== 'open';
            if (!isCovered && !subscriber.closed && currentStatus.state !== 'idle')
                status$.next(currentStatus);
        }
        function read(socket, connection) {
            if (hasOpened && !live.size) {
                const message = 'commands sent during the interruption are lost, and events may be';
                reportGap({ stream: STREAM, message }, group.notify, options.onGap);
            }
            hasOpened = true;
            live.add(connection);
            return connection.messages$.pipe(tap((frame) => {
                if (frame.envelope_id)
                    subscriber.next({ frame, connection });
                else if (frame.type !== 'disconnect')
                    return;
                else if (frame.reason === 'link_disabled')
                    throw dismissal(frame);
                else if (!asksForRefresh(frame))
                    connection.drop(dismissal(frame));
                else if (socket === current)
                    start();
            }), finalize(() => {
                live.delete(connection);
                if (socket === current)
                    return;
                socket.close();
                showStatus();
            }));
        }
        function start() {
            const socket = makeSocket();
            const oldest = retired;
            [retired, current] = [current, socket];
            // Slack allows ten connections, and has had a whole connection's life to close this one.
            oldest?.close();
            socket.notices$.subscribe((notice) => group.notify({ ...notice, stream: STREAM }));
            socket.status$.subscribe((status) => {
                if (socket !== current || status.state === 'failed')
                    return;
                currentStatus = status;
                showStatus();
            });
            socket.connections$.pipe(mergeMap((connection) => read(socket, connection))).subscribe({
                error(error) {
                    hasFailed = true;
                    status$.next({ state: 'failed', error });
                    subscriber.error(error);
                },
            });
        }
        subscriber.add(() => {
            current?.close();
            retired?.close();
            if (!hasFailed)
                status$.next({ state: 'idle' });
        });
        start();
    });
}
