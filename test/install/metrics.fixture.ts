import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { deployToken, startAnvil } from '@millrace/support';
import { owned } from '@millrace/support/vitest';
import { startFaultProxy, startServer } from '@millrace/testing';
import { expect, it } from 'vitest';
import type { Setting } from './tools.fixture.js';

const KEY = 'k3y0f7h3n0d3-8d41c2e7';

/** Each series of a Prometheus page, without its prefix and quotes: `state{client=a,state=open}`. */
function seriesOf(page: string) {
  const lines = page.replaceAll('"', '').matchAll(/^millrace_(.*) (\S+)$/gm);
  return Object.fromEntries([...lines].map(([, name, value]) => [name, Number(value)]));
}

export function describeMetrics(setting: Setting) {
  it("reports a client through OpenTelemetry's SDK to Prometheus", async () => {
    const anvil = owned(await startAnvil());
    const token = await deployToken(anvil);
    const proxy = owned(await startFaultProxy({ target: anvil.url }));
    const web = owned(await startServer({ onRequest: (_, response) => response.end('hello') }));
    const args = ['metrics.mjs', proxy.url.replace(/\/$/, ''), web.baseUrl, KEY];
    const app = spawn(process.execPath, args, {
      cwd: setting().folder,
      stdio: ['pipe', 'pipe', 'inherit'],
    });
    owned({ close: () => app.stdin.end() });
    const [port] = await once(app.stdout, 'data');

    const scrape = async () => (await fetch(`http://127.0.0.1:${Number(port)}`)).text();
    const expectSeries = (series: object) =>
      expect
        .poll(async () => seriesOf(await scrape()), { timeout: 60_000, interval: 200 })
        .toMatchObject(series);
    const positive = expect.toSatisfy((value) => value > 0);
    const host = new URL(proxy.url).host;
    const webHost = new URL(web.url).host;

    await token.transfer(token.accounts[1]!, 5n);
    await expectSeries({
      'state{client=local,state=open}': 1,
      'state{client=local,state=connecting}': 0,
      'records_total{client=local,stream=logs}': 2,
      'chain_height{client=local,stream=logs}': 2,
    });

    // The height of a log stream also rises through blocks without a log.
    await anvil.rpc('anvil_mine', 3);
    await expectSeries({
      'records_total{client=local,stream=blocks}': 5,
      'chain_height{client=local,stream=blocks}': 5,
      'chain_height{client=local,stream=logs}': 5,
      'chain_lag{client=local,stream=logs}': 0,
    });

    proxy.cut();
    await anvil.rpc('anvil_reorg', 1, [[token.transferCall(token.accounts[1]!, 1n), 0]]);
    await anvil.rpc('anvil_mine', 1);
    await expectSeries({
      'reconnects_total{client=local}': 1,
      'gaps_total{client=local,stream=newHeads}': 1,
      'reorgs_total{client=local,stream=blocks}': 1,
      'records_total{client=local,stream=blocks}': 8,
      [`connections_total{host=${host}}`]: 2,
      [`bytes_total{host=${host},direction=in}`]: positive,
      [`calls_total{host=${host},method=eth_getLogs,outcome=ok}`]: positive,
      [`call_duration_sum{host=${host},method=eth_getLogs}`]: positive,
      [`calls_total{host=${webHost},method=GET,outcome=ok}`]: 1,
      [`bytes_total{host=${webHost},direction=in}`]: 5,
    });
    expect(await scrape()).toMatch(/method="unknown_.*outcome="SERVER_ERROR"/);
    expect(await scrape()).not.toContain(KEY);
  });
}
