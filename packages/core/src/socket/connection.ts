import {
  BehaviorSubject,
  defer,
  EMPTY,
  map,
  Observable,
  type ObservableInput,
  ReplaySubject,
  take,
  throwError,
  timeout,
} from 'rxjs';
import { createBroadcast } from '../broadcast.js';
import type { DecodeGuard } from '../codecs/guard.js';
import { asMillraceError, MillraceError } from '../errors.js';
import type { Valve } from '../flow/valve.js';
import { subscribeWithin } from '../operators/subscribe-within.js';
import { probes } from '../probes.js';
import type { Redactor } from '../redactor.js';
import { watchLiveness } from './liveness.js';
import type { HeartbeatOptions, SocketOptions } from './options.js';
import type { Outbox } from './outbox.js';
import { type ConnectionInfo, openConnections } from './registry.js';
import { resolve } from './target.js';
import type { Tracer } from './trace.js';
import type { Frame, Target, Transport } from './transport.js';

const MAX_HANDSHAKE_MESSAGES = 10_000;
const PROBE_READY_MS = 10_000;

function lateProbe(): MillraceError {
  const summary = `heartbeat.message gave nothing in ${PROBE_READY_MS} ms`;
  return new MillraceError('TIMEOUT', summary, { retryable: true });
}

/** One physical connection, from the end of its handshake to its loss. */
export interface Connection<T = unknown> {
  readonly host: string;
  /** Completes when the connection ends, for any reason. Subscribing does not keep it open. */
  readonly messages$: Observable<T>;
  readonly isOpen: () => boolean;
  /** Whether reading is paused for a slow consumer, now and on each change. Absent: never. */
  readonly paused$?: Observable<boolean> | undefined;
  /** Why it ended, unless it is open or was released on purpose. */
  readonly error: () => MillraceError | undefined;
  /**
   * Queues a frame that is forgotten if this connection ends first. `beforeWrite` runs as the
   * frame leaves the queue, and withdraws it by returning `false`.
   */
  readonly send: (value: unknown, beforeWrite?: () => boolean) => void;
  /** Ends the connection with `error`. The socket reconnects if that is `retryable`. */
  readonly drop: (error: MillraceError) => void;
  /**
   * Overrides slow consumers until the returned function is called, since a reply is expected.
   * While `isBusy` holds, silence is not taken for a dead link.
   */
  readonly keepReading: (isBusy: () => boolean) => () => void;
}

/** What the connections of one socket share. */
export interface ConnectionContext<T> {
  readonly options: SocketOptions<T>;
  readonly transport: Transport;
  readonly read: (frame: Frame) => T;
  readonly outbox: Outbox;
  readonly redactor: Redactor;
  readonly valve: Valve;
  readonly valveChanges$: Observable<unknown>;
  readonly guard: DecodeGuard;
  readonly startTrace: ((host: string) => Tracer) | undefined;
  readonly reconnects: number;
}

