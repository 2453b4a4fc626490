import { type Connection, MillraceError } from '@millrace/core';
import {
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
import { createChannelTable } from './channel-table.js';
import type { BitfinexFrame, ControlFrame } from './frames.js';
import type { Platform } from './platform.js';
import {
  answersUnsubscribe,
  CHANNEL_LIMIT,
  type ChannelRequest,
  DUPLICATE,
  refusal,
  topicAnsweredBy,
  topicOf,
  UNKNOWN_EVENT,
} from './requests.js';

export interface ChannelLimits {
  readonly maxChannelsPerSocket: number;
  readonly requestTimeoutMs: number;
}

/** Subscribes to channels on one connection, and unsubscribes from them. */
export interface Channels {
  /** Emits the topic when the server accepts, and errors if the channel is later lost. */
  readonly open: (request: ChannelRequest) => Observable<string>;
  readonly close: (topic: string) => Observable<unknown>;
  /** The topic of each channel id whose data is wanted. */
  readonly openTopics: ReadonlyMap<number, string>;
  /** Takes a control frame, and says whether it was about a channel. */
  readonly handleReply: (frame: ControlFrame) => boolean;
}

/** Throws the kind of error after which the multiplexer subscribes again. */
function subscribeAgain(reason: string): never {
  throw new MillraceError('DISCONNECTED', reason, { retryable: true });
}

function replyTimeout<T>(request: string, timeoutMs: number): MonoTypeOperatorFunction<T> {
  const summary = `${request} got no reply in ${timeoutMs} ms`;
  const error = (): Error => new MillraceError('TIMEOUT', summary, { sent: true, retryable: true });
  return timeout({ first: timeoutMs, with: () => throwError(error) });
}

export function createChannels(
  connection: Connection<BitfinexFrame>,
  { inMaintenance$, maintenanceEnded$ }: Platform,
  { maxChannelsPerSocket, requestTimeoutMs }: ChannelLimits,
): Channels {
  const table = createChannelTable(maxChannelsPerSocket);
  const replies$ = new Subject<ControlFrame>();
  /** A stray is a channel that the server opened after we had stopped waiting for it. */
  let strayCount = 0;

  const unsubscribe = (chanId: unknown): void => connection.send({ event: 'unsubscribe', chanId });

  const answersSubscribe = (topic: string, reply: ControlFrame): boolean =>
    !answersUnsubscribe(reply) && topicAnsweredBy(reply, table.pendingTopics()) === topic;

  /** Bitfinex can close a channel without being asked to. */
  function subscribeAgainIfClosed(topic: string, reply: ControlFrame): void {
    const isClosure = answersUnsubscribe(reply) && reply.event !== 'error';
    if (!isClosure || reply.chanId !== table.chanIdOf(topic)) return;
    // The topic forgets its id, so that its slot is released with no request to unsubscribe.
    table.markPending(topic);
    subscribeAgain('Bitfinex closed the channel');
  }

  function subscribe(topic: string, request: ChannelRequest): Observable<string> {
    const straysBefore = strayCount;
    table.markPending(topic);
    connection.send({ event: 'subscribe', ...request });

    function readReply(reply: ControlFrame): string {
      if (reply.event === 'subscribed') return topic;
      // The channel that is in the way has already sent its snapshot, so it cannot be reused.
      if (reply.code === DUPLICATE && reply.chanId) unsubscribe(reply.chanId);
      // A stray may have filled the socket, and it has been closed since.
      const sawStray = strayCount > straysBefore;
      if (reply.code === CHANNEL_LIMIT && sawStray) subscribeAgain('the socket was full');
      throw refusal(topic, reply);
    }

    function releaseUnlessAccepted(): void {
      // An accepted channel keeps its slot until `close` has been answered.
      if (table.chanIdOf(topic) === undefined) table.release(topic);
    }

    const accepted$ = replies$.pipe(
      tap((reply) => subscribeAgainIfClosed(topic, reply)),
      filter((reply) => answersSubscribe(topic, reply)),
      map(readReply),
      replyTimeout(topic, requestTimeoutMs),
    );
    const renewal$ = maintenanceEnded$.pipe(map(() => subscribeAgain('maintenance is over')));
    return merge(accepted$, renewal$).pipe(tap({ error: releaseUnlessAccepted }));
  }

  /** Subscribes as soon as the venue is out of maintenance and the topic can have a slot. */
  function open(request: ChannelRequest): Observable<string> {
    const topic = topicOf(request);
    return merge(inMaintenance$, table.released$).pipe(
      first(() => !inMaintenance$.value && table.hasSlotFor(topic)),
      switchMap(() => subscribe(topic, request)),
    );
  }

  function close(topic: string): Observable<unknown> {
    const chanId = table.chanIdOf(topic);
    if (chanId === undefined) return EMPTY;
    table.markClosing(chanId);
    // An error, such as "not subscribed", may name no channel.
    const reply$ = replies$.pipe(
      filter((reply) => answersUnsubscribe(reply) && (reply.chanId ?? chanId) === chanId),
      take(1),
      replyTimeout(`Leaving ${topic}`, requestTimeoutMs),
    );
    return inMaintenance$.pipe(
      first(() => !inMaintenance$.value),
      tap(() => unsubscribe(chanId)),
      switchMap(() => reply$),
      tap({ complete: () => table.release(topic), error: connection.drop }),
    );
  }

  function handleReply(frame: ControlFrame): boolean {
    const { event, chanId, code } = frame;
    if (event === 'subscribed' && typeof chanId === 'number') {
      const isWanted = table.markOpen(topicOf(frame), chanId);
      if (!isWanted) {
        // A reply can outlive its request, as when maintenance ended in between.
        strayCount++;
        unsubscribe(chanId);
        return true;
      }
    } else if (answersUnsubscribe(frame)) {
      if (event !== 'error') table.markClosing(chanId as number);
    } else {
      const isRefusal = event === 'error' && code !== UNKNOWN_EVENT;
      if (!isRefusal || !topicAnsweredBy(frame, table.pendingTopics())) return false;
    }
    replies$.next(frame);
    return true;
  }

  return { open, close, handleReply, openTopics: table.openTopics };
}
