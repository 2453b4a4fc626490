import { type Notice, parseTaggedJson } from '@millrace/core';
import type { Limits } from './options.js';
import { type ChainStep, createRevertTracker } from './reverts.js';

/** A record, or a notice in its place among the records. */
export interface Entry {
  readonly seq: number;
  readonly record: unknown;
  readonly notice: Notice | undefined;
  /** The record or notice as tagged JSON, written once for all clients. */
  readonly text: string;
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
export function sentValueOf(entry: Entry): unknown {
  entry.sent ??= parseTaggedJson(entry.text);
  return entry.sent;
}

/** The latest entries of a stream, numbered from 1. */
export interface ReplayLog {
  readonly append: (text: string, record: unknown, notice?: Notice) => Entry;
  readonly at: (seq: number) => Entry | undefined;
  /** The newest entry that is no longer held, or 0. */
  readonly evicted: () => number;
  readonly newest: () => number;
  /** The newest entry that a revert could undo, or 0. */
  readonly newestChainRecord: () => number;
  readonly bytes: () => number;
}

export function createReplayLog({ maxReplayRecords, maxReplayBytes }: Limits): ReplayLog {
  const entries = new Map<number, Entry>();
  const reverts = createRevertTracker();
  let evicted = 0;
  let newest = 0;
  let bytes = 0;

  return {
    append(text, record, notice) {
      const size = Buffer.byteLength(text);
      const seq = ++newest;
      const step = reverts.track(record, text, seq);
      const entry = {
        seq,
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
      while (entries.size > maxReplayRecords || bytes > maxReplayBytes) {
        bytes -= (entries.get(++evicted) as Entry).size;
        entries.delete(evicted);
      }
      return entry;
    },
    at: (seq) => entries.get(seq),
    evicted: () => evicted,
    newest: () => newest,
    newestChainRecord: reverts.newest,
    bytes: () => bytes,
  };
}
