/*
 * A chain publisher keeps its place in a journal, which is a topic with one partition. A checkpoint
 * saved after each batch would not be enough: a publisher that died between the two would leave
 * records that nothing reverts. So each batch takes three steps:
 *
 * 1. Its rows go to the journal, followed by a mark that makes them count.
 * 2. Its records go to the topic.
 * 3. A second mark in the journal says that the topic has them.
 *
 * Users' clusters hold journals, so the entries' fields and their order must not change.
 */
import type { Checkpoint } from '@millrace/chain';
import { MillraceError } from '@millrace/core';
import { isObject } from '@millrace/core/codecs';
import type { FetchedMessage, OutgoingMessage } from '../clients/driver.js';
import { valueOf } from '../source/message.js';
import { encode } from './encode.js';

export interface JournalRow<T> {
  /** Counts from 1. Retries and restarts may write a number again, and the last one counts. */
  readonly sequence: number;
  readonly height: number;
  readonly record: T;
}

export interface JournalMark {
  /** The rows up to this sequence number count. */
  readonly written: number;
  /** The rows up to this one are in the topic. */
  readonly published: number;
  readonly checkpoint: Checkpoint;
}

/** The end of a journal: its last mark, and its last rows by sequence number. */
export interface JournalTail<T> {
  mark: JournalMark | undefined;
  readonly rows: Map<number, JournalRow<T>>;
}

export function encodeEntry(
  journal: string,
  entry: JournalRow<unknown> | JournalMark,
): OutgoingMessage {
  return { ...encode(journal, entry, {}), partition: 0 };
}

export function addToTail<T>(tail: JournalTail<T>, message: FetchedMessage, journal: string): void {
  const entry = valueOf(message);
  if (isObject(entry) && 'written' in entry) {
    tail.mark = entry as unknown as JournalMark;
  } else if (isObject(entry) && 'sequence' in entry) {
    tail.rows.set(entry.sequence as number, entry as unknown as JournalRow<T>);
  } else {
    throw new MillraceError('DECODE_FAILED', `${journal} holds something other than a journal`);
  }
}

/** The rows that may not have reached the topic, or `undefined` if the tail is too short to tell. */
export function unpublishedRows<T>({ mark, rows }: JournalTail<T>): JournalRow<T>[] | undefined {
  if (!mark) return undefined;
  const found: JournalRow<T>[] = [];
  for (let sequence = mark.published + 1; sequence <= mark.written; sequence++) {
    const row = rows.get(sequence);
    if (!row) return undefined;
    found.push(row);
  }
  return found;
}

/**
 * The rows from `height` up that no revert has undone, newest first, or `undefined` if the tail is
 * too short to tell.
 */
export function unrevertedRows<T extends { reverted: boolean }>(
  { mark, rows }: JournalTail<T>,
  height: number,
): JournalRow<T>[] | undefined {
  const found: JournalRow<T>[] = [];
  // A chain stream is a stack: each revert undoes the newest record that is not yet undone.
  let unpairedReverts = 0;
  for (let sequence = mark?.written ?? 0; sequence > 0; sequence--) {
    const row = rows.get(sequence);
    if (!row) return undefined;
    if (row.record.reverted) unpairedReverts++;
    else if (unpairedReverts > 0) unpairedReverts--;
    else if (row.height < height) break;
    else found.push(row);
  }
  return found;
}
