import {
  filter,
  mergeWith,
  type MonoTypeOperatorFunction,
  Observable,
  ReplaySubject,
  share,
  Subject,
  switchMap,
  takeUntil,
  tap,
  throwError,
  timer,
} from 'rxjs';
import { requireAtLeast, requireOptions } from '../arguments.js';
import type { Notice } from '../client.js';
import { readerOf } from '../codecs/codec.js';
import { createDecodeGuard } from '../codecs/guard.js';
import { MillraceError } from '../errors.js';
import { createValve, type Valve } from '../flow/valve.js';
import { INTERRUPTED, reportGap } from '../gap.js';
import { parseJson } from '../json/parse.js';
import { createRedactor } from '../redactor.js';
import { clampDelay } from '../timers.js';
import { connect } from './connect.js';
import type { Connection } from './connection.js';
import type { SocketOptions } from './options.js';
import { createOutbox } from './outbox.js';
import { keepConnected } from './reconnect.js';
import { type ClientHandle, createReporter } from './reporter.js';
import { createTracing } from './trace.js';
import { type Frame, frameText } from './transport.js';
import { webSocketTransport } from './websocket-transport.js';

/** The name in notices that concern the whole socket, and no one subscription. */
export const SOCKET_STREAM = 'messages';

export interface Socket<T = unknown> extends ClientHandle {
  /** Every message, across reconnects, each of which is reported as a gap. Subscribing connects. */
  readonly messages$: Observable<T>;
  /**
   * Sends strings and bytes as they are, and anything else as exact JSON. The frame waits in a
   * bounded queue until a subscriber has brought the socket up, and is never sent twice.
   */
  readonly send: (value: unknown) => void;
  /** For protocol code: the current connection, then each new one. Subscribing connects. */
  readonly connections$: Observable<Connection<T>>;
  /** Masks this socket's credentials in a text or an error. */
  readonly redact: <V>(value: V) => V;
  /** Masks these too from now on: for credentials that travel in frames. */
  readonly addSecrets: (...secrets: readonly string[]) => void;
}

/** A lazy, shared socket that reconnects by itself. Malformed options throw at once. */
export function createSocket<T = unknown>(options: SocketOptions<T>): Socket<T> {
  checkOptions(options);
  const { lingerMs = 250 } = options;
  const { isClosed, setStatus, ...reporter } = createReporter();

  const redactor = createRedactor();
  redactor.add(...(options.secrets ?? []));
  const { redact } = redactor;
  const notify = (notice: Notice): void =>
    reporter.notify({ ...notice, message: redact(notice.message) });

  const outbox = createOutbox(options);
  const valveChanges$ = new Subject<boolean>();
  const valve = createValve((paused) => valveChanges$.next(paused));

  // A feed on which nothing decodes would be no better on a new connection, so it is not retried.
  const undecodable$ = new Subject<MillraceError>();
  const guard = createDecodeGuard(SOCKET_STREAM, notify, (error) =>
    undecodable$.next(redact(error)),
  );
  const failIfUndecodable$ = undecodable$.pipe(switchMap((error) => throwError(() => error)));

  const context = {
    options,
    transport: options.transport ?? webSocketTransport(options),
    read: frameReader(options),
    startTrace: options.trace && createTracing(options.trace, redactor),
    guard,
    outbox,
    redactor,
    valve,
    valveChanges$,
  };
  const connections$ = keepConnected(
    options,
    redactor,
    (target, reconnects) => connect(target, { ...context, reconnects }),
    setStatus,
  ).pipe(
    mergeWith(failIfUndecodable$),
    tap({
      error: (error: MillraceError) => setStatus({ state: 'failed', error }),
      unsubscribe: () => setStatus({ state: 'idle' }),
      finalize: guard.stop,
    }),
    takeUntil(reporter.closed$),
    shareLatestWithLinger(lingerMs, reporter.closed$),
    // During an outage, the latest connection is the one that was lost.
    filter((connection) => connection.isOpen()),
  );

  const messages$ = connections$.pipe(
    switchMap((connection, index) => {
      const isReconnect = index > 0;
      if (isReconnect) {
        reportGap({ stream: SOCKET_STREAM, message: INTERRUPTED }, notify, options.onGap);
      }
      return connection.messages$;
    }),
    share(),
  );

  let isClosing = false;
  function close(): void {
    // A handler of the notice below may call `close()` again.
    if (isClosing) return;
    isClosing = true;
    const count = outbox.size();
    if (count > 0) {
      notify({ type: 'dropped', stream: 'send', count, message: 'closed before sending' });
    }
    reporter.close();
  }

  return {
    ...reporter,
    close,
    notify,
    redact,
    addSecrets: redactor.add,
    connections$: pausableBy(valve, connections$),
    messages$: pausableBy(valve, messages$),
    send(value) {
      if (isClosed()) throw new MillraceError('CLOSED', 'The socket is closed', { sent: false });
      outbox.send(value);
    },
  };
}

function checkOptions<T>(options: SocketOptions<T>): void {
  requireOptions(options, 'url');
  const { lingerMs, connectTimeoutMs, maxFrameBytes, maxQueuedFrames, heartbeat } = options;
  const { intervalMs, timeoutMs } = heartbeat || {};
  requireAtLeast(0, { lingerMs });
  requireAtLeast(1, { connectTimeoutMs, maxFrameBytes, maxQueuedFrames, intervalMs, timeoutMs });
}

function frameReader<T>({ parse, codec }: SocketOptions<T>): (frame: Frame) => T {
  const toMessage = parse ?? ((frame: Frame) => parseJson(frameText(frame)) as T);
  if (!codec) return toMessage;
  const read = readerOf(codec);
  return (frame) => read(toMessage(frame));
}

/** Shares a source and its latest value, and keeps it for `lingerMs` after the last subscriber. */
function shareLatestWithLinger<T>(
  lingerMs: number,
  closed$: Observable<void>,
): MonoTypeOperatorFunction<T> {
  return share({
    connector: () => new ReplaySubject(1),
    // The timer must not keep the process alive after `close()`.
    resetOnRefCountZero: () => timer(clampDelay(lingerMs)).pipe(takeUntil(closed$)),
  });
}

/** Lets a slow consumer of `source` find the valve that pauses it. */
function pausableBy<T>(valve: Valve, source: Observable<T>): Observable<T> {
  return new Observable((subscriber) => {
    // Operators such as `withLatestFrom` subscribe even when they have already ended.
    if (subscriber.closed) return;
    valve.attach(() => source.subscribe(subscriber), subscriber);
  });
}
