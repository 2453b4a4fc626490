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
  readonly record: (entry: Entry) => string;
  readonly records: (span: Span, texts: readonly string[]) => string | undefined;
  readonly notice: (span: Span, text: string) => string | undefined;
}

/** One stream under one filter, as one protocol writes it. */
export interface View {
  readonly channel: number;
  readonly dialect: Dialect;
  readonly matches: (record: unknown) => boolean;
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
  let texts: string[] = [];
  let after = start;
  let seq = start;
  let batchBytes = 0;
  let skippedBytes = 0;

  function emit(text: string | undefined): void {
    texts = [];
    after = seq;
    batchBytes = skippedBytes = 0;
    if (text !== undefined) send(text);
  }

  function flush(always = false): void {
    // A client whose filter seldom matches must not fall off the log and be told of a false gap.
    const isStale =
      seq - after > maxReplayRecords * MAX_UNTOLD_SHARE ||
      skippedBytes > maxReplayBytes * MAX_UNTOLD_SHARE;
    if (texts.length || isStale || always) emit(dialect.records({ channel, after, seq }, texts));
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
      if (matches(entry.record)) {
        texts.push(dialect.record(entry));
        batchBytes += entry.size;
      } else skippedBytes += entry.size;
      seq = entry.seq;
      if (batchBytes >= BATCH_BYTES) flush();
    },
  };
}
