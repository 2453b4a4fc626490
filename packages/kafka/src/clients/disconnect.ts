import { firstValueFrom, race, timer } from 'rxjs';
import type { Connectable } from './driver.js';

/** Confluent's consumer can wait for ever for a coordinator that no longer lets it in. */
const DISCONNECT_TIMEOUT_MS = 10_000;

/** Never rejects, since a connection that cannot be closed politely is gone already. */
export async function disconnect(...connections: Pick<Connectable, 'disconnect'>[]): Promise<void> {
  const closed = Promise.allSettled(connections.map(async (connection) => connection.disconnect()));
  await firstValueFrom(race(closed, timer(DISCONNECT_TIMEOUT_MS)));
}
