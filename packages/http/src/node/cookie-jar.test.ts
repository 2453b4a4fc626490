import { execFile } from 'node:child_process';
import { mkdtempSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { findProgram, lacks } from '@millrace/support';
import { firstValueFrom } from 'rxjs';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { serve, transports } from '../../fixtures/http.js';
import { createCookieJar } from './index.js';

function scratchFile() {
  const folder = mkdtempSync(join(tmpdir(), 'millrace-'));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  return join(folder, 'cookies.txt');
}

it.each(transports)('keeps the cookies of a redirect through %s', async (_, transport) => {
  const cookies = ['a=1; Expires=Fri, 01 Jan 2100 00:00:00 GMT', 'b=2; Path=/other', 'c=3'];
  const server = await serve([302, '', { location: '/in', 'set-cookie': cookies }], [200]);
  await firstValueFrom(
    server.client({ ...transport, cookies: createCookieJar() }).request({ url: '/' }),
  );
  expect(server.seen[1]!.headers.cookie).toBe('a=1; c=3');
});

it('goes by domain, Secure and Max-Age, also after a save', () => {
  vi.useFakeTimers();
  onTestFinished(() => void vi.useRealTimers());
  const file = scratchFile();
  const jar = createCookieJar({ file });
  const cookies = [
    'host=1',
    'wide=1; Domain=example.com',
    'safe=1; Secure; Max-Age=10',
    'no=1; Domain=com',
  ];
  for (const cookie of cookies) jar.set(cookie, 'https://example.com/');
  jar.save();
  expect(statSync(file).mode & 0o777).toBe(0o600);
  const jars = [jar, createCookieJar({ file })];
  const sent = (url: string) => [...new Set(jars.map(({ get }) => get(url)))];
  vi.advanceTimersByTime(6000);
  expect(sent('https://example.com/')).toEqual(['host=1; wide=1; safe=1']);
  expect(sent('http://example.com/')).toEqual(['host=1; wide=1']);
  expect(sent('https://a.example.com/')).toEqual(['wide=1']);
  vi.advanceTimersByTime(6000);
  expect(sent('https://example.com/')).toEqual(['host=1; wide=1']);
});

it('is bounded, and names a bad line without quoting it', () => {
  const jar = createCookieJar({ maxCookies: 2 });
  for (const name of 'abc') jar.set(`${name}=1`, 'https://example.com/');
  expect(jar.get('https://example.com/')).toBe('b=1; c=1');
  const file = scratchFile();
  writeFileSync(file, '# comment\nsession=SECRET\n');
  expect(() => createCookieJar({ file })).toThrow(
    /^Line 2 of the cookie file is not in curl's format: it needs seven fields between tabs$/,
  );
});

describe.skipIf(lacks('curl', findProgram('curl')))('with curl', () => {
  it('shares a cookie file in both directions', async () => {
    const server = await serve((_, index) => [200, '', { 'set-cookie': `c${index}=1; HttpOnly` }]);
    const file = scratchFile();
    const curl = (flag: string) =>
      promisify(execFile)('curl', ['-q', '--noproxy', '*', flag, file, server.baseUrl]);
    await curl('-c');
    const cookies = createCookieJar({ file });
    await firstValueFrom(server.client({ cookies }).request({ url: '/' }));
    cookies.save();
    await curl('-b');
    const sent = server.seen.map(({ headers }) => headers.cookie?.split('; ').sort());
    expect(sent).toEqual([undefined, ['c0=1'], ['c0=1', 'c1=1']]);
  });
});

describe('a cookie file', () => {
  const text = '# Netscape HTTP Cookie File\n.example.com\tTRUE\t/\tTRUE\t0\ta\t1\n';
  function open(contents: string | Buffer) {
    const file = scratchFile();
    writeFileSync(file, contents);
    return createCookieJar({ file });
  }

  it.each([
    ['a byte-order mark', `\uFEFF${text}`],
    ['UTF-16', Buffer.from(`\uFEFF${text}`, 'utf16le')],
    ['big-endian UTF-16', Buffer.from(`\uFEFF${text}`, 'utf16le').swap16()],
    ['carriage returns', text.replaceAll('\n', '\r')],
    ['flags in lower case', text.replaceAll('TRUE', 'true')],
  ])('reads the same with %s', (_, contents) => {
    const { get } = open(contents);
    expect([get('https://www.example.com/'), get('http://example.com/')]).toEqual(['a=1', '']);
  });

  it.each([
    [text.replaceAll('\t', ','), /Line 2 .* tabs/],
    [text.replace('TRUE\t0', 'yes\t0'), /Line 2 .* TRUE or FALSE/],
    [text.replace('\t0', '\tnever'), /Line 2 .* expiry/],
  ])('names what is wrong with %j', (contents, cause) => {
    expect(() => open(contents)).toThrow(cause);
  });
});
