import { findProgram, lacks } from '@millrace/support';
import { owned } from '@millrace/support/vitest';
import { build } from 'esbuild';
import { chromium } from 'playwright-core';
import { describe, expect, it } from 'vitest';
import { type Answer, serve } from '../fixtures/http.js';
import type { HttpRequest } from './index.js';

const PAGE = `
  import { createHttp } from './index.js';
  globalThis.send = (request) => new Promise((resolve) =>
    createHttp().request(request).subscribe({
      next: ({ body }) => resolve(body),
      error: ({ code, retryable }) => resolve({ code, retryable }),
    }));`;

const executablePath = findProgram('chromium');
const OPEN_TO_ALL = {
  'access-control-allow-origin': '*',
  'access-control-allow-headers': '*, authorization',
};

describe.skipIf(lacks('chromium', executablePath))('redirects in Chromium', () => {
  it('take no credential to another origin, and repeat no write', async () => {
    const other = await serve([200, 'elsewhere', OPEN_TO_ALL]);
    const routes: Record<string, Answer> = {
      '/away': [307, '', { location: other.baseUrl }],
      '/moved': [301, '', { location: '/here' }],
      '/write': [303, '', { location: '/busy' }],
      '/busy': [429],
    };
    const home = await serve(
      ({ url, headers }) => routes[url] ?? [200, headers.authorization ?? 'page'],
    );
    const stdin = { contents: PAGE, resolveDir: import.meta.dirname };
    const { outputFiles } = await build({ stdin, bundle: true, write: false });
    // Only loopback resolves, so the browser can reach nothing but these servers.
    const args = ['--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1', '--no-proxy-server'];
    const page = await owned(await chromium.launch({ executablePath, args })).newPage();
    await page.goto(home.baseUrl);
    await page.evaluate(outputFiles[0]!.text);
    const send = (request: HttpRequest) => page.evaluate(`send(${JSON.stringify(request)})`);

    const auth = { bearer: 'SECRET' };
    const refused = { code: 'UNSUPPORTED', retryable: false };
    expect(await send({ url: '/away', headers: { 'x-key': 'SECRET' } })).toEqual(refused);
    expect(await send({ url: '/away', form: { token: 'SECRET' } })).toEqual(refused);
    expect(other.seen).toEqual([]);
    expect(await send({ url: '/moved', auth })).toBe('Bearer SECRET');
    expect(await send({ url: '/away', auth })).toBe('elsewhere');
    expect(JSON.stringify(other.seen.map(({ headers }) => headers))).not.toContain('SECRET');
    expect(await send({ url: '/write', body: {} })).toEqual({
      code: 'RATE_LIMITED',
      retryable: false,
    });
    expect(home.seen.filter(({ url }) => url === '/write')).toHaveLength(1);
  });
});
