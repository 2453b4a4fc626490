import type { Limits } from './options.js';
import type { LogEntry } from './replay-log.js';

/** A frame is sent once it is this large, without waiting for the end of the turn. */
export const BATCH_BYTES = 64 * 1024;
/**
 * A client whose filter seldom matches gets few frames, so its position could fall off the replay
 * log, and on resuming it would be told of a gap that lost nothing. It is therefore sent an empty
 * frame once its filter has skipped this share of the log.
 */
const MAX_SKIPPED_SHARE = 1 / 8;

/** The entries above `after`, up to `seq`, of one channel. */
export interface Span {
  readonly channel: number;
  readonly after: number;
  readonly seq: number;
}

/** How one protocol writes a stream. It returns `undefined` where the protocol has no such frame. */
export interface FrameWriter {
  /** Clients share a channel only if their writers have the same name. */
  readonly name: string;
  /** Readies one record for `records`. It throws if the protocol cannot carry that record. */
  readonly prepare?: (entry: LogEntry) => void;
  readonly records: (span: Span, entries: readonly LogEntry[]) => string | undefined;
  readonly notice: (span: Span, text: string) => string | undefined;
}

/** One stream under one filter, as one protocol writes it. */
export interface ChannelSpec {
  readonly channel: number;
  readonly writer: FrameWriter;
  readonly matches: (entry: LogEntry) => boolean;
}

/** Filters consecutive entries and packs them into few frames. */
export interface Batcher {
  /** Throws what the filter throws. */
  readonly add: (entry: LogEntry) => void;
  /** Sends the records that are waiting, if there are any. */
  readonly flush: () => void;
  /** Sends a frame even if no record is waiting, so that the client learns the position. */
  readonly sendNow: () => void;
}

export function createBatcher(
  { channel, writer, matches }: ChannelSpec,
  { maxReplayRecords, maxReplayBytes }: Limits,
  start: number,
  send: (text: string) => void,
): Batcher {
  let entries: LogEntry[] = [];
  let after = start;
  let seq = start;
  let batchBytes = 0;
  let skippedBytes = 0;

  function finishFrame(text: string | undefined): void {
    entries = [];
    after = seq;
    batchBytes = 0;
    skippedBytes = 0;
    if (text !== undefined) send(text);
  }

  function sendNow(): void {
    finishFrame(writer.records({ channel, after, seq }, entries));
  }

  function flush(): void {
    const hasSkippedMuch =
      seq - after > maxReplayRecords * MAX_SKIPPED_SHARE ||
      skippedBytes > maxReplayBytes * MAX_SKIPPED_SHARE;
    if (entries.length > 0 || hasSkippedMuch) sendNow();
  }

  function addNotice(entry: LogEntry): void {
    flush();
    seq = entry.seq;
    finishFrame(writer.notice({ channel, after, seq }, entry.text));
  }

  function addRecord(entry: LogEntry): void {
    if (matches(entry)) {
      writer.prepare?.(entry);
      entries.push(entry);
      batchBytes += entry.size;
    } else {
      skippedBytes += entry.size;
    }
    seq = entry.seq;
    if (batchBytes >= BATCH_BYTES) flush();
  }

  return {
    flush,
    sendNow,
    add(entry) {
      if (entry.notice) addNotice(entry);
      else addRecord(entry);
    },
  };
}
