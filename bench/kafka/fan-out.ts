// A relay that sends each record in a frame of its own, which is the dearest way.
import { setTimeout as sleep } from 'node:timers/promises';
import { startRelay } from '@millrace/relay';
import { Subject } from 'rxjs';
import { setting, toTransfer, type Transfer } from '../../examples/kafka/shared.js';
import { logAt, printCost, serveRounds } from './rounds.js';

const transfers = new Subject<Transfer>();
const relay = await startRelay({ streams: { transfers } });
console.log(relay.url);
printCost();

await serveRounds(async () => {
  while (relay.stats().subscriptions < Number(setting('CLIENTS'))) await sleep(20);
  for (let index = 0; index < Number(setting('PUSHES')); index++) {
    transfers.next(toTransfer(logAt(1, index)));
    await sleep(5);
  }
  while (relay.stats().bufferedBytes) await sleep(20);
});
