import { setTimeout as sleep } from 'node:timers/promises';
import type { Client, Status } from '@millrace/core';
import { filter, firstValueFrom } from 'rxjs';

/** Registers a server or client, to be closed when its part of the demo ends. */
export type Own = <T extends { close: () => unknown }>(resource: T) => T;

export async function withResources<T>(run: (own: Own) => Promise<T>): Promise<T> {
  const resources: { close: () => unknown }[] = [];
  try {
    return await run((resource) => {
      resources.unshift(resource);
      return resource;
    });
  } finally {
    for (const resource of resources) await resource.close();
  }
}

export const reaches = ({ status$ }: Client, wanted: Status['state']): Promise<Status> =>
  firstValueFrom(status$.pipe(filter(({ state }) => state === wanted)));

/** Gives a person time to read. Nothing depends on it. */
export const beat = (): Promise<void> => sleep(process.stdout.isTTY ? 600 : 0);

/** Odd and beyond 2^53, so that any rounding shows in the last digits and in the tally. */
export const amountFor = (serial: number): bigint =>
  BigInt(serial) * 250_000_000_000_000_000n + BigInt(2 * serial - 1);
