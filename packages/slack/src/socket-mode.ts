import {
  type Connection,
  type ConnectionOptions,
  createSocket,
  MillraceError,
  type Socket,
  type Status,
  type TracedFrame,
} from '@millrace/core';
import { type ClientGroup, createRateLimiter, reportGap } from '@millrace/core/provider';
import * as c from '@millrace/core/codecs';
import { BehaviorSubject, filter, finalize, mergeMap, NEVER, Observable, tap } from 'rxjs';

export interface SlackFrame {
  readonly type: string;
  readonly envelope_id?: string | undefined;
  readonly reason?: string | undefined;
  readonly accepts_response_payload?: boolean | undefined;
  readonly payload?: unknown;
}

/** An envelope, and the connection that its acknowledgement belongs on. */
export interface Arrival {
  readonly frame: SlackFrame;
  readonly connection: Connection<SlackFrame>;
}

const STREAM = 'socket-mode';
/** A refresh skips the backoff, so this keeps a server that asks for nothing else from a storm. */
const CONNECT_RATE = { count: 10, perMs: 10_000 };
const NO_CLOSE_FRAME = 1006;
const PAYLOAD_SECRET = /("(?:token|response_url)"\s*:\s*")(?:[^"\\]|\\.)*/g;

const asksForRefresh = ({ reason }: SlackFrame): boolean =>
  reason === 'warning' || reason === 'refresh_requested';

/**
 * A close frame comes after all that was sent, so nothing can have been lost before it. After
 * `refresh_requested`, which is its last word on a connection, Slack may just close TCP.
 */
function wasClosedInOrder(connection: Connection<SlackFrame>, wasDismissed: boolean): boolean {
  const code = connection.error()?.serverCode;
  return typeof code === 'number' && (code !== NO_CLOSE_FRAME || wasDismissed);
}

function dismissal({ reason = 'no reason given' }: SlackFrame): MillraceError {
  const isDisabled = reason === 'link_disabled';
  return new MillraceError('DISCONNECTED', 'Slack ended the connection', {
    serverCode: reason,
    serverMessage: reason,
    retryable: !isDisabled,
    hint: isDisabled ? "Turn Socket Mode on in the app's settings." : undefined,
  });
}

function socketMaker(
  options: ConnectionOptions,
  url: () => Observable<string>,
): () => Socket<SlackFrame> {
  const { trace } = options;
  const mask = ({ data, ...frame }: TracedFrame): TracedFrame => ({
    ...frame,
    data: typeof data === 'string' ? data.replace(PAYLOAD_SECRET, '$1[redacted]') : data,
  });
  const beforeConnect$ = createRateLimiter(CONNECT_RATE).turn$;
  const codec = c.object<SlackFrame>('SlackFrame', {
    type: c.string,
    envelope_id: c.optional(c.string),
    reason: c.optional(c.string),
    accepts_response_payload: c.optional(c.boolean),
    payload: c.unknown,
  });
  return () =>
    createSocket({
      ...{ ...options, url, codec, beforeConnect$ },
      trace: trace && ((frame) => trace(mask(frame))),
      handshake: ({ messages$ }) =>
        messages$.pipe(
          filter((frame) => {
            if (frame.type === 'disconnect') throw dismissal(frame);
            return frame.type === 'hello';
          }),
        ),
    });
}

/**
 * Every envelope, over as many connections as it takes. When Slack announces the end of one, the
 * next is opened beside it, and the old one is read until Slack closes it. Cold.
 */
export function socketModeArrivals(
  options: ConnectionOptions,
  url: () => Observable<string>,
  group: ClientGroup,
): Observable<Arrival> {
  const makeSocket = socketMaker(options, url);
  // Refuses bad connection options when the client is created.
  makeSocket().close();
  // The sockets come and go, so the group is shown one member that stands for them all.
  const status$ = new BehaviorSubject<Status>({ state: 'idle' });
  group.add({ status$, notices$: NEVER, close: () => undefined });

  return new Observable<Arrival>((subscriber) => {
    const live = new Set<Connection<SlackFrame>>();
    let current: Socket<SlackFrame> | undefined;
    let retired: Socket<SlackFrame> | undefined;
    let currentStatus: Status = { state: 'idle' };
    let hasOpened = false;
    let hasFailed = false;

    function showStatus(): void {
      const isCovered = live.size > 0 && currentStatus.state !== 'open';
      if (!isCovered && !subscriber.closed && currentStatus.state !== 'idle')
        status$.next(currentStatus);
    }

    function gap(): void {
      const message = 'commands sent during the interruption are lost, and events may be';
      reportGap({ stream: STREAM, message }, group.notify, options.onGap);
    }

    function read(
      socket: Socket<SlackFrame>,
      connection: Connection<SlackFrame>,
    ): Observable<SlackFrame> {
      if (hasOpened && !live.size) gap();
      hasOpened = true;
      live.add(connection);
      let wasDismissed = false;
      return connection.messages$.pipe(
        tap((frame) => {
          wasDismissed ||= frame.type === 'disconnect' && frame.reason === 'refresh_requested';
          if (frame.envelope_id) subscriber.next({ frame, connection });
          else if (frame.type !== 'disconnect') return;
          else if (frame.reason === 'link_disabled') throw dismissal(frame);
          else if (!asksForRefresh(frame)) connection.drop(dismissal(frame));
          else if (socket === current) start();
        }),
        tap({
          complete() {
            // Slack deals envelopes to every connection, so the other one does not cover for this.
            if (live.size > 1 && !subscriber.closed && !wasClosedInOrder(connection, wasDismissed))
              gap();
          },
        }),
        finalize(() => {
          live.delete(connection);
          if (socket === current) return;
          socket.close();
          showStatus();
        }),
      );
    }

    function start(): void {
      const socket = makeSocket();
      const oldest = retired;
      [retired, current] = [current, socket];
      // Slack allows ten connections, and has had a whole connection's life to close this one.
      oldest?.close();
      socket.notices$.subscribe((notice) => group.notify({ ...notice, stream: STREAM }));
      socket.status$.subscribe((status) => {
        if (socket !== current || status.state === 'failed') return;
        currentStatus = status;
        showStatus();
      });
      socket.connections$.pipe(mergeMap((connection) => read(socket, connection))).subscribe({
        error(error: MillraceError) {
          hasFailed = true;
          status$.next({ state: 'failed', error });
          subscriber.error(error);
        },
      });
    }

    subscriber.add(() => {
      current?.close();
      retired?.close();
      if (!hasFailed) status$.next({ state: 'idle' });
    });
    start();
  });
}
