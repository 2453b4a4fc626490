import { closeSync, openSync, writeFileSync } from 'node:fs';
import { MillraceError, type TracedFrame } from '@millrace/core';
import { asMillraceError, createRedactor } from '@millrace/core/provider';
import type { RecordingEntry } from './entries.js';
import { describeReply, MAX_REPLY_BYTES } from './http-entry.js';
import { toLine } from './line.js';

export interface RecorderOptions {
  /** Strings to mask, beside the credentials that the traced client knows of. */
  readonly secrets?: readonly string[] | undefined;
  /** Whether to replace a file that exists. Default `false`. */
  readonly overwrite?: boolean | undefined;
  /** Told at once if a write fails, which ends the recording. By default `close` throws it. */
  readonly onError?: ((error: MillraceError) => void) | undefined;
}

export interface Recorder {
  /** For the `trace` option of any number of socket clients. */
  readonly trace: (frame: TracedFrame) => void;
  /** The platform's `fetch`, recording each reply. For the `fetch` option of `createHttp`. */
  readonly fetch: (url: string, init?: RequestInit) => Promise<Response>;
  /** Closes the file. Later traffic is ignored. */
  readonly close: () => void;
}

const writeFailure = (error: unknown): MillraceError =>
  asMillraceError(error, 'INVALID_ARGUMENT', 'Cannot write the recording');

/** Writes traffic to a file as it happens, so that a crash loses at most part of one line. */
export function createRecorder(path: string | URL, options: RecorderOptions = {}): Recorder {
  const redactor = createRedactor();
  redactor.add(...(options.secrets ?? []));
  let file: number | undefined;
  try {
    file = openSync(path, options.overwrite ? 'w' : 'wx');
  } catch (error) {
    throw writeFailure(error);
  }
  let failure: MillraceError | undefined;
  let startedAt: number | undefined;
  let connections = 0;
  /** Each socket's current connection: its number in the process, and in the file. */
  const current = new Map<number, { connection: number; conn: number | undefined }>();

  function now(): number {
    const time = performance.now();
    return Number((time - (startedAt ??= time)).toFixed(3));
  }

  function release(): void {
    if (file !== undefined) closeSync(file);
    file = undefined;
  }

  function giveUp(error: MillraceError): void {
    release();
    if (options.onError) options.onError(error);
    else failure = error;
  }

  function write(entry: RecordingEntry): void {
    if (file === undefined) return;
    try {
      writeFileSync(file, toLine(entry));
    } catch (error) {
      // A full disk must not break the stream that is being recorded.
      giveUp(writeFailure(error));
    }
  }

  const mask = (data: string | Uint8Array): string | Uint8Array =>
    typeof data === 'string'
      ? redactor.redact(data)
      : Buffer.from(redactor.redact(Buffer.from(data).toString('latin1')), 'latin1');

  return {
    trace({ dir, data, socket, connection }) {
      let known = current.get(socket);
      if (known?.connection !== connection) {
        if (known) write({ t: now(), dir: 'close', conn: known.conn });
        known = { connection, conn: connections++ || undefined };
        current.set(socket, known);
      }
      write({ t: now(), dir, conn: known.conn, data: mask(data) });
    },
    async fetch(url, init = {}) {
      redactor.learn(new URL(url), Object.fromEntries(new Headers(init.headers)));
      const response = await fetch(url, init);
      const entry = await describeReply(url, init, response.clone());
      if (entry) {
        const { data, ...reply } = entry;
        write({ t: now(), dir: 'http', ...redactor.redact(reply), data: mask(data) });
      } else if (file !== undefined) {
        const summary = `Cannot record a reply of over ${MAX_REPLY_BYTES} bytes`;
        giveUp(new MillraceError('LIMIT_EXCEEDED', summary));
      }
      return response;
    },
    close() {
      release();
      if (failure) throw failure;
    },
  };
}
