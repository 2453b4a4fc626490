import type { Notice } from '@millrace/core';
import type { Limits } from './options.js';

/** A record, or a notice in its place among the records. */
export interface Entry {
  readonly seq: number;
  readonly record: unknown;
  readonly notice: Notice | undefined;
  /** The record or notice as tagged JSON, written once for all clients. */
  readonly text: string;
  readonly size: number;
  /** The record as plain JSON, once a ws.q client has needed it. */
  plainText: string | undefined;
}

/** The latest entries of a stream, numbered from 1. */
export interface ReplayLog {
  readonly append: (text: string, record: unknown, notice?: Notice) => Entry;
  readonly at: (seq: number) => Entry | undefined;
  /** The newest entry that is no longer held, or 0. */
  readonly evicted: () => number;
  readonly newest: () => number;
  readonly bytes: () => number;
}

export function createReplayLog({ maxReplayRecords, maxReplayBytes }: Limits): ReplayLog {
  const entries = new Map<number, Entry>();
  let evicted = 0;
  let newest = 0;
  let bytes = 0;

  return {
    append(text, record, notice) {
      const size = Buffer.byteLength(text);
      const entry = { seq: ++newest, record, notice, text, size, plainText: undefined };
      entries.set(newest, entry);
      bytes += size;
      while (entries.size > maxReplayRecords || bytes > maxReplayBytes) {
        bytes -= (entries.get(++evicted) as Entry).size;
        entries.delete(evicted);
      }
      return entry;
    },
    at: (seq) => entries.get(seq),
    evicted: () => evicted,
    newest: () => newest,
    bytes: () => bytes,
  };
}
