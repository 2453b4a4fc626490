import { existsSync, readFileSync } from 'node:fs';
import { capturePath, lacksCaptures } from '@millrace/support';
import { owned } from '@millrace/support/vitest';
import { readRecording, startServer } from '@millrace/testing';
import { describe, expect, it } from 'vitest';
import { echoing, fileWith, freshPath, millrace, start } from '../../fixtures/cli.js';

const KEY = 'k3y-0f-the-test';
const RECORDING = `{"t":0,"dir":"out","data":"hello"}
{"t":1,"dir":"in","data":"{\\"price\\":\\"€1\\"}"}
{"t":301,"dir":"in","data":"bye"}
`;
const LINES = ['{"price":"€1"}', '"bye"'];

describe('record', () => {
  it('writes both directions without the key, and the file replays', async () => {
    const { url } = await echoing();
    const path = freshPath();
    const live = await start(['record', url, path, '-s', '{"key":"{env:KEY}"}', '-n1'], { KEY })
      .done;
    expect(live).toMatchObject({ code: 0, records: [{ key: KEY }] });
    const data = '{"key":"[redacted]"}';
    expect(await readRecording(path)).toMatchObject([
      { dir: 'out', data },
      { dir: 'in', data },
    ]);
    expect(await millrace('replay', path)).toMatchObject({ code: 0, lines: [data] });
  });

  it('replaces a file only when told to, and never for a bad command', async () => {
    const { url } = await echoing();
    const path = fileWith('precious');
    const refused = await millrace('record', url, path);
    expect(refused).toMatchObject({ code: 2, stderr: expect.stringContaining('--overwrite') });
    expect(await millrace('record', 'nonsense', path, '--overwrite')).toMatchObject({ code: 2 });
    expect(readFileSync(path, 'utf8')).toBe('precious');
    expect(await millrace('record', url, path, '--overwrite', '-s1', '-n1')).toMatchObject({
      code: 0,
    });
    expect(await readRecording(path)).toHaveLength(2);
  });

  it('names a folder that is missing', async () => {
    const { url } = await echoing();
    const result = await millrace('record', url, `${freshPath()}/in/here.jsonl`, '-s1');
    expect(result).toMatchObject({ code: 2, stderr: expect.stringContaining('ENOENT') });
  });

  it('leaves no empty file in the way of the next try', async () => {
    const { url } = owned(await startServer({ refuse: () => ({ status: 401 }) }));
    const path = freshPath();
    expect(await millrace('record', url, path)).toMatchObject({ code: 4 });
    expect(existsSync(path)).toBe(false);
  });
});

describe('replay', () => {
  it('reads the same with a byte-order mark, CRLF and blank lines', async () => {
    const path = fileWith(`\ufeff${RECORDING.replaceAll('\n', '\r\n\r\n')}`);
    expect(await millrace('replay', path)).toMatchObject({ code: 0, lines: LINES, stderr: '' });
  });

  it('reads stdin, at the recorded pace', async () => {
    const { child, done } = start(['replay', '-', '--speed', '0.5']);
    const began = performance.now();
    child.stdin.end(RECORDING);
    expect(await done).toMatchObject({ code: 0, lines: LINES });
    expect(performance.now() - began).toBeGreaterThan(590);
  });

  it('names a cut-off last line and gives the rest, with exit code 6', async () => {
    const path = fileWith(`${RECORDING}{"t":400,"di`);
    expect(await millrace('replay', path)).toMatchObject({
      code: 6,
      lines: LINES,
      stderr: expect.stringContaining(`Line 4 of ${path} is cut off`),
    });
  });

  it.each([
    ['a bad line', () => fileWith(`oops\n${RECORDING}`), 6, 'Line 1 '],
    ['an empty file', () => fileWith('\n'), 2, 'The recording is empty'],
    ['a missing file', freshPath, 2, 'ENOENT'],
  ])('names %s', async (_, file, code, cause) => {
    expect(await millrace('replay', file())).toMatchObject({
      code,
      lines: [],
      stderr: expect.stringContaining(cause),
    });
  });

  it('serves a recording to a client until Ctrl-C', async () => {
    const server = start(['replay', fileWith(RECORDING), '--serve']);
    const { url } = JSON.parse((await server.out.count(1))[0]!);
    expect(await millrace('watch', url, '-s', 'hello', '-n2')).toMatchObject({
      code: 0,
      lines: LINES,
    });
    const second = await millrace('replay', fileWith(RECORDING), '--port', new URL(url).port);
    expect(second).toMatchObject({ code: 2, stderr: expect.stringContaining('EADDRINUSE') });
    server.child.kill('SIGINT');
    expect(await server.done).toMatchObject({ code: 130, stderr: '' });
  });

  it.skipIf(lacksCaptures())("prints every frame of an exchange's real traffic", async () => {
    const path = capturePath('coinbase', '2021-04-17-level2-ticker-matches.jsonl');
    const entries = readFileSync(path, 'utf8')
      .trim()
      .split('\n')
      .map((line) => JSON.parse(line));
    const inbound = entries.filter(({ dir }) => dir === 'in').map(({ data }) => data.trim());
    expect(await millrace('replay', path)).toMatchObject({ code: 0, lines: inbound });
  });
});
