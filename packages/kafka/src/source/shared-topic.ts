import type { GapNotice } from '@millrace/core';
import { BehaviorSubject, type Observable, Subject } from 'rxjs';
import type { FetchedMessage, Partition } from '../clients/driver.js';
import type { RecordHold } from './ack-tracker.js';
import type { LastPosition } from './lost-records.js';

export type Gap = Omit<GapNotice, 'type' | 'stream'>;

/** A partition's first offset, and the offset that its next record will get. */
export interface Watermarks {
  readonly low: number;
  readonly high: number;
}

/** Says where a group begins in a partition for which it has no offset. */
export type ChooseStart = (watermarks: Watermarks) => number;

/** One subscriber of a topic. */
export interface Reader {
  readonly next: (message: FetchedMessage, source: Partition, hold: RecordHold) => void;
  readonly gap: (gap: Gap) => void;
  readonly error: (error: unknown) => void;
  readonly isPaused: () => boolean;
}

/** One topic in one group, with the subscribers that share its position. */
export interface SharedTopic {
  readonly topic: string;
  readonly start: ChooseStart | undefined;
  /**
   * What `start` gave for each partition when the topic was first found, until the group has an
   * offset there. It is kept so that a reconnect does not choose a later start.
   */
  readonly startOffsets: Map<number, number>;
  /** The partitions that were given up since the last assignment. It outlives a reconnect. */
  readonly lastPositions: Map<number, LastPosition>;
  /** Returns the function that removes the reader. */
  readonly add: (reader: Reader) => () => void;
  /** Whether it has any reader. */
  readonly isUsed: () => boolean;
  /** Whether a record would be taken now. */
  readonly isReady: () => boolean;
  /** Emits when `isReady` may have changed. */
  readonly changes$: Observable<void>;
  /** Says that a reader has paused or resumed. */
  readonly notifyChange: () => void;
  /** Whether it is paused or has a batch in hand. Silence then is no stall of the topic. */
  readonly waiting$: Observable<boolean>;
  readonly whileDelivering: (work: () => Promise<void>) => Promise<void>;
  readonly deliver: Reader['next'];
  readonly gap: (gap: Gap) => void;
  readonly fail: (error: unknown) => void;
}

export function createSharedTopic(topic: string, start: ChooseStart | undefined): SharedTopic {
  const changes$ = new Subject<void>();
  const waiting$ = new BehaviorSubject(false);
  let readers: readonly Reader[] = [];
  let batchesInHand = 0;

  const isPaused = (): boolean => readers.some((reader) => reader.isPaused());
  const showWaiting = (): void => waiting$.next(batchesInHand > 0 || isPaused());

  function notifyChange(): void {
    showWaiting();
    changes$.next();
  }

  return {
    topic,
    start,
    changes$,
    notifyChange,
    waiting$,
    startOffsets: new Map(),
    lastPositions: new Map(),
    isUsed: () => readers.length > 0,
    isReady: () => readers.length > 0 && !isPaused(),
    add(reader) {
      readers = [...readers, reader];
      notifyChange();
      return () => {
        readers = readers.filter((other) => other !== reader);
        notifyChange();
      };
    },
    async whileDelivering(work) {
      batchesInHand++;
      showWaiting();
      try {
        await work();
      } finally {
        batchesInHand--;
        showWaiting();
      }
    },
    deliver(message, source, hold) {
      // This hold keeps the record from counting as handled until every reader has had its turn.
      const release = hold();
      for (const reader of readers) reader.next(message, source, hold);
      release(true);
    },
    gap: (gap) => readers.forEach((reader) => reader.gap(gap)),
    fail: (error) => readers.forEach((reader) => reader.error(error)),
  };
}
