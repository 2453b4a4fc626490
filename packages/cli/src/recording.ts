import { existsSync } from 'node:fs';
import type { MillraceError } from '@millrace/core';
import { invalidArgument } from '@millrace/core/internal';
import type { RestOptions } from '@millrace/http';
import type { Recorder } from '@millrace/testing';
import type { Flags } from './flags.js';
import { say } from './terminal.js';

export type Recording = Partial<Pick<Recorder, 'trace' | 'close'>> & RestOptions;

/** Records to `--record`. The file is made at the first traffic, so a failed start touches none. */
export async function startRecording(
  { record: path, overwrite, proxy, ca }: Flags,
  secrets: readonly string[],
  onError: (error: MillraceError) => void,
): Promise<Recording> {
  if (path === undefined) return {};
  if (!overwrite && existsSync(path)) {
    throw invalidArgument(`${path} exists`, 'Add --overwrite to replace it.');
  }
  const { createRecorder } = await import('@millrace/testing');
  let recorder: Recorder | undefined;
  function opened(): Recorder | undefined {
    try {
      recorder ??= createRecorder(path as string, { overwrite, onError, secrets });
      return recorder;
    } catch (error) {
      onError(error as MillraceError);
      return undefined;
    }
  }

  function recordedFetch(url: string, init: RequestInit): Promise<Response> {
    const send = opened()?.fetch ?? fetch;
    return send(url, init);
  }

  let hasWarned = false;
  function warnOfUnrecordedReply(): void {
    if (!hasWarned) say('with --proxy or --ca, the recording holds no HTTP replies');
    hasWarned = true;
  }

  // The recorder's `fetch` is the platform's, which knows no proxy and no private certificate.
  const isDirect = proxy === undefined && ca === undefined;
  return {
    trace: (frame) => opened()?.trace(frame),
    http: isDirect ? { fetch: recordedFetch } : { trace: warnOfUnrecordedReply },
    close: () => recorder?.close(),
  };
}
