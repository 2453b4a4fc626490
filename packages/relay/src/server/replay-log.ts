import { type Notice, parseTaggedJson } from '@millrace/core';
import type { Limits } from './options.js';
import { type ChainStep, createRevertTracker } from './reverts.js';

/** A record, or a notice in its place among the records. */
export interface LogEntry {
  readonly seq: number;
  readonly record: unknown;
  readonly notice: Notice | undefined;
  /** The record or notice as tagged JSON, written once for all clients. */
  readonly text: string;
  /** The length of `text` in bytes. */
  readonly size: number;
  /** Set if the record has a `reverted` flag. */
  readonly step: ChainStep | undefined;
  /** The cache of `sentValueOf`. */
  sent: unknown;
  /** The record as plain JSON, once a ws.q client has needed it. */
  plainText: string | undefined;
}

/**
 * A record as clients receive it. It lacks whatever `toJSON` withholds, so nothing that a client
 * controls may look at the original. Throws `LIMIT_EXCEEDED` if no client could read it either.
 */
export function sentValueOf(entry: LogEntry): unknown {
  entry.sent ??= parseTaggedJson(entry.text);
  return entry.sent;
}

/** The latest entries of a stream, numbered from 1, for clients that resume or start late. */
export interface ReplayLog {
  readonly append: (text: string, record: unknown, notice?: Notice) => LogEntry;
  readonly at: (seq: number) => LogEntry | undefined;
  /** The number of the newest entry that is no longer held, or 0. */
  readonly evicted: () => number;
  readonly newest: () => number;
  /** The number of the newest entry that a revert could undo, or 0. */
  readonly newestChainRecord: () => number;
  readonly bytes: () => number;
}

export function createReplayLog({ maxReplayRecords, maxReplayBytes }: Limits): ReplayLog {
  const entries = new Map<number, LogEntry>();
  const reverts = createRevertTracker();
  let evicted = 0;
  let newest = 0;
  let bytes = 0;

  function evictOldest(): void {
    evicted++;
    bytes -= (entries.get(evicted) as LogEntry).size;
    entries.delete(evicted);
  }

  return {
    append(text, record, notice) {
      const size = Buffer.byteLength(text);
      newest++;
      const step = reverts.track(record, text, newest);
      const entry = {
        seq: newest,
        record,
        notice,
        text,
        size,
        step,
        sent: undefined,
        plainText: undefined,
      };
      entries.set(newest, entry);
      bytes += size;
      while (entries.size > maxReplayRecords || bytes > maxReplayBytes) evictOldest();
      return entry;
    },
    at: (seq) => entries.get(seq),
    evicted: () => evicted,
    newest: () => newest,
    newestChainRecord: reverts.newest,
    bytes: () => bytes,
  };
}
