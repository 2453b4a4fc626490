import { setTimeout as sleep } from 'node:timers/promises';
import { board } from './board.js';
import { startServers } from './servers.js';

const STEPS = 8;
const CUT_AT = 4;

const servers = await startServers();
const subscription = board(servers.urls).subscribe(({ source, text }) =>
  console.log(source.padEnd(9), text),
);

for (let step = 1; step <= STEPS; step++) {
  await sleep(500);
  if (step === CUT_AT) {
    console.log('--- cutting all four sockets ---');
    servers.cut();
  }
  servers.step();
}

await sleep(500);
subscription.unsubscribe();
await servers.close();
