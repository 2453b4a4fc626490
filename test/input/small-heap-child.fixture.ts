// Runs under a 256 MB heap. For each job it uses one client, and reports the first thing it is told.
import { createSocket, type Frame, frameText, inflate, parseJson } from '@millrace/core';
import * as c from '@millrace/core/codecs';
import { catchError, EMPTY, filter, firstValueFrom, map, merge, type Observable, of } from 'rxjs';

import { CLIENTS, type Entry, KEY } from './clients.fixture.js';

const socketWith = (options: object, use = CLIENTS.socket.use): Entry => ({
  ...CLIENTS.socket,
  create: (given) => createSocket({ ...given, ...options }),
  use,
});

const VARIANTS = {
  ...CLIENTS,
  inflate: socketWith({ parse: (frame: Frame) => frame }, (it) =>
    it.messages$.pipe(
      inflate(),
      map((bytes: Uint8Array) => parseJson(frameText(bytes))),
    ),
  ),
  amount: socketWith({ codec: c.amount }),
  amounts: socketWith({ codec: c.array(c.amount) }),
  traced: socketWith({ trace: () => undefined, parse: (frame: Frame) => frame.length }),
  'kdb CSV': {
    ...CLIENTS['kdb HTTP'],
    create: (given) => CLIENTS['kdb HTTP'].create({ ...given, format: 'csv' }),
  },
} satisfies Record<string, Entry>;

export type Variant = keyof typeof VARIANTS;

// A request that is cut off says so, and gives the reason as its cause.
const told = (error: any): string =>
  error.code === 'DISCONNECTED' && error.cause
    ? told(error.cause)
    : `${error.code}: ${error.message}`;

async function run({ name, url }: { name: Variant; url: string }) {
  const { create, options, use } = VARIANTS[name];
  const client = create(options(url, KEY));
  const [status$, notices$]: Observable<any>[] = [client.status$, client.notices$];
  const before = process.cpuUsage();
  const outcome = await firstValueFrom(
    merge(
      (status$ ?? EMPTY).pipe(
        filter(({ error }) => error),
        map(({ error }) => told(error)),
      ),
      (notices$ ?? EMPTY).pipe(
        filter(({ type }) => type === 'bad-frame'),
        map(({ message }) => `bad-frame: ${message}`),
      ),
      use(client).pipe(
        map(() => 'a value'),
        catchError((error: unknown) => of(told(error))),
      ),
    ),
  );
  client.close();
  const { user, system } = process.cpuUsage(before);
  return { outcome, cpuMs: Math.round((user + system) / 1000) };
}

process.on('message', (job: any) => void run(job).then((result) => process.send!(result)));
process.on('disconnect', () => process.exit());
