// One reader of a target: it decodes events, reports system events, and replaces a stuck link.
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
  of,
  switchMap,
  take,
  takeUntil,
  tap,
} from 'rxjs';
import type { AckTracker, Claim } from './ack-tracker.js';
import type { RawEvent } from './codecs.js';
import type { Claimed } from './inbox.js';

export const STREAM = 'events';
/** With more undecodable events in a row, the codec is probably wrong, and skipping would lose all. */
const MAX_SKIPPED = 10;

export interface ReaderOptions<T> {
  /** Makes the socket of one reader. */
  readonly createSocket: () => Socket<RawEvent>;
  readonly tracker: AckTracker;
  readonly codec: AnyCodec<T>;
  readonly onGap: GapPolicy | undefined;
  /** How long a link may be quiet after a frame that could not be acknowledged. */
  readonly quietMs: number;
}

function noticeOf({ event_type, data }: RawEvent): Notice {
  const fields = c.isObject(data) ? data : {};
  const { dropped_msg_count: count, new_status: status } = fields;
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
  // A bad frame on `STREAM` itself is an event whose id was read, and `skip` acknowledges that.
  const unreadable$ = socket.notices$.pipe(
    filter(({ type, stream }) => type === 'bad-frame' && stream !== STREAM),
  );
  const whenStuck = (connection: Connection<RawEvent>): Observable<Connection<RawEvent>> =>
    unreadable$.pipe(
      take(1),
      // `NEVER` keeps this from completing, which would make `debounceTime` emit at once.
      switchMap(() => merge(of(undefined), connection.messages$, NEVER)),
      debounceTime(quietMs),
      map(() => connection),
    );
  return socket.connections$.pipe(switchMap(whenStuck));
}

function reportSystemEvent(
  event: RawEvent,
  claim: Claim,
  notify: (notice: Notice) => void,
  onGap: GapPolicy | undefined,
): void {
  const notice = noticeOf(event);
  try {
    if (notice.type === 'gap') reportGap(notice, notify, onGap);
    else notify(notice);
  } finally {
    // Under `onGap: 'error'` the report throws. Unacknowledged, the event would end every later reader.
    claim.ack();
  }
}

function nothingDecodes(cause: MillraceError): MillraceError {
  return new MillraceError('DECODE_FAILED', `Nothing on ${STREAM} decodes (${cause.message})`, {
    cause,
    field: cause.field,
    hint: "Pass a `codec` that fits the rule's template.",
  });
}

/**
 * The events of one reader. It has a socket of its own, because closing that is what makes
 * Blockdaemon send the reader's unacknowledged events again.
 */
export function readTarget<T>(options: ReaderOptions<T>): Observable<Claimed<T>> {
  const { tracker, codec, onGap, quietMs } = options;
  // The count outlives a subscription, or each `retry` would skip as many events again.
  let skipped = 0;
  return new Observable((subscriber) => {
    const socket = options.createSocket();

    /** Left unacknowledged, an unreadable event would hold up the target for good. */
    function skip({ id = 'without an id' }: RawEvent, claim: Claim, cause: MillraceError): void {
      const { message, field } = cause;
      const notice = { type: 'bad-frame', stream: STREAM, message } as const;
      socket.notify(field ? { ...notice, field } : notice);
      skipped++;
      if (skipped > MAX_SKIPPED) throw nothingDecodes(cause);
      const gap = { stream: STREAM, message: `the event ${id} cannot be read` };
      reportGap(gap, socket.notify, onGap);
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
            const isSystemEvent = event.event_type.startsWith('system.');
            if (isSystemEvent) reportSystemEvent(event, claim, socket.notify, onGap);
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
