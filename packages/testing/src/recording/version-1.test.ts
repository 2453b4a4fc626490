import { createSocket } from '@millrace/core';
import { watch } from '@millrace/support';
import { owned } from '@millrace/support/vitest';
import { expect, it } from 'vitest';
import { readRecording, startReplay } from './index.js';

// Written by `createRecorder` against a scripted server. Users keep such files, so it must open
// in every release: never regenerate it.
const file = new URL('../../fixtures/recording-version-1.jsonl', import.meta.url);
const request = '{"subscribe":"trades","key":"[redacted]"}';
const first = '{"id":1,"wei":123456789012345678901}';
const bytes = Uint8Array.of(0, 255, 128);
const last = 'größe: 5 €\nbye';
const reply = '[{"id":2,"price":"64000.10"}]';

it('reads a recording in format version 1', async () => {
  expect(await readRecording(file)).toMatchObject([
    { t: 0, dir: 'out', data: request },
    { dir: 'in', data: first },
    { dir: 'close' },
    { dir: 'out', conn: 1, data: request },
    { dir: 'in', conn: 1, data: bytes },
    { dir: 'in', conn: 1, data: last },
    { dir: 'http', method: 'GET', status: 200, data: reply },
  ]);
});

it('replays both connections and the HTTP reply of a version 1 recording', async () => {
  const { url, baseUrl } = owned(await startReplay(file, { maxWaitMs: 0 }));
  const socket = owned(
    createSocket({ url, parse: (frame) => frame, retry: { initialDelayMs: 1 } }),
  );
  expect(await watch(socket.messages$).count(3)).toEqual([first, Buffer.from(bytes), last]);
  expect(await (await fetch(`${baseUrl}/trades?after=1`)).text()).toBe(reply);
});
