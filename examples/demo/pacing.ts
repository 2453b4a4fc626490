import { setTimeout as sleep } from 'node:timers/promises';
import type { Client, Status } from '@millrace/core';
import { filter, firstValueFrom } from 'rxjs';

export const reaches = ({ status$ }: Client, wanted: Status['state']): Promise<Status> =>
  firstValueFrom(status$.pipe(filter(({ state }) => state === wanted)));

/** Gives a person time to read. Nothing depends on it. */
export const pauseForReader = (): Promise<void> => sleep(process.stdout.isTTY ? 600 : 0);

/** Odd and beyond 2^53, so that any rounding shows in the last digits and in the tally. */
export const amountFor = (serial: number): bigint =>
  BigInt(serial) * 250_000_000_000_000_000n + BigInt(2 * serial - 1);
