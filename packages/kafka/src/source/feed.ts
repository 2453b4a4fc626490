import type { GapNotice } from '@millrace/core';
import { createValve, type Hold, type Valve } from '@millrace/core/provider';
import { type Observable, Subject } from 'rxjs';
import type { Fetched, Partition } from '../clients/driver.js';

export type Gap = Omit<GapNotice, 'type' | 'stream'>;

/** Where a group begins on a partition for which it has no offset. */
export type Start = (marks: { low: number; high: number }) => number;

/** One subscriber of a topic. */
export interface Reader {
  readonly next: (message: Fetched, source: Partition, hold: Hold) => void;
  readonly gap: (gap: Gap) => void;
  readonly error: (error: unknown) => void;
}

/** One topic in one group, with the subscribers that share its position. */
export interface Feed {
  readonly topic: string;
  readonly start: Start | undefined;
  /** The result of `start` for each partition. It outlives a reconnect, which must skip nothing. */
  readonly floors: Map<number, number>;
  readonly valve: Valve;
  readonly add: (reader: Reader) => () => void;
  readonly isUsed: () => boolean;
  /** Whether a record would be taken now. */
  readonly isReady: () => boolean;
  /** Emits when `isReady` may have changed. */
  readonly changes$: Observable<void>;
  readonly deliver: (message: Fetched, source: Partition, hold: Hold) => void;
  readonly gap: (gap: Gap) => void;
  readonly fail: (error: unknown) => void;
}

export function createFeed(topic: string, start: Start | undefined): Feed {
  const changes$ = new Subject<void>();
  const valve = createValve(() => changes$.next());
  let readers: readonly Reader[] = [];
  let departures = 0;

  return {
    ...{ topic, start, valve, changes$ },
    floors: new Map(),
    isUsed: () => readers.length > 0,
    isReady: () => readers.length > 0 && !valve.isPaused(),
    add(reader) {
      readers = [...readers, reader];
      changes$.next();
      return () => {
        readers = readers.filter((other) => other !== reader);
        departures++;
      };
    },
    deliver(message, source, hold) {
      const release = hold();
      const before = departures;
      for (const reader of readers) reader.next(message, source, hold);
      // An operator that throws and a `take` that is satisfied look alike from here.
      release(departures === before);
    },
    gap: (gap) => readers.forEach((reader) => reader.gap(gap)),
    fail: (error) => readers.forEach((reader) => reader.error(error)),
  };
}
