// Many relay clients. Prints a line once they exist, and another when all have had a round.
import { createRelayClient } from '@millrace/relay/client';
import { setting } from '../../examples/kafka/shared.js';

const clients = Number(setting('CLIENTS'));
const perRound = clients * Number(setting('PUSHES'));
let received = 0;

for (let count = 0; count < clients; count++) {
  const patient = { heartbeat: false, connectTimeoutMs: 120_000, onGap: 'error' } as const;
  createRelayClient({ url: setting('RELAY_URL'), ...patient })
    .stream('transfers')
    .subscribe(() => {
      received++;
      if (received % perRound === 0) console.log(received);
    });
}
console.log('started');
