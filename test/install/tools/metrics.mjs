// Follows a node with a meter attached. It prints the port of its metrics, and ends with its input.
import { PrometheusExporter } from '@opentelemetry/exporter-prometheus';
import { MeterProvider } from '@opentelemetry/sdk-metrics';
import { reportMetrics } from 'millrace/core/otel';
import { createEvm } from 'millrace/evm';
import { createHttp } from 'millrace/http';
import { once } from 'node:events';
import { createServer } from 'node:http';

const [url, httpUrl, key] = process.argv.slice(2);
const exporter = new PrometheusExporter({ preventServerStart: true, withoutScopeInfo: true });
const metrics = reportMetrics(new MeterProvider({ readers: [exporter] }).getMeter('millrace'));

const eth = metrics.observe(
  createEvm({ url: `${url}/?key=${key}`, retry: { initialDelayMs: 10 } }),
  'local',
);
eth.blocks({ from: 1 }).subscribe();
eth.logs({ from: 1 }).subscribe();
eth.subscribe('newHeads').subscribe();
eth.request(`unknown_${key}`).subscribe({ error() {} });
createHttp()
  .request({ url: `${httpUrl}/${key}` })
  .subscribe({ error() {} });

const server = createServer((request, response) =>
  exporter.getMetricsRequestHandler(request, response),
);
await once(server.listen(0, '127.0.0.1'), 'listening');
console.log(server.address().port);
await once(process.stdin.resume(), 'end');
process.exit();
