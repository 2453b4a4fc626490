import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { expect, it, onTestFinished } from 'vitest';
import { createHttp, httpOptionsOf } from './index.js';
import { createCookieJar, createProxyAgent } from './node/index.js';

function readCookieFile(text: string) {
  const folder = mkdtempSync(join(tmpdir(), 'millrace-'));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  const file = join(folder, 'cookies.txt');
  writeFileSync(file, text);
  return createCookieJar({ file });
}

it.each([
  ['a malformed baseUrl', () => createHttp({ baseUrl: 'nowhere' })],
  ['a fetch beside tls', () => createHttp({ fetch, tls: {} })],
  ['an unknown setting', () => httpOptionsOf({ http: { timeout: 1 } as never })],
  ['a malformed cookie file', () => readCookieFile('not a cookie')],
  ['saving a jar that has no file', () => createCookieJar().save()],
  ['a SOCKS proxy', () => createProxyAgent('socks5://127.0.0.1:1')],
])('the error for %s says that nothing was sent', (_, setUp) => {
  expect(setUp).toThrow(expect.objectContaining({ code: 'INVALID_ARGUMENT', sent: false }));
});
