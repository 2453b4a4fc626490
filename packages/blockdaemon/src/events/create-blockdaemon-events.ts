import {
  type Client,
  type Codec,
  createSocket,
  MillraceError,
  type PacedStream,
  type Socket,
} from '@millrace/core';
import { invalidArgument } from '@millrace/core/internal';
import {
  consumeDeliveries,
  createClientGroup,
  type Delivery,
  explainRefusedKey,
  iterateDeliveries,
  type OpenPaced,
  pacedStream,
  requireAtLeast,
  requireOptions,
  withHeaders,
} from '@millrace/core/provider';
import { createHttp, httpOptionsOf } from '@millrace/http';
import {
  catchError,
  defer,
  EMPTY,
  finalize,
  ignoreElements,
  merge,
  type Observable,
  tap,
} from 'rxjs';
import { keyOf, parseBaseUrl } from '../endpoint.js';
import { createAckTracker } from './ack-tracker.js';
import { eventCodec, frameParser, type RawEvent } from './codecs.js';
import { throughInbox } from './inbox.js';
import type { BlockdaemonEventsOptions, EventDelivery, EventStreamOptions } from './options.js';
import { readTarget, STREAM } from './read-target.js';
import type { BlockdaemonEvent } from './records.js';
import {
  createSetup,
  type EventSetup,
  requireId,
  type StreamTarget,
  waitsForAcks,
} from './setup.js';

/**
 * Events come at least once, in no order. Each subscription or loop is a reader with a socket of
 * its own, and Blockdaemon gives each event to one of a target's readers.
 */
export interface BlockdaemonEvents extends Client, EventSetup {
  /**
   * Handles one event at a time while it is subscribed to. Once the handler's promise or Observable
   * has finished, the event is acknowledged and emitted. A failure ends the stream without that.
   */
  readonly consume: <T = BlockdaemonEvent>(
    handler: (event: T) => unknown,
    options?: EventStreamOptions<T>,
  ) => Observable<T>;
  /** For `for await`. An event is acknowledged when the loop asks for the next. */
  readonly stream: <T = BlockdaemonEvent>(options?: EventStreamOptions<T>) => AsyncIterable<T>;
  /** Each event with its `ack`, which can be called from behind any operators. */
  readonly deliveries: <T = BlockdaemonEvent>(
    options?: EventStreamOptions<T>,
  ) => PacedStream<EventDelivery<T>>;
}

const BASE_URL = 'https://svc.blockdaemon.com';
/** The limit of this API is not documented, so this is that of the free plan's other REST API. */
const RATE = { count: 5, perMs: 1100 };

function rootOf(baseUrl = BASE_URL): string {
  const { origin, pathname } = parseBaseUrl(baseUrl);
  return `${origin}${pathname.replace(/(\/streaming\/v2)?\/*$/, '')}/streaming/v2`;
}

function explainRefusal(error: MillraceError): MillraceError {
  if (error.status !== 404) return explainRefusedKey('Blockdaemon', 'Check `apiKey`.')(error);
  return new MillraceError('CONNECT_FAILED', 'Blockdaemon has no such WebSocket target', {
    status: 404,
    serverMessage: error.serverMessage,
    hint: "Give the target's id, not its name, and the key of the account that made it.",
  });
}

type AddSocket = (socket: Socket<RawEvent>) => Socket<RawEvent>;

/**
 * Adds readers' sockets to the client's group. One that has failed is not closed with its reader
 * but when the next is added, so that `status$` goes on showing the failure.
 */
function keepingFailedSockets(addToGroup: AddSocket): AddSocket {
  const failed = new Set<Socket<RawEvent>>();

  return (created) => {
    for (const earlier of failed) earlier.close();
    failed.clear();
    const socket = addToGroup(created);
    socket.status$.subscribe(({ state }) => {
      if (state === 'failed') failed.add(socket);
    });
    function close(): void {
      if (!failed.has(socket)) socket.close();
    }
    return { ...socket, close };
  };
}

/** A client of Blockdaemon's Event Streaming. It does no I/O until something is subscribed to. */
export function createBlockdaemonEvents(options: BlockdaemonEventsOptions): BlockdaemonEvents {
  requireOptions(options, 'apiKey, target');
  const { maxRememberedIds = 100_000, heartbeat } = options;
  requireAtLeast(1, { maxRememberedIds });
  const root = rootOf(options.baseUrl);
  const headers = withHeaders(options.headers, { 'x-api-key': keyOf(options.apiKey) });
  const target = options.target === undefined ? undefined : requireId('target', options.target);
  const { intervalMs: quietMs = 15_000 } = heartbeat || {};

  const { status$, notices$, closed$, close, notify, add } = createClientGroup();
  const own = { baseUrl: root, headers, rate: RATE, parse: 'json', closed$ } as const;
  const setup = createSetup(createHttp(httpOptionsOf(options, own)), target);
  const tracker = createAckTracker(maxRememberedIds);
  const ownCodec: Codec<unknown> = eventCodec();
  const parse = frameParser();
  const addSocket = keepingFailedSockets(add);
  let readerCount = 0;

  const socketFor = (path: string): Socket<RawEvent> =>
    createSocket({ ...options, url: root + path, headers, parse, reviseError: explainRefusal });
  // A socket does no I/O until it is used. This one only has bad options refused at once.
  socketFor('').close();

  /** Only REST tells a target's mode. Reading does not wait for this check, nor need it to work. */
  function warnUnlessAcked(path: string): Observable<never> {
    return setup.request<StreamTarget>({ url: path, retry: false }).pipe(
      tap((found) => {
        if (waitsForAcks(found)) return;
        const message = 'the target is in noack mode, so an event that is not handled is lost';
        notify({ type: 'info', stream: STREAM, message });
      }),
      ignoreElements(),
      catchError(() => EMPTY),
    );
  }

  function readerFor<T>(given: EventStreamOptions<T> = {}): OpenPaced<Delivery<T>> {
    const { codec = ownCodec as Codec<T>, onGap = options.onGap } = given;
    const path = `/targets/${requireId('target', target)}`;
    const createReaderSocket = (): Socket<RawEvent> => addSocket(socketFor(`${path}/websocket`));
    const events$ = readTarget({
      createSocket: createReaderSocket,
      tracker,
      codec,
      onGap,
      quietMs,
    });
    const counted$ = defer(() => {
      readerCount++;
      if (readerCount > 1) {
        const message = `${readerCount} readers share the target, so each gets a part of its events`;
        notify({ type: 'info', stream: STREAM, message });
      }
      return merge(events$, warnUnlessAcked(path)).pipe(finalize(() => readerCount--));
    });
    return (paused$) => throughInbox(counted$, paused$);
  }

  return {
    ...setup,
    status$,
    notices$,
    close,
    consume(handler, given) {
      if (typeof handler !== 'function') throw invalidArgument('handler must be a function');
      return consumeDeliveries(readerFor(given), handler);
    },
    stream(given) {
      const open = readerFor(given);
      return { [Symbol.asyncIterator]: () => iterateDeliveries(open) };
    },
    deliveries: (given) => pacedStream(readerFor(given)),
  };
}
