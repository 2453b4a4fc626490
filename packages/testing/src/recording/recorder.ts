import { MillraceError, type TracedFrame } from '@millrace/core';
import { createRedactor } from '@millrace/core/provider';
import { openRecordingFile } from './file.js';
import { describeReply, MAX_REPLY_BYTES } from './http-entry.js';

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

/** The connection that a socket is on now. */
interface CurrentConnection {
  /** Its number among all the connections of this process, as traces give it. */
  readonly traced: number;
  /** Its number in the file. That is left out for the first, since 0 is the default. */
  readonly conn: number | undefined;
}

/** Writes traffic to a file as it happens, so that a crash loses at most part of one line. */
export function createRecorder(path: string | URL, options: RecorderOptions = {}): Recorder {
  const redactor = createRedactor();
  redactor.add(...(options.secrets ?? []));
  const file = openRecordingFile(path, options);
  const bySocket = new Map<number, CurrentConnection>();
  let connectionCount = 0;
  let startedAt: number | undefined;

  /** Milliseconds since the first entry, to the microsecond. */
  function now(): number {
    const time = performance.now();
    startedAt ??= time;
    return Number((time - startedAt).toFixed(3));
  }

  function mask(data: string | Uint8Array): string | Uint8Array {
    if (typeof data === 'string') return redactor.redact(data);
    // Latin-1 has one character for each byte, so all but the secrets come back unchanged.
    const text = Buffer.from(data).toString('latin1');
    return Buffer.from(redactor.redact(text), 'latin1');
  }

  /** A trace shows no closes, so one is recorded when a socket turns up on a new connection. */
  function connectionOf({ socket, connection }: TracedFrame): CurrentConnection {
    const current = bySocket.get(socket);
    if (current?.traced === connection) return current;
    if (current) file.write({ t: now(), dir: 'close', conn: current.conn });
    const next = { traced: connection, conn: connectionCount === 0 ? undefined : connectionCount };
    connectionCount++;
    bySocket.set(socket, next);
    return next;
  }

  return {
    trace(frame) {
      const { conn } = connectionOf(frame);
      file.write({ t: now(), dir: frame.dir, conn, data: mask(frame.data) });
    },
    async fetch(url, init = {}) {
      redactor.learn(new URL(url), Object.fromEntries(new Headers(init.headers)));
      const response = await fetch(url, init);
      const entry = await describeReply(url, init, response.clone());
      if (entry) {
        const { data, ...reply } = entry;
        file.write({ t: now(), dir: 'http', ...redactor.redact(reply), data: mask(data) });
      } else {
        const summary = `Cannot record a reply of over ${MAX_REPLY_BYTES} bytes`;
        file.fail(new MillraceError('LIMIT_EXCEEDED', summary));
      }
      return response;
    },
    close: file.close,
  };
}
