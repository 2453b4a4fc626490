import { setTimeout as sleep } from 'node:timers/promises';
import { deflateSync } from 'node:zlib';
import { watch } from '@millrace/support';
import { owned } from '@millrace/support/vitest';
import { startFaultProxy, startServer } from '@millrace/testing';
import { filter, Subject } from 'rxjs';
import { describe, expect, it, vi } from 'vitest';
import { lacksChromium, QUICK, useChromium } from './fixtures/chromium.js';

/** Echoes the page's greeting, and answers its probes if `answering`. */
async function startEcho(answering = true) {
  const frames = new Subject<string>();
  const server = owned(
    await startServer({
      onPeer: (peer) =>
        peer.text$.subscribe((text) => {
          if (text !== 'ping') peer.send(text);
          else if (answering) peer.send('"pong"');
          frames.next(text);
        }),
    }),
  );
  const proxy = owned(await startFaultProxy({ target: server.url }));
  const send = (frame: string | Uint8Array) => server.peers.forEach((peer) => peer.send(frame));
  return { proxy, send, probes: watch(frames.pipe(filter((text) => text === 'ping'))) };
}

const HELLO = { hello: 2n ** 64n };

describe.skipIf(lacksChromium)('the core in Chromium', () => {
  const { openPage, openFreezablePage, signalTabs } = useChromium();

  it('runs under a policy that stops generated code', async () => {
    const { problems } = await openPage('forbidden');
    await vi.waitFor(() => expect(problems.join()).toMatch(/Trusted|Content Security/), 30_000);
    problems.length = 0;
  });

  it('keeps numbers exact both ways, inflates binary frames and skips a bad one', async () => {
    const { proxy, send } = await startEcho();
    const { records, notices } = await openPage('core', { url: proxy.url });
    await records.count(1);
    send('{oops');
    send(deflateSync('{"wei":123456789012345678901234567890}'));
    expect(await records.count(2)).toEqual([HELLO, { wei: 123456789012345678901234567890n }]);
    expect(notices.values).toMatchObject([{ type: 'bad-frame' }]);
  });

  it('recovers from a cut and from a silent link, and reports each gap', async () => {
    const { proxy, probes } = await startEcho();
    const { records, notices, reached } = await openPage('core', { url: proxy.url, ...QUICK });
    const greeted = (count: number) =>
      records.until((all) => all.filter((each) => each.hello).length === count);
    // Quiet for longer than a silent link is given, but alive.
    await probes.count(9);
    proxy.cut();
    await greeted(2);
    proxy.silence();
    proxy.restore();
    await greeted(3);
    const failures = await reached('reconnecting');
    expect(failures.map(({ error }) => error.code)).toEqual(['DISCONNECTED', 'STALLED']);
    expect(notices.values).toMatchObject([{ type: 'gap' }, { type: 'gap' }]);
  });

  it('retries at once when the browser comes back online', async () => {
    const { proxy } = await startEcho();
    const retry = { initialDelayMs: 3_600_000, maxDelayMs: 3_600_000, jitter: 0 };
    const { page, records, reached } = await openPage('core', { url: proxy.url, retry });
    await records.count(1);
    await page.context().setOffline(true);
    proxy.cut();
    expect(await reached('reconnecting')).toMatchObject([{ delayMs: 3_600_000 }]);
    await page.context().setOffline(false);
    expect(await records.count(2)).toEqual([HELLO, HELLO]);
  });

  it('sees no stall in a deadline that passed while its process was suspended', async () => {
    const { proxy, send, probes } = await startEcho(false);
    const heartbeat = { intervalMs: 200, timeoutMs: 2000 };
    const tab = await openPage('core', { url: proxy.url, ...QUICK, heartbeat });
    const signal = await signalTabs();

    // The worst moment: a probe is out, and its answer has not come even when the tab wakes.
    await probes.count(probes.values.length + 1);
    const links = proxy.totalLinks();
    signal('SIGSTOP');
    await sleep(heartbeat.timeoutMs + 1500);
    signal('SIGCONT');
    await sleep(200);
    send('"awake"');
    await tab.records.until((all) => all.includes('awake'));
    expect(proxy.totalLinks()).toBe(links);

    // Awake, the same silence is a stall.
    const failures = await tab.reached('reconnecting', links);
    expect(failures.at(-1)).toMatchObject({ error: { code: 'STALLED' } });
  });

  it('goes on with no stall after Chromium froze the tab', async () => {
    const { proxy, send, probes } = await startEcho();
    const tab = await openFreezablePage('core', { url: proxy.url, ...QUICK });
    await probes.count(1);
    await tab.setState('frozen');
    await sleep(QUICK.heartbeat.intervalMs + QUICK.heartbeat.timeoutMs + 1000);
    await tab.setState('active');
    await probes.count(probes.values.length + 1);
    send('"awake"');
    await tab.records.until((all) => all.includes('awake'));

    // Recent versions close a frozen page's sockets themselves, which is a real gap.
    const wasClosed = proxy.totalLinks() > 1;
    const codes = tab.inState('reconnecting').map(({ error }) => error.code);
    expect(codes).toEqual(wasClosed ? ['DISCONNECTED'] : []);
    const events = tab.notices.values.map(({ type }) => type);
    expect(events).toEqual(['freeze', 'resume', ...(wasClosed ? ['gap'] : [])]);
  });

  it.each([
    ['core', (url: string) => ({ url, headers: { 'x-api-key': 'the-secret-key' } })],
    ['allium', (url: string) => ({ baseUrl: url.replace('ws', 'http'), apiKey: 'the-secret-key' })],
  ])('%s refuses headers at once, and points to the relay', async (name, options) => {
    const { proxy } = await startEcho();
    const [error] = await (await openPage(name, options(proxy.url))).errors.count(1);
    expect(error).toEqual({ code: 'UNSUPPORTED', message: expect.stringMatching(/relay/) });
    expect(error.message).not.toContain('the-secret-key');
    expect(proxy.totalLinks()).toBe(0);
  });

  it('passes subprotocols, and no Node option, to the constructor', async () => {
    const server = owned(await startServer());
    const peers = watch(server.peers$);
    const options = { protocols: ['v1'], headers: {}, compression: false, maxFrameBytes: 99 };
    await (await openPage('core', { url: server.url, ...options })).reached('open');
    expect(peers.values[0]?.headers['sec-websocket-protocol']).toBe('v1');
  });
});
