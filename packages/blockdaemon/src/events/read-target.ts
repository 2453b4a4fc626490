import {
  type AnyCodec,
  type Connection,
  decodeValue,
  type GapPolicy,
  MillraceError,
  type Notice,
  type Socket,
} from '@millrace/core';
import * as c from '@millrace/core/codecs';
import { reportGap } from '@millrace/core/provider';
import {
  debounceTime,
  filter,
  ignoreElements,
  map,
  merge,
  mergeMap,
  NEVER,
  Observable,
  switchMap,
  take,
  takeUntil,
  tap,
} from 'rxjs';
import type { AckTracker, Claim } from './ack-tracker.js';
import type { RawEvent } from './codecs.js';
import type { Claimed } from './inbox.js';

export const STREAM = 'events';
/** After this many in a row, the fault is more likely the codec's, and skipping would lose them all. */
const MAX_SKIPPED = 10;

export interface Reading<T> {
  /** Makes the socket of one reader. */
  readonly createSocket: () => Socket<RawEvent>;
  readonly tracker: AckTracker;
  readonly codec: AnyCodec<T>;
  readonly onGap: GapPolicy | undefined;
  /** How long a link may be quiet after a frame that could not be acknowledged. */
  readonly quietMs: number;
}

function noticeOf({ event_type, data }: RawEvent): Notice {
  const { dropped_msg_count: count, new_status: status } = c.isObject(data) ? data : {};
  if (event_type === 'system.dropped.messages') {
    const what = typeof count === 'number' ? count : 'some';
    const message = `the target's buffer was full, so Blockdaemon dropped ${what} of its events`;
    return { type: 'gap', stream: STREAM, message };
  }
  const message = typeof status === 'string' ? `the target is ${status}` : event_type;
  return { type: 'info', stream: STREAM, message, serverCode: event_type };
}

/**
 * A frame whose id cannot be read may be an event that Blockdaemon now waits on. Only a new
 * connection makes it send that again, so the link is replaced once it has gone quiet.
 */
function stuckLinks(socket: Socket<RawEvent>, quietMs: number): Observable<Connection<RawEvent>> {
  const unreadable$ = socket.notices$.pipe(
    filter(({ type, stream }) => type === 'bad-frame' && stream !== STREAM),
  );
  const whenStuck = (connection: Connection<RawEvent>): Observable<Connection<RawEvent>> =>
    unreadable$.pipe(
      take(1),
      switchMap(() => merge([0], connection.messages$, NEVER)),
      debounceTime(quietMs),
      map(() => connection),
    );
  return socket.connections$.pipe(switchMap(whenStuck));
}

/** The events of one reader, on a socket of its own, whose end makes Blockdaemon send the rest again. */
export function readTarget<T>(reading: Reading<T>): Observable<Claimed<T>> {
  const { tracker, codec, onGap, quietMs } = reading;
  // This outlives a subscription, or each `retry` would skip as many again.
  let skipped = 0;
  return new Observable((subscriber) => {
    const socket = reading.createSocket();

    function reportSystemEvent(event: RawEvent, claim: Claim): void {
      const notice = noticeOf(event);
      try {
        if (notice.type === 'gap') reportGap(notice, socket.notify, onGap);
        else socket.notify(notice);
      } finally {
        // It has been reported either way. Unacknowledged, it would end every later reader too.
        claim.ack();
      }
    }

    /** Left unacknowledged, an unreadable event would hold up the target for good. */
    function skip({ id = 'without an id' }: RawEvent, claim: Claim, cause: MillraceError): void {
      const { message, field } = cause;
      socket.notify({ type: 'bad-frame', stream: STREAM, message, ...(field && { field }) });
      skipped++;
      if (skipped > MAX_SKIPPED) {
        const summary = `Nothing on ${STREAM} decodes (${message})`;
        const hint = "Pass a `codec` that fits the rule's template.";
        throw new MillraceError('DECODE_FAILED', summary, { cause, field, hint });
      }
      reportGap(
        { stream: STREAM, message: `the event ${id} cannot be read` },
        socket.notify,
        onGap,
      );
      claim.ack();
    }

    function handOver(event: RawEvent, claim: Claim): void {
      let value: T;
      try {
        value = decodeValue(codec, event);
      } catch (error) {
        skip(event, claim, error as MillraceError);
        return;
      }
      skipped = 0;
      subscriber.next({ ...claim, value });
    }

    function receive(event: RawEvent, connection: Connection<RawEvent>): void {
      tracker(event.id, {
        sendAck: () => connection.send({ id: event.id }),
        isWanted: () => !subscriber.closed,
        deliver(claim) {
          try {
            if (event.event_type.startsWith('system.')) reportSystemEvent(event, claim);
            else handOver(event, claim);
          } catch (error) {
            subscriber.error(socket.redact(error));
            claim.giveUp();
          }
        },
      });
    }

    const arrivals$ = socket.connections$.pipe(
      mergeMap((connection) =>
        connection.messages$.pipe(tap((event) => receive(event, connection))),
      ),
    );
    const replacements$ = stuckLinks(socket, quietMs).pipe(
      tap((connection) => {
        const summary = 'Blockdaemon may be waiting on an event that could not be read';
        connection.drop(new MillraceError('STALLED', summary, { retryable: true }));
      }),
    );
    subscriber.add(socket.close);
    return merge(arrivals$, replacements$)
      .pipe(ignoreElements(), takeUntil(socket.closed$))
      .subscribe(subscriber);
  });
}
