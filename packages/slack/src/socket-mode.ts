// Keeps Socket Mode connected without a gap. When Slack announces the end of a connection, the next
// socket is opened beside it, and the old one is read until Slack closes it.
import type { Connection, ConnectionOptions, MillraceError, Socket, Status } from '@millrace/core';
import { type ClientGroup, reportGap } from '@millrace/core/provider';
import { BehaviorSubject, mergeMap, NEVER, Observable, type Subscriber, tap } from 'rxjs';
import { trackOpenConnections } from './open-connections.js';
import { createSocketFactory, disconnectError, type SlackFrame } from './socket.js';

/** An envelope, and the connection that its acknowledgement belongs on. */
export interface Arrival {
  readonly frame: SlackFrame;
  readonly connection: Connection<SlackFrame>;
}

type SlackSocket = Socket<SlackFrame>;

/** What the sockets of one subscription report to. */
interface Reporting {
  readonly setStatus: (status: Status) => void;
  readonly notify: ClientGroup['notify'];
  readonly onGap: () => void;
}

const STREAM = 'socket-mode';
const GAP_MESSAGE = 'commands sent during the interruption are lost, and events may be';

/** Feeds one subscriber from a succession of sockets, until it unsubscribes. */
function runSockets(
  subscriber: Subscriber<Arrival>,
  makeSocket: () => SlackSocket,
  { setStatus, notify, onGap }: Reporting,
): void {
  const connections = trackOpenConnections(onGap);
  let current: SlackSocket | undefined;
  /** The socket before the current one, which Slack is about to close. */
  let previous: SlackSocket | undefined;
  let currentStatus: Status = { state: 'idle' };
  let hasFailed = false;

  function showStatus(): void {
    // Each new socket starts as `idle`, which the client is only once its subscriber has left.
    if (subscriber.closed || currentStatus.state === 'idle') return;
    // The client stays `open` while the previous socket covers for one that is still connecting.
    if (currentStatus.state === 'open' || connections.isEmpty()) setStatus(currentStatus);
  }

  function onDisconnectFrame(socket: SlackSocket, { frame, connection }: Arrival): void {
    if (frame.reason === 'link_disabled') throw disconnectError(frame);
    const isRefresh = frame.reason === 'warning' || frame.reason === 'refresh_requested';
    if (!isRefresh) connection.drop(disconnectError(frame));
    else if (socket === current) openNextSocket();
  }

  /** Passes a connection's envelopes to the subscriber, and acts on its `disconnect` frames. */
  function read(socket: SlackSocket, connection: Connection<SlackFrame>): Observable<unknown> {
    connections.add(connection);
    return connection.messages$.pipe(
      tap({
        next(frame) {
          const isDisconnect = frame.type === 'disconnect';
          if (isDisconnect && frame.reason === 'refresh_requested') {
            connections.expectEnd(connection);
          }
          if (frame.envelope_id) subscriber.next({ frame, connection });
          else if (isDisconnect) onDisconnectFrame(socket, { frame, connection });
        },
        complete() {
          if (!subscriber.closed) connections.checkEnd(connection);
        },
        finalize() {
          connections.remove(connection);
          if (socket === current) return;
          // A socket that has been replaced must not reconnect.
          socket.close();
          showStatus();
        },
      }),
    );
  }

  function openNextSocket(): void {
    const socket = makeSocket();
    const oldest = previous;
    previous = current;
    current = socket;
    // Slack allows ten connections, and has had a whole connection's life to close this one.
    oldest?.close();

    socket.notices$.subscribe((notice) => notify({ ...notice, stream: STREAM }));
    socket.status$.subscribe((status) => {
      // A failure is shown by the error handler below, whichever socket it comes from.
      if (socket !== current || status.state === 'failed') return;
      currentStatus = status;
      showStatus();
    });
    socket.connections$.pipe(mergeMap((connection) => read(socket, connection))).subscribe({
      error(error: MillraceError) {
        hasFailed = true;
        setStatus({ state: 'failed', error });
        subscriber.error(error);
      },
    });
  }

  subscriber.add(() => {
    current?.close();
    previous?.close();
    if (!hasFailed) setStatus({ state: 'idle' });
  });
  openNextSocket();
}

/** Every envelope, over as many connections as it takes. It is cold. */
export function socketModeArrivals(
  options: ConnectionOptions,
  url: () => Observable<string>,
  group: ClientGroup,
): Observable<Arrival> {
  const makeSocket = createSocketFactory(options, url);
  // Making a socket does no I/O, and refuses bad connection options when the client is created.
  makeSocket().close();
  // The sockets come and go, so the group is shown one member that stands for them all.
  const status$ = new BehaviorSubject<Status>({ state: 'idle' });
  group.add({ status$, notices$: NEVER, close: () => undefined });

  const reporting: Reporting = {
    setStatus: (status) => status$.next(status),
    notify: group.notify,
    onGap: () => reportGap({ stream: STREAM, message: GAP_MESSAGE }, group.notify, options.onGap),
  };
  return new Observable((subscriber) => runSockets(subscriber, makeSocket, reporting));
}
