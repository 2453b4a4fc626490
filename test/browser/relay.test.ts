import { createAllium } from '@millrace/allium';
import { defineRequest, startRelay } from '@millrace/relay';
import { watch } from '@millrace/support';
import { owned } from '@millrace/support/vitest';
import { startAlliumSimulator, startFaultProxy } from '@millrace/testing';
import { from, NEVER } from 'rxjs';
import { describe, expect, it } from 'vitest';
import { lacksChromium, QUICK, useChromium } from './fixtures/chromium.js';

async function relayAllium() {
  const simulator = owned(await startAlliumSimulator({ onCall: () => ({ wei: 2n ** 70n }) }));
  const { apiKey, baseUrl } = simulator;
  const allium = owned(createAllium({ apiKey, baseUrl, retry: QUICK.retry }));
  const chains = defineRequest({
    run: () => allium.request({ method: 'GET', path: '/api/v1/supported-chains' }),
  });
  const relay = owned(
    await startRelay({ upstream: allium, streams: { txs: allium.txs$ }, requests: { chains } }),
  );
  const proxy = owned(await startFaultProxy({ target: relay.url }));
  return { simulator, allium, proxy };
}

describe.skipIf(lacksChromium)('the relay client in Chromium', () => {
  const { openPage } = useChromium();

  it('reads an Allium stream whole through a cut and a silent link, and never sees the key', async () => {
    const { simulator, allium, proxy } = await relayAllium();
    const frames: unknown[] = [];
    const tab = await openPage('relay', { url: proxy.url, stream: 'txs', ...QUICK });
    tab.page.on('websocket', (socket) =>
      socket.on('framereceived', ({ payload }) => frames.push(payload)),
    );
    await simulator.whenStreaming('ethereum.transactions');
    const direct = watch(allium.txs$);

    simulator.mine();
    await tab.records.count(2);
    proxy.refuse();
    simulator.mine();
    await direct.count(4);
    proxy.restore();
    await tab.records.count(4);
    proxy.silence();
    proxy.restore();
    simulator.mine();
    expect(await tab.records.count(6)).toEqual(direct.values);
    expect(tab.records.values[0].value).toBeTypeOf('bigint');
    expect(tab.inState('reconnecting').at(-1).error.code).toBe('STALLED');
    expect(tab.notices.values).toEqual([]);

    // Allium has no history, so its own outage is a gap, and the page is told.
    simulator.disconnect();
    expect(await tab.notices.count(1)).toMatchObject([{ type: 'gap', stream: 'txs' }]);
    expect(frames.join()).toContain('reconnecting');
    expect(frames.join() + tab.script).not.toContain(simulator.apiKey);
  });

  it('has a request forwarded to Allium', async () => {
    const { proxy } = await relayAllium();
    const { records } = await openPage('relay', { url: proxy.url, request: 'chains' });
    expect(await records.count(1)).toEqual([{ wei: 2n ** 70n }]);
  });

  it("serves a page that speaks only ws.q's frames", async () => {
    const rows = [
      { sym: 'AAPL', size: 1n },
      { sym: 'IBM', size: 2n ** 62n },
    ];
    const relay = owned(await startRelay({ streams: { trade: from(rows) } }));
    const { records } = await openPage('kdb-feed', { url: relay.url });
    expect(await records.count(1)).toEqual([rows[1]]);
  });

  it('fails at once on refused credentials, though a browser hides HTTP 401', async () => {
    const relay = owned(await startRelay({ streams: { txs: NEVER }, authorize: () => false }));
    const { errors, inState } = await openPage('relay', { url: relay.url, stream: 'txs' });
    expect(await errors.count(1)).toMatchObject([{ code: 'UNAUTHORIZED' }]);
    expect(inState('reconnecting')).toEqual([]);
  });

  it('is refused on a page whose name is not a local one, whatever it resolves to', async () => {
    const relay = owned(await startRelay({ streams: { txs: NEVER } }));
    const log = watch(relay.notices$);
    const tab = await openPage('relay', { url: relay.url, stream: 'txs' }, 'other.test');
    await tab.reached('reconnecting');
    expect((await log.count(1))[0]?.message).toMatch(/other\.test.* is not in `origins`/);
    expect(tab.inState('open')).toEqual([]);
  });
});
