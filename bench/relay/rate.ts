// Usage: node --import tsx rate.ts [clients] [records] [rounds]
// The relay beside a plain `ws` broadcast loop, in turn, to the same kind of reader.
import { fork } from 'node:child_process';
import { once } from 'node:events';
import type { AddressInfo } from 'node:net';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { Subject } from 'rxjs';
import { WebSocketServer } from 'ws';
import { startRelay } from '@millrace/relay';

const [clients = 1000, records = 200, rounds = 5] = process.argv.slice(2).map(Number);
const padding = 'x'.repeat(540);

const servers = {
  async relay() {
    const source = new Subject<object>();
    const { url, close } = await startRelay({ streams: { records: source } });
    return { url, close, publish: (record: object) => source.next(record) };
  },
  async plain() {
    const server = new WebSocketServer({ host: '127.0.0.1', port: 0, backlog: clients });
    await once(server, 'listening');
    return {
      url: `ws://127.0.0.1:${(server.address() as AddressInfo).port}`,
      close: () => new Promise((closed) => server.close(closed)),
      publish(record: object) {
        // The loop at its best: serialised and encoded once.
        const bytes = Buffer.from(JSON.stringify(record));
        for (const client of server.clients) client.send(bytes, { binary: false });
      },
    };
  },
};

async function measure(kind: keyof typeof servers, recordsPerTurn: number) {
  const server = await servers[kind]();
  const script = new URL('counters.ts', import.meta.url);
  const readers = fork(script, [kind, server.url, `${clients}`, `${records}`]);
  await once(readers, 'message');
  const received = once(readers, 'message');
  const [startedAt, cpuAtStart] = [performance.now(), process.cpuUsage()];
  for (let index = 1; index <= records; index++) {
    server.publish({ index, value: `${index}000000000000000000`, padding });
    if (index % recordsPerTurn === 0) await nextTurn();
  }
  await received;
  const seconds = (performance.now() - startedAt) / 1000;
  const { user, system } = process.cpuUsage(cpuAtStart);
  readers.disconnect();
  await once(readers, 'exit');
  await server.close();
  const deliveries = clients * records;
  return { perSecond: deliveries / seconds, cpuMicros: (user + system) / deliveries };
}

function median(values: number[]) {
  return Number(values.toSorted((a, b) => a - b)[values.length >> 1]!.toPrecision(3));
}

for (const recordsPerTurn of [1, 10]) {
  const runs = [];
  for (let round = 0; round < rounds; round++) {
    const plain = await measure('plain', recordsPerTurn);
    runs.push({ plain, relay: await measure('relay', recordsPerTurn) });
  }
  const report = {
    ...{ clients, records, recordsPerTurn },
    relayPerSecond: median(runs.map(({ relay }) => relay.perSecond)),
    plainPerSecond: median(runs.map(({ plain }) => plain.perSecond)),
    rateRatio: median(runs.map(({ relay, plain }) => relay.perSecond / plain.perSecond)),
    serverCpuRatio: median(runs.map(({ relay, plain }) => relay.cpuMicros / plain.cpuMicros)),
  };
  process.stdout.write(`${JSON.stringify(report)}\n`);
}
