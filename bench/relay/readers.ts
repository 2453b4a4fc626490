// The reading clients of the load run, in a process of their own.
import { createRelayClient } from '@millrace/relay/client';

export interface Progress {
  /** The fewest records that any reader has had. */
  readonly least: number;
  /** Records out of order or changed, notices, errors and reconnects. */
  readonly faults: number;
}

const [url, readers] = process.argv.slice(2) as [string, string];
const counts = new Array<number>(Number(readers)).fill(0);
let faults = 0;

counts.forEach((_, reader) => {
  let received = 0;
  const patient = { connectTimeoutMs: Infinity, requestTimeoutMs: Infinity };
  const client = createRelayClient({ url, ...patient, heartbeat: false });
  client.notices$.subscribe(() => faults++);
  client.status$.subscribe(({ state }) => {
    if (state === 'reconnecting') faults++;
  });
  client.stream('records').subscribe({
    next(record) {
      const { index, value } = record as { index: number; value: bigint };
      if (index !== received || value >> 70n !== BigInt(index)) faults++;
      received++;
      counts[reader] = received;
    },
    error: () => faults++,
  });
});

setInterval(() => process.send?.({ least: Math.min(...counts), faults } satisfies Progress), 20);
process.on('disconnect', () => process.exit());
