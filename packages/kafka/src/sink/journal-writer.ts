import { type Checkpoint, checkpointOf, type Rollback } from '@millrace/chain';
import { concat, ignoreElements, type Observable, of } from 'rxjs';
import { encode } from './encode.js';
import { encodeEntry, type JournalMark, type JournalRow } from './journal.js';
import type { KafkaPublishOptions } from './options.js';
import type { Send } from './sender.js';

/** Publishes batches in the three steps that journal.ts describes. Each emits its records at the end. */
export interface JournalWriter<T> {
  readonly publishRecords: (records: T[]) => Observable<T[]>;
  /** Publishes the reverts of the rows that a rollback undoes. */
  readonly publishReverts: (rows: JournalRow<T>[], rollback: Rollback) => Observable<T[]>;
  /** Takes only the last two steps, for rows that are in the journal already. */
  readonly finish: (rows: JournalRow<T>[], mark: JournalMark) => Observable<T[]>;
}

export interface JournalWriterOptions<T> {
  readonly topic: string;
  readonly journal: string;
  readonly options: KafkaPublishOptions<T>;
  readonly send: Send;
}

/** `lastSequence` is the number of the journal's last row that counts, or 0. */
export function createJournalWriter<T extends object>(
  { topic, journal, options, send }: JournalWriterOptions<T>,
  lastSequence: number,
): JournalWriter<T> {
  let written = lastSequence;

  function append(entries: (JournalRow<T> | JournalMark)[]): Observable<never> {
    const messages = entries.map((entry) => encodeEntry(journal, entry));
    return send(journal, messages).pipe(ignoreElements());
  }

  function finish(rows: JournalRow<T>[], mark: JournalMark): Observable<T[]> {
    const records = rows.map(({ record }) => record);
    // This runs before anything is sent, so a record that cannot be written never enters the journal.
    const messages = records.map((record) => encode(topic, record, options));
    return concat(
      send(topic, messages).pipe(ignoreElements()),
      append([{ ...mark, published: mark.written }]),
      of(records),
    );
  }

  function publish(
    unnumbered: Omit<JournalRow<T>, 'sequence'>[],
    checkpoint: Checkpoint,
  ): Observable<T[]> {
    const published = written;
    const rows = unnumbered.map((row, index) => ({ ...row, sequence: published + 1 + index }));
    written += rows.length;
    const mark = { written, published, checkpoint };
    return concat(append([...rows, mark]), finish(rows, mark));
  }

  return {
    finish,
    publishRecords(records) {
      const rows = records.map((record) => ({ record, height: checkpointOf(record).number }));
      return publish(rows, checkpointOf(records.at(-1) as T));
    },
    publishReverts(rows, rollback) {
      const reverts = rows.map((row) => ({ ...row, record: { ...row.record, reverted: true } }));
      return publish(reverts, checkpointOf(rollback));
    },
  };
}
