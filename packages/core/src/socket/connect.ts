/**
 * One connection, from opening its wire to its end. It runs the handshake, turns frames into
 * messages, and starts the heartbeat. `reconnect.ts` replaces it when it is lost.
 */
import { Observable, ReplaySubject, type Subscriber } from 'rxjs';
import { createBroadcast } from '../broadcast.js';
import { type DecodeGuard, guarded } from '../codecs/guard.js';
import { MillraceError } from '../errors.js';
import type { Valve } from '../flow/valve.js';
import { subscribeWithin } from '../operators/subscribe-within.js';
import type { Redactor } from '../redactor.js';
import type { Connection } from './connection.js';
import { createFrameMeter } from './frame-meter.js';
import { runHandshake } from './handshake.js';
import { createHeartbeat } from './heartbeat.js';
import type { SocketOptions } from './options.js';
import type { Outbox } from './outbox.js';
import { createReadControl } from './read-control.js';
import type { Tracer } from './trace.js';
import type { Frame, Target, Transport } from './transport.js';

const MAX_HANDSHAKE_FRAMES = 10_000;

/** What the connections of one socket share. */
export interface ConnectionContext<T> {
  readonly options: SocketOptions<T>;
  readonly transport: Transport;
  /** Parses and decodes a frame, or throws. */
  readonly read: (frame: Frame) => T;
  readonly guard: DecodeGuard;
  readonly outbox: Outbox;
  readonly redactor: Redactor;
  readonly valve: Valve;
  readonly valveChanges$: Observable<unknown>;
  readonly startTrace: ((host: string) => Tracer) | undefined;
  /** How many connections the socket had before this one. */
  readonly reconnects: number;
}

/** A connection goes through these phases in order, and can end in either of the first two. */
type State<T> =
  /** The wire is opening, or the handshake is running. Messages are kept in `early$`. */
  | { readonly phase: 'starting'; readonly early$: ReplaySubject<T> }
  | { readonly phase: 'ready' }
  /** There is no error if the connection was released on purpose. */
  | { readonly phase: 'ended'; readonly error: MillraceError | undefined };

/** Connects once. Emits the connection when it is ready, and errors when it is lost. */
export function connect<T>(
  target: Target,
  context: ConnectionContext<T>,
): Observable<Connection<T>> {
  return new Observable((subscriber) => runConnection(target, context, subscriber));
}

function runConnection<T>(
  target: Target,
  context: ConnectionContext<T>,
  subscriber: Subscriber<Connection<T>>,
): void {
  const { options, outbox, valve } = context;
  const { host } = target.url;
  let state: State<T> = { phase: 'starting', early$: new ReplaySubject<T>() };
  const isOpen = (): boolean => state.phase !== 'ended';

  const messages = createBroadcast<T>();
  const meter = createFrameMeter(host, context.startTrace?.(host));
  const decode = guarded(context.read, meter.countingBadFrames(context.guard), onMessage);
  const wire = context.transport(target, { open: onOpen, frame: onFrame, fail: end });
  const reading = createReadControl(wire, valve, () => state.phase === 'ready');
  const heartbeat = createHeartbeat(options.heartbeat, { host, wire, outbox, meter, reading });
  // Unsubscribing releases the connection on purpose, so it ends with no error.
  subscriber.add(() => end());

  const connection: Connection<T> = {
    host,
    messages$: messages.values$,
    paused$: reading.paused$,
    keepReading: reading.keepReading,
    isOpen,
    error: () => (state.phase === 'ended' ? state.error : undefined),
    drop: end,
    send(value, beforeWrite) {
      if (isOpen()) outbox.sendOnConnection(value, beforeWrite);
    },
  };

  function onOpen(): void {
    if (state.phase !== 'starting') return;
    const { early$ } = state;
    subscriber.add(meter.publish(context.reconnects, reading.isPaused, outbox.size));
    outbox.attach(meter.countingSends(wire));
    const handshake$ = runHandshake(options.handshake, {
      messages$: early$.asObservable(),
      send: (value) => connection.send(value),
      expectKeepAlive: heartbeat.expectKeepAlive,
    });
    subscribeWithin(subscriber, handshake$, { complete: () => becomeReady(early$), error: end });
  }

  function becomeReady(early$: Observable<T>): void {
    if (!isOpen()) return;
    state = { phase: 'ready' };
    subscribeWithin(subscriber, heartbeat.failure$, { error: end });
    subscriber.add(context.valveChanges$.subscribe(reading.update));
    subscriber.next(connection);
    // The subscriber has now queued its own frames and is listening, unless it dropped the connection.
    if (isOpen()) outbox.startSocketFrames();
    // Subscribing replays the handshake's messages at once, and no more are added to them.
    early$.subscribe(messages.next).unsubscribe();
    reading.update();
  }

  // Every frame goes through `onFrame` and `onMessage`, so they allocate nothing.
  function onFrame(frame: Frame): void {
    if (state.phase === 'ended') return;
    meter.countReceived(frame);
    decode(frame);
  }

  function onMessage(message: T): void {
    if (state.phase !== 'starting') valve.emit(messages.next, message);
    else if (meter.framesIn() <= MAX_HANDSHAKE_FRAMES) state.early$.next(message);
    else end(floodedHandshake(host));
  }

  function end(cause?: MillraceError): void {
    if (!isOpen()) return;
    const error = context.redactor.redact(cause);
    state = { phase: 'ended', error };
    outbox.detach();
    const politely = error === undefined;
    wire.close(politely);
    messages.complete();
    if (error) subscriber.error(error);
  }
}

function floodedHandshake(host: string): MillraceError {
  return new MillraceError('LIMIT_EXCEEDED', `${host} flooded the handshake`, { retryable: true });
}
