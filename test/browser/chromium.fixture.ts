import { once } from 'node:events';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { join } from 'node:path';
import { parseTaggedJson, stringifyTaggedJson } from '@millrace/core';
import { findProgram, lacks, watch } from '@millrace/support';
import { owned } from '@millrace/support/vitest';
import { build } from 'esbuild';
import { type Browser, chromium } from 'playwright-core';
import { filter, firstValueFrom, map, type Observable, ReplaySubject, Subject } from 'rxjs';
import { afterAll, beforeAll, expect, onTestFinished } from 'vitest';
import type { Report } from './pages/report.js';

const executablePath = findProgram('chromium');
export const lacksChromium = lacks('chromium', executablePath);

/** Chromium would otherwise call Google's hosts at every start. */
const OFFLINE_FLAGS = [
  '--disable-gpu',
  '--disable-quic',
  '--no-first-run',
  '--disable-background-networking',
  '--disable-component-update',
  '--disable-sync',
  '--host-resolver-rules=MAP *.test 127.0.0.1, MAP * ~NOTFOUND, EXCLUDE 127.0.0.1',
];

/** No inline script, `eval`, `new Function` or markup from strings. */
const POLICY = [
  "default-src 'none'",
  "script-src 'self'",
  'connect-src ws://127.0.0.1:* http://127.0.0.1:*',
  "require-trusted-types-for 'script'",
].join('; ');

/** Serves `pages/<name>.ts`, bundled as an application would be: no polyfills, no aliases. */
async function servePage(name: string, options: object, host = '127.0.0.1') {
  const { outputFiles } = await build({
    entryPoints: [join(import.meta.dirname, 'pages', `${name}.ts`)],
    ...{ bundle: true, write: false, format: 'esm', platform: 'browser' },
  });
  const script = outputFiles[0]!.text;
  const server = createServer(({ url }, response) => {
    const isScript = url === '/page.js';
    response.writeHead(200, {
      'content-type': `text/${isScript ? 'javascript' : 'html'}; charset=utf-8`,
      'content-security-policy': POLICY,
    });
    response.end(
      isScript ? script : '<!doctype html><script type="module" src="/page.js"></script>',
    );
  });
  await once(owned(server).listen(0, '127.0.0.1'), 'listening');
  const { port } = server.address() as AddressInfo;
  const hash = encodeURIComponent(stringifyTaggedJson(options));
  return { script, url: `http://${host}:${port}/#${hash}` };
}

function watchReports(texts$: Observable<string>) {
  const only = (wanted: Report['kind']) =>
    watch(
      texts$.pipe(
        map((text) => parseTaggedJson(text) as Report),
        filter(({ kind }) => kind === wanted),
        map(({ value }): any => value),
      ),
    );
  const statuses = only('status');
  const inState = (state: string) => statuses.values.filter((status) => status.state === state);
  return {
    ...{ records: only('record'), notices: only('notice'), errors: only('error'), inState },
    /** Resolves with the statuses in this state, once there are `count`. */
    reached: async (state: string, count = 1) => {
      await statuses.until(() => inState(state).length >= count);
      return inState(state);
    },
  };
}

/** Call inside `describe`. One browser serves the suite, and each tab has a context of its own. */
export function useChromium() {
  let browser: Browser;
  beforeAll(async () => {
    browser = await chromium.launch({ executablePath, args: OFFLINE_FLAGS });
  });
  afterAll(() => browser.close());

  /** The test fails if the tab throws or breaks its content security policy. */
  async function newTab() {
    const context = await browser.newContext({ viewport: { width: 1280, height: 800 } });
    context.setDefaultTimeout(50_000);
    const page = await context.newPage();
    const problems: string[] = [];
    page.on('pageerror', (error) => problems.push(error.message));
    page.on('console', (message) => {
      if (/Content.Security.Policy|Trusted/i.test(message.text())) problems.push(message.text());
    });
    onTestFinished(async () => {
      await context.close();
      expect(problems).toEqual([]);
    });
    return { page, problems };
  }

  /** Runs one of `pages/` with these options, and watches what it reports. */
  async function openPage(name: string, options: object = {}, host?: string) {
    const [{ script, url }, { page, problems }] = [
      await servePage(name, options, host),
      await newTab(),
    ];
    const reports = new ReplaySubject<string>();
    await page.exposeFunction('report', (text: string) => reports.next(text));
    page.on('pageerror', (error) => reports.error(error));
    await page.goto(url);
    return { page, script, problems, ...watchReports(reports) };
  }

  /** Playwright keeps its own tabs in focus, where Chromium will not freeze them. This one is bare. */
  async function openFreezablePage(name: string, options: object) {
    const { url } = await servePage(name, options);
    const devtools = await browser.newBrowserCDPSession();
    const { targetId } = await devtools.send('Target.createTarget', { url: 'about:blank' });
    owned({ close: () => devtools.send('Target.closeTarget', { targetId }) });
    const { sessionId } = await devtools.send('Target.attachToTarget', { targetId });
    const reports = new ReplaySubject<string>();
    const replies = new Subject<number>();
    devtools.on('Target.receivedMessageFromTarget', ({ message }) => {
      const { id, method, params } = JSON.parse(message);
      if (method === 'Runtime.bindingCalled') reports.next(params.payload);
      else if (id) replies.next(id);
    });
    async function call(method: string, params: object = {}) {
      const replied = firstValueFrom(replies);
      const message = JSON.stringify({ id: 1, method, params });
      await devtools.send('Target.sendMessageToTarget', { sessionId, message });
      await replied;
    }
    await call('Runtime.enable');
    await call('Runtime.addBinding', { name: 'report' });
    await call('Page.navigate', { url });
    const setState = (state: 'frozen' | 'active') => call('Page.setWebLifecycleState', { state });
    return { setState, ...watchReports(reports) };
  }

  /** Gives a function that stops or continues the processes of this browser's tabs. */
  async function signalTabs() {
    const devtools = await browser.newBrowserCDPSession();
    const { processInfo } = await devtools.send('SystemInfo.getProcessInfo');
    const renderers = processInfo.filter(({ type }) => type === 'renderer');
    return (signal: 'SIGSTOP' | 'SIGCONT') => {
      // A spare process may have gone meanwhile.
      const reached = renderers.filter(({ id }) => {
        try {
          return process.kill(id, signal);
        } catch {
          return false;
        }
      });
      expect(reached).not.toEqual([]);
    };
  }

  return { newTab, openPage, openFreezablePage, signalTabs };
}

export type Tab = Awaited<ReturnType<ReturnType<typeof useChromium>['openPage']>>;

/** Heals within a test's patience, yet leaves a loaded machine time to answer a probe. */
export const QUICK = {
  retry: { initialDelayMs: 20, maxDelayMs: 100 },
  heartbeat: { intervalMs: 200, timeoutMs: 1200 },
};