/** Connects once. Emits the connection when it is ready, and errors when it is lost. */
export function connect<T>(
  target: Target,
  context: ConnectionContext<T>,
): Observable<Connection<T>> {
  const { options, read, outbox, redactor, valve, guard, reconnects } = context;
  const { heartbeat = {}, handshake } = options;
  const { host } = target.url;

  return new Observable((subscriber) => {
    const counters = { framesIn: 0, framesOut: 0, sizeIn: 0, sizeOut: 0, badFrames: 0 };
    const trace = context.startTrace?.(host);
    const inbox = createBroadcast<T>();
    const deliver = inbox.next;
    /** Holds what arrives during the handshake. */
    let early: ReplaySubject<T> | undefined = new ReplaySubject<T>();
    let ended = false;
    let failure: MillraceError | undefined;
    const readers = new Set<() => boolean>();
    const paused$ = new BehaviorSubject(false);
    let keepAlive: HeartbeatOptions | undefined;

    function end(error?: MillraceError): void {
      if (ended) return;
      ended = true;
      failure = error && redactor.redact(error);
      outbox.attach();
      wire.close(!error);
      inbox.complete();
      if (failure) subscriber.error(failure);
    }

    function syncPause(): void {
      const wanted = valve.isPaused() && !readers.size && !early;
      if (ended || wanted === paused$.value || !wire.setPaused) return;
      paused$.next(wanted);
      wire.setPaused(wanted);
    }

    function write(frame: Frame): void {
      counters.framesOut++;
      counters.sizeOut += frame.length;
      wire.send(frame);
      trace?.('out', frame);
    }

    function receive(frame: Frame): void {
      if (ended) return;
      counters.framesIn++;
      counters.sizeIn += frame.length;
      trace?.('in', frame);
      let message: T;
      try {
        message = read(frame);
      } catch (error) {
        counters.badFrames++;
        guard.bad(error);
        return;
      }
      guard.good();
      if (!early) valve.emit(deliver, message);
      else if (counters.framesIn <= MAX_HANDSHAKE_MESSAGES) early.next(message);
      else
        end(
          new MillraceError('LIMIT_EXCEEDED', `${host} flooded the handshake`, { retryable: true }),
        );
    }

    function sendProbe(message: () => unknown, onSent: () => void): void {
      const beforeWrite = (): boolean => {
        onSent();
        return true;
      };
      const sent$ = resolve(message).pipe(
        // A probe that never comes would leave a dead link unnoticed.
        timeout({ first: PROBE_READY_MS, with: () => throwError(lateProbe) }),
        map((frame) => outbox.sendFirst(frame, beforeWrite)),
      );
      subscribeWithin(subscriber, sent$, {
        error: (error: unknown) =>
          end(asMillraceError(error, 'INVALID_ARGUMENT', 'heartbeat.message failed')),
      });
    }

    function probe(onSent: () => void): void {
      if (keepAlive) onSent();
      else if (heartbeat && heartbeat.message) sendProbe(heartbeat.message, onSent);
      else {
        wire.ping?.();
        onSent();
      }
    }

    const connection: Connection<T> = {
      host,
      messages$: inbox.values$,
      paused$: paused$.asObservable(),
      isOpen: () => !ended,
      error: () => failure,
      drop: end,
      send(value, beforeWrite) {
        if (!ended) outbox.sendBound(value, beforeWrite);
      },
      keepReading(isBusy) {
        readers.add(isBusy);
        syncPause();
        return () => {
          readers.delete(isBusy);
          syncPause();
        };
      },
    };

    function becomeReady(): void {
      const held = early;
      early = undefined;
      if (heartbeat) {
        const onStall = (silentMs: number): void =>
          end(
            new MillraceError('STALLED', `${host} was silent for ${silentMs} ms`, {
              retryable: true,
            }),
          );
        const activity = (): number => counters.framesIn + (wire.bytesRead?.() ?? 0);
        subscriber.add(
          watchLiveness(keepAlive ?? heartbeat, {
            activity,
            isExcused: () => paused$.value || [...readers].some((isBusy) => isBusy()),
            probe,
            onStall,
          }),
        );
      }
      subscriber.add(context.valveChanges$.subscribe(syncPause));
      subscriber.next(connection);
      if (!ended) outbox.release();
      held?.subscribe(deliver).unsubscribe();
      syncPause();
    }

    function open(): void {
      if (ended) return;
      const openedAt = Date.now();
      const snapshot = (): ConnectionInfo => ({
        host,
        openedAt,
        reconnects,
        paused: paused$.value,
        queuedFrames: outbox.size(),
        ...counters,
      });
      openConnections.add(snapshot);
      subscriber.add(() => openConnections.delete(snapshot));
      subscriber.add(probes.current?.watchConnection(snapshot));
      outbox.attach({ send: write, bufferedBytes: wire.bufferedBytes, isClosing: wire.isClosing });
      const greeting$ = defer(() => {
        const messages$ = (early as ReplaySubject<T>).asObservable();
        const result = handshake?.({
          messages$,
          send: (value) => connection.send(value),
          expectKeepAlive(withinMs) {
            keepAlive = { intervalMs: withinMs / 2, timeoutMs: withinMs / 2 };
          },
        });
        return (result as ObservableInput<unknown> | undefined) ?? EMPTY;
      });
      subscriber.add(
        greeting$.pipe(take(1)).subscribe({
          complete: becomeReady,
          error: (error: unknown) =>
            end(
              asMillraceError(error, 'CONNECT_FAILED', 'The handshake failed', { retryable: true }),
            ),
        }),
      );
    }

    const wire = context.transport(target, { open, frame: receive, fail: end });
    return () => end();
  });
}
