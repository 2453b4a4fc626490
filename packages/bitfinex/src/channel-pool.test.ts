import { watch } from '@millrace/support';
import { firstValueFrom, retry } from 'rxjs';
import { expect, test } from 'vitest';
import { BTC, ETH, scripted, simulated } from '../fixtures/bitfinex.js';

/** The client does not retry after this greeting, so it fails the socket. */
const OLD_VERSION = JSON.stringify({ event: 'info', version: 1.1 });

function socketNumbers() {
  const numbers = new Set<number>();
  return { numbers, trace: ({ socket }: { socket: number }) => void numbers.add(socket) };
}

test('a socket keeps its number in traces after it has been idle', async () => {
  const { numbers, trace } = socketNumbers();
  const { client, proxy, statuses } = await simulated({ lingerMs: 0, trace });
  await firstValueFrom(client.book(BTC));
  await statuses.until((all) => all.at(-1)?.state === 'idle');
  await firstValueFrom(client.book(BTC));
  expect(proxy.totalLinks()).toBe(2);
  expect(numbers.size).toBe(1);
});

test('a socket keeps its number in traces after it has failed', async () => {
  const { numbers, trace } = socketNumbers();
  const { client, asked } = await scripted({ trace });
  watch(client.ticker(BTC).pipe(retry(1)));
  const first = await asked('subscribe');
  first.peer.send(OLD_VERSION);
  const second = await asked('subscribe', 2);
  expect(second.peer).not.toBe(first.peer);
  expect(numbers.size).toBe(1);
});

test('a stream gets the error of its socket although another stream retries at once', async () => {
  const { client, asked } = await scripted();
  watch(client.ticker(BTC).pipe(retry(1)));
  const other = watch(client.ticker(ETH));
  const { peer } = await asked('subscribe', 2);
  peer.send(OLD_VERSION);
  expect(await other.ended).toMatchObject({ code: 'UNSUPPORTED' });
});

test('the next subscriber clears a failure, although another socket has room for it', async () => {
  const { client, asked, statuses } = await scripted({ lingerMs: 0 });
  const onFirstSocket = watch(client.ticker(BTC));
  const { peer } = await asked('subscribe');
  const onSecondSocket = watch(client.ticker(BTC, { onGap: 'error' }));
  await asked('subscribe', 2);
  peer.send(OLD_VERSION);
  await onFirstSocket.ended;

  const next = watch(client.ticker(ETH));
  await asked('subscribe', 3);
  next.subscription.unsubscribe();
  onSecondSocket.subscription.unsubscribe();
  await statuses.until((all) => all.at(-1)?.state !== 'open');
  expect(statuses.values.at(-1)).toEqual({ state: 'idle' });
});
