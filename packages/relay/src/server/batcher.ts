import type { Limits } from './options.js';
import type { Entry } from './replay-log.js';

/** A frame is sent once it is this large, without waiting for the end of the turn. */
export const BATCH_BYTES = 64 * 1024;
/** The share of the replay log that may pass a filter by before its clients are told so. */
const MAX_UNTOLD_SHARE = 1 / 8;

/** The entries above `after`, up to `seq`, of one channel. */
export interface Span {
  readonly channel: number;
  readonly after: number;
  readonly seq: number;
}

/** How one protocol writes a stream. It gives `undefined` for what it has no frame for. */
export interface Dialect {
  /** Readies one record for `records`. It throws if the protocol cannot carry that record. */
  readonly prepare?: (entry: Entry) => void;
  readonly records: (span: Span, entries: readonly Entry[]) => string | undefined;
  readonly notice: (span: Span, text: string) => string | undefined;
}

/** One stream under one filter, as one protocol writes it. */
export interface View {
  readonly channel: number;
  readonly dialect: Dialect;
  readonly matches: (entry: Entry) => boolean;
}

/** Filters consecutive entries and packs them into few frames. */
export interface Batcher {
  /** Throws what the filter throws. */
  readonly add: (entry: Entry) => void;
  /** Sends what is waiting. With `always`, it sends the position even if nothing matched. */
  readonly flush: (always?: boolean) => void;
}

export function createBatcher(
  { channel, dialect, matches }: View,
  { maxReplayRecords, maxReplayBytes }: Limits,
  start: number,
  send: (text: string) => void,
): Batcher {
  let entries: Entry[] = [];
  let after = start;
  let seq = start;
  let batchBytes = 0;
  let skippedBytes = 0;

  function emit(text: string | undefined): void {
    entries = [];
    after = seq;
    batchBytes = 0;
    skippedBytes = 0;
    if (text !== undefined) send(text);
  }

  function flush(always = false): void {
    // A client whose filter seldom matches must not fall off the log and be told of a false gap.
    const isStale =
      seq - after > maxReplayRecords * MAX_UNTOLD_SHARE ||
      skippedBytes > maxReplayBytes * MAX_UNTOLD_SHARE;
    if (entries.length || isStale || always)
      emit(dialect.records({ channel, after, seq }, entries));
  }

  return {
    flush,
    add(entry) {
      if (entry.notice) {
        flush();
        seq = entry.seq;
        emit(dialect.notice({ channel, after, seq }, entry.text));
        return;
      }
      if (matches(entry)) {
        dialect.prepare?.(entry);
        entries.push(entry);
        batchBytes += entry.size;
      } else skippedBytes += entry.size;
      seq = entry.seq;
      if (batchBytes >= BATCH_BYTES) flush();
    },
  };
}
