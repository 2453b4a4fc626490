import { existsSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { createSocket, type Frame, type TracedFrame } from '@millrace/core';
import { watch } from '@millrace/support';
import { owned } from '@millrace/support/vitest';
import { expect, it, onTestFinished } from 'vitest';
import { startServer } from '../server.js';
import { createRecorder, readRecording, startReplay } from './index.js';

function scratchFile() {
  const folder = mkdtempSync(join(tmpdir(), 'millrace-'));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  return join(folder, 'traffic.jsonl');
}
const traced = (socket: number, connection: number, data: Frame = 'a'): TracedFrame => ({
  dir: 'in',
  host: 'h',
  socket,
  connection,
  data,
});

it('records text, bytes and a reconnect, which replay the same', async () => {
  const path = scratchFile();
  const recorder = owned(createRecorder(path));
  let count = 0;
  const server = owned(
    await startServer({
      onPeer(peer) {
        count++;
        peer.send(`hello ${count}`);
        peer.send(Uint8Array.of(count, 255));
        if (count === 1) peer.close();
      },
    }),
  );
  const read = async (url: string, trace?: typeof recorder.trace) => {
    const socket = owned(
      createSocket({ url, trace, parse: (frame) => frame, retry: { initialDelayMs: 1 } }),
    );
    const notices = watch(socket.notices$);
    const frames = await watch(socket.messages$).count(4);
    return { frames, notices: notices.values.map(({ type }) => type) };
  };
  const live = await read(server.url, recorder.trace);
  expect(live.notices).toEqual(['gap']);
  const replay = owned(await startReplay(path));
  expect(await read(replay.url)).toEqual(live);
  expect(readFileSync(path, 'utf8')).toMatch(/^{"t":0,"dir":"in","data":"hello 1"}\n/);
});

it('tells a second socket from a reconnect', async () => {
  const path = scratchFile();
  const recorder = createRecorder(path);
  recorder.trace(traced(5, 8));
  recorder.trace(traced(6, 9));
  recorder.trace(traced(5, 8));
  recorder.trace(traced(6, 10));
  recorder.close();
  recorder.trace(traced(5, 8));
  const entries = await readRecording(path);
  expect(entries.map((entry) => `${entry.dir} ${'conn' in entry ? entry.conn : 0}`)).toEqual([
    'in 0',
    'in 1',
    'in 0',
    'close 1',
    'in 2',
  ]);
});

it('keeps planted keys out of frames, URLs, headers and replies', async () => {
  const path = scratchFile();
  const recorder = owned(createRecorder(path, { secrets: ['planted-extra'] }));
  const server = owned(
    await startServer({
      onPeer: (peer) =>
        peer.text$.subscribe(() => peer.send(Buffer.from(`${peer.url.search} planted-extra`))),
      onRequest: ({ url, headers }, response) =>
        response
          .writeHead(201, { 'set-cookie': 'a=planted-cookie', link: url })
          .end(JSON.stringify({ echo: headers.authorization, access_token: 'planted-new', n: 1 })),
    }),
  );
  const socket = owned(
    createSocket({ url: `${server.url}?key=planted-url`, trace: recorder.trace, parse: String }),
  );
  socket.send({ apiKey: 'planted-login' });
  await watch(socket.messages$).count(1);
  const init = { headers: { authorization: 'Bearer planted-header' } };
  const reply = await recorder.fetch(`${server.baseUrl}/a?token=planted-query`, init);
  expect(await reply.text()).toContain('planted-new');

  const entries = await readRecording(path);
  expect(entries).toHaveLength(3);
  expect(JSON.stringify(entries)).not.toContain('planted');
  expect(Buffer.from((entries[1] as { data: Uint8Array }).data).toString()).toBe(
    '?key=[redacted] [redacted]',
  );
  const replay = owned(await startReplay(path));
  const replayed = await fetch(`${replay.baseUrl}/a?token=other`);
  expect(replayed.status).toBe(201);
  expect(await replayed.json()).toMatchObject({ n: 1 });
});

it('replaces a file only when told to', () => {
  const path = scratchFile();
  writeFileSync(path, 'precious');
  expect(() => createRecorder(path)).toThrow('already exists');
  expect(readFileSync(path, 'utf8')).toBe('precious');
  createRecorder(path, { overwrite: true }).close();
  expect(readFileSync(path, 'utf8')).toBe('');
});

it.runIf(existsSync('/dev/full'))('reports a full disk without throwing into the stream', () => {
  const recorder = createRecorder('/dev/full', { overwrite: true });
  recorder.trace(traced(1, 1));
  expect(() => recorder.close()).toThrow('ENOSPC');
});
