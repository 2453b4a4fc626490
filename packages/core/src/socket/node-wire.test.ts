import { once } from 'node:events';
import type { Socket as Tcp } from 'node:net';
import { watch } from '@millrace/support';
import { owned } from '@millrace/support/vitest';
import { fromEvent, map, mergeMap, type Observable, of, Subject } from 'rxjs';
import { expect, it, vi } from 'vitest';
import type { WebSocket } from 'ws';
import { startWsServer } from '../../fixtures/ws-server.js';
import { boundedConcatMap, createSocket, listConnections, type SocketOptions } from '../index.js';

/** A server whose control frames and TCP stream are in the test's hands. */
async function rawLink(options: Partial<SocketOptions<any>> = {}) {
  const { server, url } = await startWsServer();
  const arrivals$ = (fromEvent(server, 'connection') as Observable<[WebSocket, any]>).pipe(
    map(([peer, request]) => ({ peer, tcp: request.socket as Tcp })),
  );
  const socket = owned(createSocket({ url, retry: { initialDelayMs: 5 }, ...options }));
  const texts$ = arrivals$.pipe(
    mergeMap(({ peer }) => fromEvent(peer, 'message', (event: any) => event.data)),
  );
  return { socket, peers: watch(arrivals$), received: watch(texts$) };
}

it('keeps queued frames for the next connection once the server has begun to close', async () => {
  const greeted = new Subject<void>();
  let handshakes = 0;
  const { socket, peers, received } = await rawLink({
    handshake() {
      handshakes++;
      return handshakes === 1 ? greeted : of(0);
    },
  });
  socket.send('first');
  socket.send('second');
  watch(socket.messages$);
  const [{ tcp }] = (await peers.count(1)) as [any];
  // The client's answer to the close frame is taken from `ws`, which would end TCP on seeing it.
  tcp.removeAllListeners('data').removeAllListeners('end');
  const closeFrameWithCode1001 = Buffer.of(0x88, 2, 0x03, 0xe9);
  tcp.write(closeFrameWithCode1001);
  await once(tcp, 'data');
  greeted.next();
  tcp.end();
  expect(await received.count(2)).toEqual(['first', 'second']);
});

it.each([70, 5000])('survives %i pings during a pause, and answers the last', async (count) => {
  const { socket, peers } = await rawLink();
  const gate = new Subject<never>();
  const handled = watch(
    socket.messages$.pipe(boundedConcatMap((n) => (n ? of(n) : gate), { pauseAt: 1 })),
  );
  const [{ peer, tcp }] = (await peers.count(1)) as [any];
  const pongs$ = new Subject<string>();
  peer.on('pong', (data: Buffer) => pongs$.next(String(data)));
  const pongs = watch(pongs$);
  peer.send('0');
  peer.send('1');
  await vi.waitFor(() => expect(listConnections()[0]?.paused).toBe(true));
  tcp.cork();
  for (let n = 1; n <= count; n++) peer.ping(String(n));
  tcp.uncork();
  gate.complete();
  await pongs.until((all) => all.at(-1) === String(count));
  peer.send('2');
  expect([await handled.count(2), peers.values.length]).toEqual([[1, 2], 1]);
});

it('calls a message in too many fragments LIMIT_EXCEEDED', async () => {
  const { socket, peers } = await rawLink({ retry: { shouldRetry: () => false } });
  const messages = watch(socket.messages$);
  const [{ peer }] = (await peers.count(1)) as [any];
  for (let n = 0; n < 17_000; n++) peer.send('x', { fin: false });
  expect(await messages.ended).toMatchObject({
    code: 'LIMIT_EXCEEDED',
    message: expect.stringContaining('fragments'),
  });
});

it('sends a probe that takes time to make', async () => {
  const heartbeat = { intervalMs: 20, message: () => Promise.resolve({ signed: true }) };
  const { socket, received } = await rawLink({ heartbeat });
  watch(socket.messages$);
  expect((await received.count(1))[0]).toBe('{"signed":true}');
});
