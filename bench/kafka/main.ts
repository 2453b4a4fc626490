// What each kind of process costs, and what a million browser clients would need.
// Run it on an idle machine. It prints the two tables of the sizing, as Markdown.
import { cpus } from 'node:os';
import { startMockCluster } from '../../examples/kafka/mock-cluster.js';
import { run, type Running } from '../../examples/kafka/processes.js';
import { median } from '../harness.js';

/** What a measured process prints. */
export interface Cost {
  readonly cpuMicros: number;
  readonly rssBytes: number;
}

/** Few enough for the mock cluster, which keeps 5 MB of each partition. */
const RECORDS = 10_000;
const ROUNDS = 5;
const CLIENTS = 2000;
const PUSHES = 100;

const TARGET = { clients: 1e6, recordsPerSecond: 2000, pushesPerSecond: 2, load: 0.5 };
const RELAY_MAX_CLIENTS = 10_000;

const cluster = await startMockCluster();
const start = (script: string, env: Record<string, string | number>): Running =>
  run(new URL(`${script}.ts`, import.meta.url), {
    KAFKA_BROKERS: cluster.brokers.join(),
    KAFKA_IS_MOCK: '1',
    ...Object.fromEntries(Object.entries(env).map(([name, value]) => [name, String(value)])),
  });

/** Has a process do one round of its work, which it answers with its totals so far. */
async function step({ child, line }: Running): Promise<Cost> {
  child.stdin?.write('\n');
  return JSON.parse(await line()) as Cost;
}

/** The median CPU time of a round, after one to warm up, and the memory at the end. */
function perRound(totals: Cost[], units: number): Cost {
  const rounds = totals.slice(1).map((it, at) => it.cpuMicros - (totals[at]?.cpuMicros ?? NaN));
  return { cpuMicros: median(rounds) / units, rssBytes: totals.at(-1)?.rssBytes ?? NaN };
}

const roles = ['ingester', 'worker', 'reader'].map((ROLE) => ({
  process: start('stage', { ROLE, RECORDS }),
  totals: [] as Cost[],
}));
for (let round = 0; round <= ROUNDS; round++) {
  for (const role of roles) role.totals.push(await step(role.process));
}
await Promise.all(roles.map((role) => role.process.close()));
const [ingester, worker, reader] = roles.map(({ totals }) => perRound(totals, RECORDS)) as [
  Cost,
  Cost,
  Cost,
];

const server = start('fan-out', { PUSHES, CLIENTS });
const url = await server.line();
const empty = JSON.parse(await server.line()) as Cost;
const crowd = start('crowd', { RELAY_URL: url, CLIENTS, PUSHES });
await crowd.line();
const totals: Cost[] = [];
for (let round = 0; round <= ROUNDS; round++) {
  totals.push(await step(server));
  await crowd.line();
}
const push = perRound(totals, CLIENTS * PUSHES);
const clientBytes = (push.rssBytes - empty.rssBytes) / CLIENTS;
await Promise.all([server, crowd, cluster].map((it) => it.close()));

const figure = (value: number): string => Number(value.toPrecision(2)).toLocaleString('en');
const row = (name: string, { cpuMicros, rssBytes }: Cost): string =>
  `| ${name} | ${figure(cpuMicros)} µs | ${figure(1e6 / cpuMicros)} | ${figure(rssBytes / 1e6)} MB |`;
const budget = TARGET.load * 1e6;
const processes = ({ cpuMicros }: Cost): number =>
  Math.ceil((TARGET.recordsPerSecond * cpuMicros) / budget);
const spare = budget - TARGET.recordsPerSecond * reader.cpuMicros;
const byCpu = Math.floor(spare / (TARGET.pushesPerSecond * push.cpuMicros));
const perRelay = Math.min(RELAY_MAX_CLIENTS, byCpu);
const relays = Math.ceil(TARGET.clients / perRelay);

console.log(`Node ${process.version}, kafkajs, ${cpus().length} × ${cpus()[0]?.model}

| Work | CPU each | A second, on one core | Process memory |
| --- | --- | --- | --- |
${row('Ingester: a log through `publishChain`', ingester)}
${row('Worker: a log read, mapped and published', worker)}
${row('Relay: a transfer read from Kafka', reader)}
${row(`Relay: a transfer sent to one of ${figure(CLIENTS)} clients`, push)}

For ${figure(TARGET.clients)} clients that each get ${TARGET.pushesPerSecond} of ${figure(TARGET.recordsPerSecond)} records a second, with no process above ${TARGET.load * 100}% of a core:

| Process | Needed | Basis |
| --- | --- | --- |
| Ingester | ${processes(ingester)} | One keeps up with ${figure(budget / ingester.cpuMicros)} logs a second |
| Worker | ${processes(worker)} | One keeps up with ${figure(budget / worker.cpuMicros)} logs a second |
| Relay | ${relays} | CPU allows ${figure(byCpu)} clients and \`maxClients\` ${figure(RELAY_MAX_CLIENTS)}; ${figure(clientBytes / 1e3)} kB a client, so ${figure((empty.rssBytes + perRelay * clientBytes) / 1e6)} MB a relay |`);
