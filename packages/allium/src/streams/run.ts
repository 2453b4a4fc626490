// Runs one stream: a socket for each filter, `start` and `stop` on each connection, and a gap
// notice whenever delivery begins again.
import { type Connection, type MillraceError, stallTimeout } from '@millrace/core';
import {
  BehaviorSubject,
  catchError,
  distinctUntilChanged,
  EMPTY,
  ignoreElements,
  map,
  merge,
  Observable,
  Subject,
  switchMap,
  takeUntil,
  tap,
} from 'rxjs';
import type { Filter } from '../filter/types.js';
import { createBlockContinuity } from './block-continuity.js';
import {
  isBlockTopic,
  reportPossibleLoss,
  type StreamConnection,
  type StreamPlan,
} from './plan.js';
import { readFrames } from './read-frames.js';
import { createRecordDecoder, type RecordDecoder } from './record-decoder.js';

/** Emits each connection of the socket that serves this filter. */
function connectionsFor(
  plan: StreamPlan<unknown>,
  filter: Filter | undefined,
): Observable<StreamConnection> {
  const topicSocket = plan.socketFor(filter);
  const isFiltered = filter !== undefined;
  const continuity = isBlockTopic(plan.name) ? createBlockContinuity(isFiltered) : undefined;
  const filterState = { isAccepted: false, continuity };
  return topicSocket.socket.connections$.pipe(
    map((connection) => ({ topicSocket, connection, filterState })),
  );
}

/** Names what came between two starts of delivery. */
function breakBetween(previous: StreamConnection, current: StreamConnection): string {
  if (previous === current) return 'pause';
  return previous.filterState === current.filterState ? 'interruption' : 'filter change';
}

function dropWhenIdle(
  connection: Connection,
  recordArrived$: Observable<void>,
  timeoutMs: number,
): Observable<never> {
  return recordArrived$.pipe(
    stallTimeout({ timeoutMs, paused$: connection.paused$ }),
    ignoreElements(),
    catchError((error: MillraceError) => {
      connection.drop(error);
      return EMPTY;
    }),
  );
}

/** Follows the user's filter and pauses, and pushes each record that arrives into the decoder. */
function driveConnections<T>(plan: StreamPlan<T>, decoder: RecordDecoder<T>): Observable<unknown> {
  const { idleTimeoutMs } = plan;
  // The user's `paused$` need not replay, but each new connection must learn its latest value.
  const isPaused$ = new BehaviorSubject(false);
  const recordArrived$ = new Subject<void>();
  let lastStarted: StreamConnection | undefined;

  function reportRestart(current: StreamConnection): void {
    const previous = lastStarted;
    lastStarted = current;
    if (!previous) return;
    const message = `records sent during the ${breakBetween(previous, current)} may be lost`;
    reportPossibleLoss(plan, current.filterState, message);
  }

  function followPauses(current: StreamConnection): Observable<never> {
    const { topicSocket, connection } = current;
    return isPaused$.pipe(
      distinctUntilChanged(),
      switchMap((isPaused) => {
        if (!connection.isOpen()) return EMPTY;
        topicSocket.setRunning(connection, !isPaused);
        if (isPaused) return EMPTY;
        reportRestart(current);
        return idleTimeoutMs ? dropWhenIdle(connection, recordArrived$, idleTimeoutMs) : EMPTY;
      }),
    );
  }

  function readRecords(current: StreamConnection): Observable<never> {
    const { continuity } = current.filterState;
    return readFrames(plan, current, (rawRecord) => {
      if (idleTimeoutMs) recordArrived$.next();
      decoder.push(rawRecord, continuity);
    });
  }

  return merge(
    plan.paused$.pipe(tap((isPaused) => isPaused$.next(isPaused))),
    plan.filter$.pipe(
      switchMap((filter) => connectionsFor(plan, filter)),
      switchMap((current) => merge(followPauses(current), readRecords(current))),
    ),
  );
}

/** One run of a stream, from its first subscriber to its last. */
export function runStream<T>(plan: StreamPlan<T>): Observable<T> {
  return new Observable<T>((subscriber) => {
    const decoder = createRecordDecoder(plan);
    const next = (record: T): void => subscriber.next(record);
    const error = (cause: unknown): void => subscriber.error(plan.redact(cause));
    const complete = (): void => subscriber.complete();
    // Records go straight to the subscriber, and not through the operators that manage connections.
    subscriber.add(decoder.records$.subscribe({ next, error }));
    return driveConnections(plan, decoder)
      .pipe(takeUntil(plan.closed$))
      .subscribe({ error, complete });
  });
}
