import type { GapNotice } from '@millrace/core';
import { BehaviorSubject, type Observable, Subject } from 'rxjs';
import type { Fetched, Partition } from '../clients/driver.js';
import type { RecordHold } from './ack-tracker.js';
import type { LastPosition } from './truncation.js';

export type Gap = Omit<GapNotice, 'type' | 'stream'>;

/** Where a group begins on a partition for which it has no offset. */
export type Start = (marks: { low: number; high: number }) => number;

/** One subscriber of a topic. */
export interface Reader {
  readonly next: (message: Fetched, source: Partition, hold: RecordHold) => void;
  readonly gap: (gap: Gap) => void;
  readonly error: (error: unknown) => void;
  readonly isPaused: () => boolean;
}

/** One topic in one group, with the subscribers that share its position. */
export interface Feed {
  readonly topic: string;
  readonly start: Start | undefined;
  /** The result of `start` for each partition that needs it. A reconnect must skip nothing. */
  readonly floors: Map<number, number>;
  /** The partitions that were given up since the last assignment. It outlives a reconnect. */
  readonly lastPositions: Map<number, LastPosition>;
  readonly add: (reader: Reader) => () => void;
  readonly isUsed: () => boolean;
  /** Whether a record would be taken now. */
  readonly isReady: () => boolean;
  /** Emits when `isReady` may have changed. */
  readonly changes$: Observable<void>;
  /** Says that a reader has paused or resumed. */
  readonly changed: () => void;
  /** Whether it is paused or has a batch in hand, so that its silence is not the topic's. */
  readonly waiting$: Observable<boolean>;
  readonly whileDelivering: (work: () => Promise<void>) => Promise<void>;
  readonly deliver: Reader['next'];
  readonly gap: (gap: Gap) => void;
  readonly fail: (error: unknown) => void;
}

export function createFeed(topic: string, start: Start | undefined): Feed {
  const changes$ = new Subject<void>();
  const waiting$ = new BehaviorSubject(false);
  let readers: readonly Reader[] = [];
  let batchesInHand = 0;

  const isPaused = (): boolean => readers.some((reader) => reader.isPaused());
  const showWaiting = (): void => waiting$.next(batchesInHand > 0 || isPaused());

  function changed(): void {
    showWaiting();
    changes$.next();
  }

  return {
    topic,
    start,
    changes$,
    changed,
    waiting$,
    floors: new Map(),
    lastPositions: new Map(),
    isUsed: () => readers.length > 0,
    isReady: () => readers.length > 0 && !isPaused(),
    add(reader) {
      readers = [...readers, reader];
      changed();
      return () => {
        readers = readers.filter((other) => other !== reader);
        changed();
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
      const release = hold();
      for (const reader of readers) reader.next(message, source, hold);
      release(true);
    },
    gap: (gap) => readers.forEach((reader) => reader.gap(gap)),
    fail: (error) => readers.forEach((reader) => reader.error(error)),
  };
}
