import {
  filter,
  merge,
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
import { createValve } from '../flow/valve.js';
import { INTERRUPTED, reportGap } from '../gap.js';
import { parseJson } from '../json/parse.js';
import { createRedactor } from '../redactor.js';
import { clampDelay } from '../timers.js';
import { connect, type Connection } from './connection.js';
import type { SocketOptions } from './options.js';
import { createOutbox } from './outbox.js';
import { keepConnected } from './reconnect.js';
import { type ClientHandle, createReporter } from './reporter.js';
import { createTracing } from './trace.js';
import { type Frame, frameText } from './transport.js';
import { webSocketTransport } from './websocket-transport.js';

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

const STREAM = 'messages';

function frameReader<T>({ parse, codec }: SocketOptions<T>): (frame: Frame) => T {
  const toMessage = parse ?? ((frame: Frame) => parseJson(frameText(frame)) as T);
  if (!codec) return toMessage;
  const read = readerOf(codec);
  return (frame) => read(toMessage(frame));
}

/** A lazy, shared socket that reconnects by itself. Malformed options throw at once. */
export function createSocket<T = unknown>(options: SocketOptions<T>): Socket<T> {
  requireOptions(options, 'url');
  const { lingerMs = 250, connectTimeoutMs, maxFrameBytes, maxQueuedFrames, heartbeat } = options;
  const { intervalMs, timeoutMs } = heartbeat || {};
  requireAtLeast(0, { lingerMs });
  requireAtLeast(1, { connectTimeoutMs, maxFrameBytes, maxQueuedFrames, intervalMs, timeoutMs });

  const { isClosed, setStatus, ...reporter } = createReporter();
  const redactor = createRedactor();
  redactor.add(...(options.secrets ?? []));
  const { redact } = redactor;
  const notify = (notice: Notice): void =>
    reporter.notify({ ...notice, message: redact(notice.message) });

  const outbox = createOutbox(options);
  const valveChanges$ = new Subject<boolean>();
  const valve = createValve((paused) => valveChanges$.next(paused));
  const unreadable$ = new Subject<MillraceError>();
  const guard = createDecodeGuard(STREAM, notify, (error) => unreadable$.next(redact(error)));
  const transport = options.transport ?? webSocketTransport(options);
  const read = frameReader(options);
  const startTrace = options.trace && createTracing(options.trace, redactor);
  const context = {
    startTrace,
    options,
    transport,
    read,
    outbox,
    redactor,
    valve,
    valveChanges$,
    guard,
  };

  const healing$ = keepConnected(
    options,
    redactor,
    (target, reconnects) => connect(target, { ...context, reconnects }),
    setStatus,
  );
  const shared$ = merge(
    healing$,
    unreadable$.pipe(switchMap((error) => throwError(() => error))),
  ).pipe(
    tap({
      error: (error: MillraceError) => setStatus({ state: 'failed', error }),
      unsubscribe: () => setStatus({ state: 'idle' }),
      finalize: guard.stop,
    }),
    takeUntil(reporter.closed$),
    share({
      connector: () => new ReplaySubject(1),
      resetOnRefCountZero: () => timer(clampDelay(lingerMs)).pipe(takeUntil(reporter.closed$)),
    }),
    filter((connection) => connection.isOpen()),
  );
  const withValve = <V>(source: Observable<V>): Observable<V> =>
    new Observable((subscriber) => {
      if (!subscriber.closed) valve.attach(() => source.subscribe(subscriber), subscriber);
    });

  const messages$ = shared$.pipe(
    switchMap((connection, index) => {
      if (index) reportGap({ stream: STREAM, message: INTERRUPTED }, notify, options.onGap);
      return connection.messages$;
    }),
    share(),
  );

  return {
    ...reporter,
    notify,
    redact,
    addSecrets: redactor.add,
    connections$: withValve(shared$),
    messages$: withValve(messages$),
    send(value) {
      if (isClosed()) throw new MillraceError('CLOSED', 'The socket is closed', { sent: false });
      outbox.send(value);
    },
    close() {
      const count = outbox.size();
      if (count)
        notify({ type: 'dropped', stream: 'send', count, message: 'closed before sending' });
      reporter.close();
    },
  };
}
