import { findProgram, lacks, watch } from '@millrace/support';
import { owned } from '@millrace/support/vitest';
import {
  startBittrexSimulator,
  startFaultProxy,
  startServer,
  startSignalRSimulator,
} from '@millrace/testing';
import { build } from 'esbuild';
import { chromium } from 'playwright-core';
import { describe, expect, test } from 'vitest';
import { methods } from '../fixtures/signalr.js';

const PAGE = `
  import { createSignalR } from './index.js';
  import { createBittrex } from './bittrex/index.js';
  globalThis.seen = { ticks: [], gaps: 0 };
  globalThis.run = (url, venueUrl) => {
    const hub = createSignalR({ url, hub: 'feed', retry: { initialDelayMs: 20, maxDelayMs: 50 } });
    hub.notices$.subscribe(({ type }) => {
      if (type === 'gap') seen.gaps++;
    });
    const subscribe = { method: 'Join', args: ['news'] };
    hub.stream('tick', { subscribe }).subscribe(([tick]) => seen.ticks.push(tick));
    createBittrex({ url: venueUrl }).book('USDT-BTC').subscribe((book) => {
      seen.book = book;
    });
  };`;

const executablePath = findProgram('chromium');

describe.skipIf(lacks('chromium', executablePath))('in Chromium, across origins', () => {
  test('a hub resumes, a refused resume falls back, and a book is exact', async () => {
    const hub = owned(await startSignalRSimulator({ methods }));
    const proxy = owned(await startFaultProxy({ target: hub.url }));
    const venue = owned(await startBittrexSimulator());
    const site = owned(await startServer({ onRequest: (_, response) => response.end('page') }));
    const joins = watch(hub.calls$);
    const stdin = { contents: PAGE, resolveDir: import.meta.dirname };
    const { outputFiles } = await build({ stdin, bundle: true, write: false, platform: 'browser' });
    const args = ['--no-proxy-server', '--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1'];
    const page = await owned(await chromium.launch({ executablePath, args })).newPage();
    await page.goto(site.baseUrl);
    await page.evaluate(`${outputFiles[0]!.text};run('${proxy.url}', '${venue.url}')`);
    async function deliver(tick: number) {
      hub.push('tick', [tick], 'news');
      await page.waitForFunction(`seen.ticks.includes(${tick})`);
    }

    await joins.count(1);
    await deliver(1);
    proxy.cut();
    await deliver(2);
    expect(await page.evaluate('seen')).toMatchObject({ ticks: [1, 2], gaps: 0 });

    // A page is not told the status of a refused upgrade.
    hub.refuse('reconnect', { status: 400 });
    proxy.cut();
    await joins.count(2);
    await deliver(3);
    venue.setLevel('USDT-BTC', 'bids', '0.00000010', '12345678901.123456780');
    await page.waitForFunction('seen.book?.bids.length');
    const book = venue.book('USDT-BTC');
    expect(await page.evaluate('seen')).toEqual({ ticks: [1, 2, 3], gaps: 1, book });
  });
});
