import { owned } from '@millrace/support/vitest';
import { MeterProvider, MetricReader } from '@opentelemetry/sdk-metrics';
import { firstValueFrom, NEVER, noop, of, throwError } from 'rxjs';
import { expect, it } from 'vitest';
import { startWsServer } from '../../fixtures/ws-server.js';
import { createSocket, MillraceError } from '../index.js';
import { probes } from '../probes.js';
import { reportMetrics } from './index.js';

class Reader extends MetricReader {
  protected onForceFlush = () => Promise.resolve();
  protected onShutdown = () => Promise.resolve();
}

/** `collect` gives each series by its name and the values of its labels. */
function setUp() {
  const reader = new Reader();
  const meter = new MeterProvider({ readers: [reader] }).getMeter('millrace');
  const metrics = reportMetrics(meter);
  owned({ close: metrics.stop });
  async function collect() {
    const { resourceMetrics } = await reader.collect();
    const all = resourceMetrics.scopeMetrics.flatMap((scope) => scope.metrics);
    const series: Record<string, unknown> = {};
    for (const { descriptor, dataPoints } of all) {
      const name = descriptor.name.replace('millrace.', '');
      for (const { attributes, value } of dataPoints) {
        const labels = Object.values(attributes) as string[];
        series[[name, ...labels].join(' ')] = value;
      }
    }
    return series;
  }
  return { meter, metrics, collect };
}

it('keeps the traffic of a connection that ended between two collections', async () => {
  const { metrics, collect } = setUp();
  const { server, url } = await startWsServer();
  server.on('connection', (peer) => peer.send('12345'));
  const socket = metrics.observe(createSocket({ url }), 'feed');
  await firstValueFrom(socket.messages$.pipe(metrics.count('feed', 'numbers')));
  expect(await collect()).toMatchObject({ 'state feed open': 1 });
  await firstValueFrom(of(1).pipe(metrics.count('feed', 'numbers')));
  socket.close();
  const { host } = new URL(url);
  expect(await collect()).toMatchObject({
    [`bytes ${host} in`]: 5,
    [`frames ${host} in`]: 1,
    'records feed numbers': 2,
    'state feed open': 0,
  });
});

it('counts each notice once, however often its client is observed', async () => {
  const { metrics, collect } = setUp();
  const socket = owned(createSocket({ url: 'ws://127.0.0.1' }));
  metrics.observe(metrics.observe(socket, 'a'), 'a');
  socket.notify({ type: 'correction', stream: 'logs', message: '', from: 1, to: 2 });
  socket.notify({ type: 'dropped', stream: 'send', message: '', count: 3 });
  expect(await collect()).toMatchObject({ 'corrections a logs': 1, 'dropped a send': 3 });
});

it('reports the subscriber that is furthest behind, and no lag once all have ended', async () => {
  const { collect } = setUp();
  const watchAt = (height) =>
    probes.current!.watchChainStream({ stream: 'logs', notify: noop }, () => ({
      height,
      head: 100,
      records: 2,
    }));
  const positionOf = async () => {
    const series = await collect();
    return ['chain.height', 'chain.lag', 'records'].map((name) => series[`${name} unnamed logs`]);
  };
  const endSlow = watchAt(10);
  const endFast = watchAt(99);
  expect(await positionOf()).toEqual([10, 90, 4]);
  endSlow();
  expect(await positionOf()).toEqual([99, 1, 4]);
  endFast();
  expect(await positionOf()).toEqual([99, 0, 4]);
});

it('tells how each call ended, and leaves out its path', async () => {
  const { collect } = setUp();
  const failure$ = throwError(() => new MillraceError('TIMEOUT', 'late'));
  for (const reply$ of [of(1), failure$, NEVER]) {
    const timed$ = probes.current!.timeCall(reply$, () => ['GET /keys/secret', 'host']);
    timed$.subscribe({ error: noop }).unsubscribe();
  }
  expect(await collect()).toEqual({
    'calls host GET ok': 1,
    'calls host GET TIMEOUT': 1,
    'calls host GET cancelled': 1,
    'call.duration host GET': expect.objectContaining({ count: 2 }),
  });
});

it('serves several meters, but each only once, and leaves no probe behind', async () => {
  const one = setUp();
  const other = setUp();
  expect(() => reportMetrics(one.meter)).toThrow('count everything twice');
  expect(() => reportMetrics({} as never)).toThrow('takes an OpenTelemetry meter');
  probes.current!.countBodies('host', 'ab', new Uint8Array(3));
  for (const { collect } of [one, other]) {
    expect(await collect()).toEqual({ 'bytes host in': 3, 'bytes host out': 2 });
  }
  one.metrics.stop();
  expect(probes.current).toBeDefined();
  other.metrics.stop();
  expect(probes.current).toBeUndefined();
});
