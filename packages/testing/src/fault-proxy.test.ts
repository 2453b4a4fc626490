import { once } from 'node:events';
import { connect, createServer } from 'node:net';
import { watch } from '@millrace/support';
import { owned } from '@millrace/support/vitest';
import { fromEvent, map } from 'rxjs';
import { expect, it } from 'vitest';
import { startFaultProxy } from './fault-proxy.js';
import { listen } from './listen.js';

async function echoBehindProxy() {
  const server = createServer((socket) => {
    socket.on('error', () => undefined);
    socket.pipe(socket);
  });
  const echo = owned(await listen(server));
  const proxy = owned(await startFaultProxy({ target: `tcp://127.0.0.1:${echo.port}/path?q=1` }));
  function dial(text: string) {
    const socket = connect(proxy.port, '127.0.0.1').on('error', () => undefined);
    socket.write(text);
    const closed = new Promise((resolve) => socket.on('close', resolve));
    return { socket, closed, chunks: watch(fromEvent(socket, 'data').pipe(map(String))) };
  }
  return { proxy, dial };
}

it('cuts, refuses and restores', async () => {
  const { proxy, dial } = await echoBehindProxy();
  expect(proxy.url).toBe(`tcp://127.0.0.1:${proxy.port}/path?q=1`);
  const first = dial('a');
  await first.chunks.count(1);
  proxy.refuse();
  const refused = dial('b');
  await Promise.all([first.closed, refused.closed]);
  proxy.restore();
  expect(await dial('c').chunks.count(1)).toEqual(['c']);
  expect(refused.chunks.values).toEqual([]);
  expect(proxy.totalLinks()).toBe(3);
  expect(proxy.openLinks()).toBe(1);
});

it('keeps a silenced link open and dead', async () => {
  const { proxy, dial } = await echoBehindProxy();
  const silenced = dial('a');
  await silenced.chunks.count(1);
  proxy.silence();
  proxy.restore();
  silenced.socket.write('b');
  await dial('c').chunks.count(1);
  expect(silenced.chunks.values).toEqual(['a']);
  expect(silenced.socket.destroyed).toBe(false);
});

it('delays both ways, and splits without reordering', async () => {
  const { proxy, dial } = await echoBehindProxy();
  proxy.delay(50);
  const startedAt = performance.now();
  await once(dial('a').socket, 'data');
  expect(performance.now() - startedAt).toBeGreaterThan(90);
  proxy.restore();
  proxy.split(2);
  const text = '0123456789'.repeat(20);
  const chunks = await dial(text).chunks.until((all) => all.join('').length === text.length);
  expect(chunks.join('')).toBe(text);
  expect(chunks.length).toBeGreaterThan(10);
});
