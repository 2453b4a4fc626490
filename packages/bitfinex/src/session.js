import { MillraceError } from '@millrace/core';
import { BehaviorSubject, combineLatest, EMPTY, filter, first, map, merge, Subject, switchMap, take, tap, throwError, timeout, } from 'rxjs';
import { watchPlatform } from './platform.js';
import { answersUnsubscribe, codeOf, CONF_FAILED, DUPLICATE, refusal, topicOf, wordsOf, } from './requests.js';
const again = (reason) => {
    throw new MillraceError('DISCONNECTED', reason, { retryable: true });
};
export function createSession(connection, options, ended$) {
    const { notify, maxChannelsPerSocket, requestTimeoutMs } = options;
    const { read, inMaintenance$, resets$ } = watchPlatform(connection, notify, ended$);
    const replies$ = new Subject();
    const loss$ = new Subject();
    /** Each topic holds a place, and then an id, from its request until the server lets it go. */
    const places = new Map();
    const vacancies$ = new BehaviorSubject(undefined);
    const topics = new Map();
    let { sequenceNumbers } = options;
    let lastSequence = 0;
    /** Whether the count carries on across maintenance is not documented, so either is accepted. */
    let mayCountAnew = false;
    resets$.subscribe(() => (mayCountAnew = true));
    const when = (isReady) => combineLatest([inMaintenance$, vacancies$]).pipe(first(() => !inMaintenance$.value && isReady()));
    const unsubscribe = (chanId) => connection.send({ event: 'unsubscribe', chanId });
    const unanswered = () => [...places.keys()].filter((topic) => !places.get(topic));
    function vacate(topic) {
        if (places.delete(topic))
            vacancies$.next();
    }
    function inTime(what) {
        const summary = `${what} got no reply in ${requestTimeoutMs} ms`;
        const error = () => new MillraceError('TIMEOUT', summary, { sent: true, retryable: true });
        return timeout({ first: requestTimeoutMs, with: () => throwError(error) });
    }
    function ask(topic, request) {
        places.set(topic, undefined);
        connection.send({ event: 'subscribe', ...request });
        const reply$ = replies$.pipe(filter((reply) => {
            if (!answersUnsubscribe(reply))
                return subjectOf(reply) === topic;
            if (reply.event === 'error' || reply.chanId !== places.get(topic))
                return false;
            places.set(topic, undefined);
            return again('Bitfinex closed the channel');
        }), map((reply) => {
            if (reply.event === 'subscribed')
                return topic;
            // The channel that is in the way has sent its snapshot already, so it is of no use.
            if (reply.code === DUPLICATE && reply.chanId)
                unsubscribe(reply.chanId);
            throw refusal(topic, reply);
        }), inTime(topic));
        return merge(reply$, resets$.pipe(map(() => again('maintenance is over')))).pipe(tap({ error: () => void (places.get(topic) ?? vacate(topic)) }));
    }
    function close(topic) {
        const chanId = places.get(topic);
        if (chanId === undefined)
            return EMPTY;
        topics.delete(chanId);
        return when(() => true).pipe(switchMap(() => {
            unsubscribe(chanId);
            return replies$.pipe(filter((reply) => answersUnsubscribe(reply) && (reply.chanId ?? chanId) === chanId), take(1), inTime(`Leaving ${topic}`));
        }), tap({ complete: () => vacate(topic), error: connection.drop }));
    }
    /** The topic that a reply is about. One that echoes nothing can only be placed by elimination. */
    function subjectOf(reply) {
        const [only, other] = unanswered();
        if (reply.event === 'subscribed')
            return topicOf(reply);
        if (reply.channel === undefined)
            return other ? undefined : only;
        return unanswered().find((topic) => topic === topicOf(reply));
    }
    function bind(reply, chanId) {
        const topic = topicOf(reply);
        const before = places.get(topic);
        // A reply can outlive its request, as when maintenance ended in between.
        if (!places.has(topic) || (before && !topics.delete(before)))
            unsubscribe(chanId);
        else {
            places.set(topic, chanId);
            topics.set(chanId, topic);
            replies$.next(reply);
        }
    }
    function control(frame) {
        const { event, chanId, status } = frame;
        const serverCode = codeOf(frame);
        const tell = (message) => notify({ type: 'info', stream: 'bitfinex', message, ...(serverCode && { serverCode }) });
        if (event === 'info')
            read(frame);
        else if (event === 'subscribed' && typeof chanId === 'number')
            bind(frame, chanId);
        else if (serverCode === CONF_FAILED || (event === 'conf' && status !== 'OK')) {
            sequenceNumbers = false;
            tell('Bitfinex refused sequence numbers and checksums, so a lost frame may go unnoticed');
        }
        else if (answersUnsubscribe(frame)) {
            if (event !== 'error')
                topics.delete(chanId);
            replies$.next(frame);
        }
        else if (event === 'error') {
            if (subjectOf(frame))
                replies$.next(frame);
            else
                tell(wordsOf(frame));
        }
    }
    function route({ chanId, label, sequence }) {
        if (sequence === undefined || !sequenceNumbers || sequence === lastSequence + 1) {
            lastSequence = sequence ?? lastSequence;
        }
        else if (sequence === 1 && (mayCountAnew || inMaintenance$.value)) {
            [lastSequence, mayCountAnew] = [sequence, false];
        }
        else {
            // One counter covers the socket, so any of its channels may have lost the frame.
            const message = `frame ${sequence} came after frame ${lastSequence}`;
            const error = new MillraceError('GAP', message, { retryable: true });
            loss$.error(error);
            connection.drop(error);
            return undefined;
        }
        return label === 'hb' ? undefined : topics.get(chanId);
    }
    return {
        ...{ connection, close, route, control, loss$ },
        open(request) {
            const topic = topicOf(request);
            const hasRoom = () => !places.has(topic) && places.size < maxChannelsPerSocket;
            return when(hasRoom).pipe(switchMap(() => ask(topic, request)));
        },
    };
}
