// The ways in which a consumer says explicitly that it has handled a record.
import type { PacedStream } from '@millrace/core';
import {
  type Delivery,
  type Hold,
  iterateDeliveries,
  type OpenPaced,
  pacedStream,
} from '@millrace/core/provider';
import { BehaviorSubject, defer, distinctUntilChanged, map, type Observable, tap } from 'rxjs';
import type { RecordHold } from './ack-tracker.js';
import type { KafkaDelivery, KafkaRecord } from './options.js';

export interface Held<T> {
  readonly value: T;
  readonly hold: RecordHold;
}

/** Opens a topic for a reader that takes each record's hold itself, as the record is emitted. */
export type OpenHeld<T> = (paused$: Observable<boolean>) => Observable<Held<T>>;

/** The records as `consume` and `for await` take them. A rebalance waits for the record that is being handled. */
export function asDeliveries<T>(open: OpenHeld<T>): OpenPaced<Delivery<T>> {
  return (paused$) =>
    open(paused$).pipe(
      map(({ value, hold }) => {
        const release = hold();
        return { value, ack: () => release(true), giveUp: () => release(false) };
      }),
    );
}

/**
 * A stream that is both an Observable and an async iterable. A `for await` loop on the stream itself
 * takes each record's hold directly. A loop on a `pipe` of it gets the hold through the core's valve.
 */
export function topicStream<T>(values$: Observable<T>, open: OpenHeld<T>): PacedStream<T> {
  const loop = (): AsyncIterator<T> => iterateDeliveries(asDeliveries(open));
  return Object.assign(
    pacedStream(() => values$),
    { [Symbol.asyncIterator]: loop },
  );
}

/**
 * Records that their reader acknowledges. Nothing waits for one `ack`, since a reader may be
 * gathering a batch. The topic pauses at `maxInFlight` that lack one, and resumes at half of that.
 */
export function withManualAcks<T>(
  open: OpenHeld<KafkaRecord<T>>,
  maxInFlight: number,
): Observable<KafkaDelivery<T>> {
  return defer(() => {
    const unacknowledged = new Set<ReturnType<Hold>>();
    const isFull$ = new BehaviorSubject(false);

    function withAck(record: KafkaRecord<T>, hold: RecordHold): KafkaDelivery<T> {
      const release = hold.provisional();
      unacknowledged.add(release);
      if (unacknowledged.size >= maxInFlight) isFull$.next(true);

      function ack(): void {
        unacknowledged.delete(release);
        release(true);
        if (unacknowledged.size <= maxInFlight / 2) isFull$.next(false);
      }
      return { ...record, ack };
    }

    // A completed stream gives nothing up. Only `close()` completes it, and waits for the rest.
    const giveUpAll = (): void => unacknowledged.forEach((release) => release(false));
    return open(isFull$.pipe(distinctUntilChanged())).pipe(
      map(({ value, hold }) => withAck(value, hold)),
      tap({ error: giveUpAll, unsubscribe: giveUpAll }),
    );
  });
}
