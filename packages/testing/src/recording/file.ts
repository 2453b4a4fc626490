import { closeSync, openSync, writeFileSync } from 'node:fs';
import type { MillraceError } from '@millrace/core';
import { asMillraceError } from '@millrace/core/provider';
import type { RecordingEntry } from './entries.js';
import { toLine } from './line.js';

interface FileOptions {
  readonly overwrite?: boolean | undefined;
  readonly onError?: ((error: MillraceError) => void) | undefined;
}

/** A recording that is being written. Once it has failed or closed, it ignores what it is given. */
export interface RecordingFile {
  /** Never throws, because a full disk must not break the stream that is being recorded. */
  readonly write: (entry: RecordingEntry) => void;
  /** Ends the recording. The error goes to `onError`, or else is kept for `close` to throw. */
  readonly fail: (error: MillraceError) => void;
  readonly close: () => void;
}

const writeFailure = (error: unknown): MillraceError =>
  asMillraceError(error, 'INVALID_ARGUMENT', 'Cannot write the recording');

export function openRecordingFile(path: string | URL, options: FileOptions): RecordingFile {
  let descriptor: number | undefined;
  let unreported: MillraceError | undefined;
  try {
    descriptor = openSync(path, options.overwrite ? 'w' : 'wx');
  } catch (error) {
    throw writeFailure(error);
  }

  function release(): void {
    if (descriptor !== undefined) closeSync(descriptor);
    descriptor = undefined;
  }

  function fail(error: MillraceError): void {
    if (descriptor === undefined) return;
    release();
    if (options.onError) options.onError(error);
    else unreported = error;
  }

  return {
    fail,
    write(entry) {
      if (descriptor === undefined) return;
      try {
        writeFileSync(descriptor, toLine(entry));
      } catch (error) {
        fail(writeFailure(error));
      }
    },
    close() {
      release();
      if (unreported) throw unreported;
    },
  };
}
