import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, openSync } from 'node:fs';
import { text } from 'node:stream/consumers';
import { gzipSync } from 'node:zlib';
import { lacks, watch } from '@millrace/support';
import { owned } from '@millrace/support/vitest';
import { startFaultProxy, startServer } from '@millrace/testing';
import { describe, expect, it } from 'vitest';
import { echoing, mainPath, millrace, serving, start } from '../../fixtures/cli.js';

const KEY = 'k3y-0f-the-test';

/** Unlike a closed port, this one cannot be taken over by another test. */
async function broken() {
  return owned(await startServer({ refuse: () => ({ status: 503 }) }));
}

describe('output', () => {
  it('is one line of JSON for each frame, with every digit, and status goes to stderr', async () => {
    const { url } = await serving(
      '{\r\n "a": 1.10, "b": 123456789012345678901\n}',
      'two\nlines',
      Buffer.from('[1]'),
      Buffer.from([255, 0]),
      'unread',
    );
    expect(await millrace('watch', url, '-n', '4')).toMatchObject({
      code: 0,
      lines: [
        '{"a": 1.10, "b": 123456789012345678901}',
        '"two\\nlines"',
        '[1]',
        '{"base64":"/wA="}',
      ],
      stderr: `millrace: connected to ${new URL(url).host}`,
    });
  });

  it('can be raw, inflated and quiet', async () => {
    const { baseUrl } = await serving('plain', gzipSync('packed'));
    expect(await millrace('watch', baseUrl, '--raw', '--inflate', '-qn2')).toMatchObject({
      code: 0,
      lines: ['plain', 'packed'],
      stderr: '',
    });
  });

  it('loses nothing to a reader that is far behind', async () => {
    const frames = Array.from({ length: 150_000 }, (_, n) => String(n));
    const server = owned(await startServer());
    const peers = watch(server.peers$);
    const { child, done } = start(['watch', server.url, '-n', String(frames.length)]);
    child.stdout.pause();
    const [peer] = await peers.count(1);
    frames.forEach(peer!.send);
    child.stdout.resume();
    const { code, lines } = await done;
    expect(code).toBe(0);
    expect(lines.join()).toBe(frames.join());
  });

  it.skipIf(lacks('/dev/full', existsSync('/dev/full')))('fails on a full disk', async () => {
    const { url } = await serving('1');
    const child = spawn(process.execPath, [mainPath(), 'watch', url, '-n1'], {
      stdio: ['ignore', openSync('/dev/full', 'w'), 'pipe'],
    });
    const [stderr, [code]] = await Promise.all([text(child.stderr!), once(child, 'exit')]);
    expect(code).toEqual(1);
    expect(stderr).toEqual(expect.stringContaining('Cannot write the output: ENOSPC'));
  });
});

describe('input', () => {
  it('sends headers and messages on every connection, and tells of the gap between', async () => {
    const server = await echoing();
    const peers = watch(server.peers$);
    const flags = ['-H', 'Authorization: Bearer {env:TOKEN}', '-s', '"a"', '-s', '"b"', '-qn4'];
    const { out, done } = start(['watch', server.url, ...flags], { TOKEN: `${KEY}\n` });
    await out.count(2);
    peers.values[0]!.terminate();
    expect(await done).toMatchObject({
      code: 0,
      records: ['a', 'b', 'a', 'b'],
      stderr: expect.stringMatching(/^millrace: gap: [^\n]+$/),
    });
    expect(peers.values.map(({ headers }) => headers.authorization)).toEqual(
      Array(2).fill(`Bearer ${KEY}`),
    );
  });

  it('sends the lines of stdin, and waits for replies after its end', async () => {
    const { url } = await echoing();
    const { child, done } = start(['watch', url, '--stdin', '-n2']);
    child.stdin.end('\ufeff1\r\n\r\n2');
    expect(await done).toMatchObject({ code: 0, lines: ['1', '2'] });
  });
});

describe('the exit', () => {
  it.each([
    ['SIGINT', 130],
    ['SIGTERM', 143],
  ] as const)('is clean on %s', async (signal, code) => {
    const { url } = await serving('1');
    const { child, out, done } = start(['watch', url, '-q', '--stdin']);
    await out.count(1);
    child.kill(signal);
    expect(await done).toMatchObject({ code, lines: ['1'], stderr: '' });
  });

  it('is clean when the pipe closes', async () => {
    const server = await serving('1');
    const { child, out, done } = start(['watch', server.url, '-q']);
    await out.count(1);
    await once(child.stdout.destroy(), 'close');
    for (const peer of server.peers) peer.send('2');
    expect(await done).toMatchObject({ code: 0, stderr: '' });
  });

  it('is clean after --duration', async () => {
    const { url } = await serving();
    expect(await millrace('watch', url, '--duration', '3s')).toMatchObject({
      code: 0,
      lines: [],
    });
  });

  it('has code 3 after three attempts at a server that never answered', async () => {
    const { code, stderr } = await millrace('watch', (await broken()).url);
    expect(code).toBe(3);
    expect(stderr.split('\n')).toEqual(
      [/503.*retry 1 /, /retry 2 /, /error: .*503/].map((line) => expect.stringMatching(line)),
    );
  });

  it('has code 3 at the first failure with --max-retries 0', async () => {
    const { code, stderr } = await millrace('watch', (await broken()).url, '--max-retries', '0');
    expect(code).toEqual(3);
    expect(stderr).toEqual(expect.stringMatching(/^millrace: error: .*503.*$/));
  });

  it('has code 3 when --duration passes without a connection', async () => {
    const proxy = owned(await startFaultProxy({ target: (await serving()).url }));
    proxy.silence();
    expect(await millrace('watch', proxy.url, '--duration', '100ms')).toMatchObject({
      code: 3,
      stderr: expect.stringContaining('had not answered'),
    });
  });

  it("has code 4 for a refused key, which stays out of the server's words as do control codes", async () => {
    const { url } = owned(
      await startServer({ refuse: () => ({ status: 401, body: `\x1b[2Jno ${KEY}` }) }),
    );
    const { code, stderr } = await start(['watch', `${url}/{env:KEY}`], { KEY }).done;
    expect(code).toEqual(4);
    expect(stderr).toEqual(expect.stringContaining('[2Jno [redacted]'));
    expect(stderr).not.toContain('\x1b');
  });

  it('has code 6 for a gap with --on-gap error, after what came before it', async () => {
    const server = await serving('1');
    const { out, done } = start(['watch', server.url, '--on-gap', 'error']);
    await out.count(1);
    for (const peer of server.peers) peer.terminate();
    expect(await done).toMatchObject({ code: 6, lines: ['1'] });
  });
});
