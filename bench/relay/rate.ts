// Usage: node --import tsx rate.ts [clients] [records] [rounds]
// The relay beside a plain `ws` broadcast loop, in turn, to the same kind of reader.
import { fork } from 'node:child_process';
import { once } from 'node:events';
import type { AddressInfo } from 'node:net';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { Subject } from 'rxjs';
import { WebSocketServer } from 'ws';
import { startRelay } from '@millrace/relay';
import { median, print } from '../harness.js';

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
  const startedAt = performance.now();
  const cpuAtStart = process.cpuUsage();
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

for (const recordsPerTurn of [1, 10]) {
  const runs = [];
  for (let round = 0; round < rounds; round++) {
    const plain = await measure('plain', recordsPerTurn);
    runs.push({ plain, relay: await measure('relay', recordsPerTurn) });
  }
  const rate = median(runs.map(({ relay, plain }) => relay.perSecond / plain.perSecond));
  const cpu = median(runs.map(({ relay, plain }) => relay.cpuMicros / plain.cpuMicros));
  const bare = Math.round(median(runs.map(({ plain }) => plain.perSecond)));
  print(
    `${clients} clients, bursts of ${recordsPerTurn}, rate against a ws loop`,
    `${rate.toFixed(2)}  (bare ${bare} a second; ${cpu.toFixed(2)} times its CPU)`,
  );
}
