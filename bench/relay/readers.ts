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
  const patient = { connectTimeoutMs: Infinity, requestTimeoutMs: Infinity };
  const client = createRelayClient({ url, ...patient, heartbeat: false });
  client.notices$.subscribe(() => faults++);
  client.status$.subscribe(({ state }) => state === 'reconnecting' && faults++);
  client.stream('records').subscribe({
    next({ index, value }: any) {
      if (index !== counts[reader]!++ || value >> 70n !== BigInt(index)) faults++;
    },
    error: () => faults++,
  });
});

setInterval(() => process.send?.({ least: Math.min(...counts), faults } satisfies Progress), 20);
process.on('disconnect', () => process.exit());
