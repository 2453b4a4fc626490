import { type Connection, MillraceError } from '@millrace/core';
import {
  BehaviorSubject,
  combineLatest,
  EMPTY,
  filter,
  first,
  map,
  merge,
  type MonoTypeOperatorFunction,
  type Observable,
  Subject,
  switchMap,
  take,
  tap,
  throwError,
  timeout,
} from 'rxjs';
import type { BitfinexFrame, ControlFrame } from './frames.js';
import type { Platform } from './platform.js';
import {
  answersUnsubscribe,
  CHANNEL_LIMIT,
  type ChannelRequest,
  DUPLICATE,
  refusal,
  topicOf,
  UNKNOWN_EVENT,
} from './requests.js';

export interface ChannelLimits {
  readonly maxChannelsPerSocket: number;
  readonly requestTimeoutMs: number;
}

/** The channels of one connection. */
export interface Channels {
  /** Emits the topic when the server accepts, and errors if the channel is later lost. */
  readonly open: (request: ChannelRequest) => Observable<string>;
  readonly close: (topic: string) => Observable<unknown>;
  /** The topic of each channel id whose data is wanted. */
  readonly topics: ReadonlyMap<number, string>;
  /** Takes an event, and tells whether it was about a channel. */
  readonly read: (frame: ControlFrame) => boolean;
}

const again = (reason: string): never => {
  throw new MillraceError('DISCONNECTED', reason, { retryable: true });
};

export function createChannels(
  connection: Connection<BitfinexFrame>,
  { inMaintenance$, resets$ }: Platform,
  { maxChannelsPerSocket, requestTimeoutMs }: ChannelLimits,
): Channels {
  const replies$ = new Subject<ControlFrame>();
  /** Each topic holds a place, and then an id, from its request until the server lets it go. */
  const places = new Map<string, number | undefined>();
  const vacancies$ = new BehaviorSubject<void>(undefined);
  const topics = new Map<number, string>();
  /** Counts channels that the server held without a place here, and that were therefore closed. */
  let strays = 0;

  const when = (isReady: () => boolean): Observable<unknown> =>
    combineLatest([inMaintenance$, vacancies$]).pipe(
      first(() => !inMaintenance$.value && isReady()),
    );
  const unsubscribe = (chanId: unknown): void => connection.send({ event: 'unsubscribe', chanId });
  const unanswered = (): string[] => [...places.keys()].filter((topic) => !places.get(topic));

  function vacate(topic: string): void {
    if (places.delete(topic)) vacancies$.next();
  }

  function inTime<T>(what: string): MonoTypeOperatorFunction<T> {
    const summary = `${what} got no reply in ${requestTimeoutMs} ms`;
    const error = (): Error =>
      new MillraceError('TIMEOUT', summary, { sent: true, retryable: true });
    return timeout({ first: requestTimeoutMs, with: () => throwError(error) });
  }

  function ask(topic: string, request: ChannelRequest): Observable<string> {
    const straysBefore = strays;
    places.set(topic, undefined);
    connection.send({ event: 'subscribe', ...request });
    const reply$ = replies$.pipe(
      filter((reply) => {
        if (!answersUnsubscribe(reply)) return subjectOf(reply) === topic;
        if (reply.event === 'error' || reply.chanId !== places.get(topic)) return false;
        places.set(topic, undefined);
        return again('Bitfinex closed the channel');
      }),
      map((reply) => {
        if (reply.event === 'subscribed') return topic;
        // The channel that is in the way has sent its snapshot already, so it is of no use.
        if (reply.code === DUPLICATE && reply.chanId) unsubscribe(reply.chanId);
        if (reply.code === CHANNEL_LIMIT && strays > straysBefore) again('the socket was full');
        throw refusal(topic, reply);
      }),
      inTime(topic),
    );
    return merge(reply$, resets$.pipe(map(() => again('maintenance is over')))).pipe(
      tap({
        error() {
          // An accepted channel keeps its place until `close` has been answered.
          if (places.get(topic) === undefined) vacate(topic);
        },
      }),
    );
  }

  function close(topic: string): Observable<unknown> {
    const chanId = places.get(topic);
    if (chanId === undefined) return EMPTY;
    topics.delete(chanId);
    return when(() => true).pipe(
      switchMap(() => {
        unsubscribe(chanId);
        return replies$.pipe(
          filter((reply) => answersUnsubscribe(reply) && (reply.chanId ?? chanId) === chanId),
          take(1),
          inTime(`Leaving ${topic}`),
        );
      }),
      tap({ complete: () => vacate(topic), error: connection.drop }),
    );
  }

  /** The topic that a reply is about. One that echoes nothing can only be placed by elimination. */
  function subjectOf(reply: ControlFrame): string | undefined {
    const [only, other] = unanswered();
    if (reply.event === 'subscribed') return topicOf(reply);
    if (reply.channel === undefined) return other ? undefined : only;
    return unanswered().find((topic) => topic === topicOf(reply));
  }

  function bind(reply: ControlFrame, chanId: number): void {
    const topic = topicOf(reply);
    const before = places.get(topic);
    // A reply can outlive its request, as when maintenance ended in between.
    if (!places.has(topic) || (before && !topics.delete(before))) {
      strays++;
      unsubscribe(chanId);
    } else {
      places.set(topic, chanId);
      topics.set(chanId, topic);
      replies$.next(reply);
    }
  }

  function read(frame: ControlFrame): boolean {
    const { event, chanId, code } = frame;
    if (event === 'subscribed' && typeof chanId === 'number') bind(frame, chanId);
    else if (answersUnsubscribe(frame)) {
      if (event !== 'error') topics.delete(chanId as number);
      replies$.next(frame);
    } else if (event === 'error' && code !== UNKNOWN_EVENT && subjectOf(frame))
      replies$.next(frame);
    else return false;
    return true;
  }

  return {
    close,
    topics,
    read,
    open(request) {
      const topic = topicOf(request);
      const hasRoom = (): boolean => !places.has(topic) && places.size < maxChannelsPerSocket;
      return when(hasRoom).pipe(switchMap(() => ask(topic, request)));
    },
  };
}
