import { watch } from '@millrace/support';
import { owned } from '@millrace/support/vitest';
import { expect, it } from 'vitest';
import { startWsServer } from '../../fixtures/ws-server.js';
import { createSocket, MillraceError, type Socket } from '../index.js';
import { createClientGroup } from './client-group.js';
import { createSocketPool } from './socket-pool.js';

async function setUp() {
  const { url } = await startWsServer();
  const group = owned(createClientGroup());
  const pool = createSocketPool<{ name: string; socket: Socket }>(group, 'discard');
  const statuses = watch(group.status$);
  return {
    states: () => statuses.values.map(({ state }) => state),
    reached: (state: string) => statuses.until((all) => all.at(-1)?.state === state),
    add: (name: string) => pool.add({ name, socket: createSocket({ url, lingerMs: 0 }) }),
    find: (name: string) => pool.find((member) => member.name === name),
  };
}

it('finds the oldest member that fits, and keeps one that was never used', async () => {
  const { add, find } = await setUp();
  const first = add('a');
  add('a');
  expect(find('a')).toBe(first);
  expect(find('b')).toBeUndefined();
});

it('closes and forgets a socket that has gone idle after use', async () => {
  const { add, find, reached } = await setUp();
  const { socket } = add('a');
  const messages = watch(socket.messages$);
  await reached('open');
  expect(find('a')).toBeDefined();
  messages.subscription.unsubscribe();
  await reached('idle');
  expect(find('a')).toBeUndefined();
  expect(watch(socket.status$).values).toEqual([{ state: 'closed' }]);
});

it('forgets a socket that failed, but shows the failure until another connects', async () => {
  const { add, find, states, reached } = await setUp();
  const { socket } = add('a');
  const connections = watch(socket.connections$);
  const [connection] = await connections.count(1);
  connection!.drop(new MillraceError('UNAUTHORIZED', 'refused'));
  expect(await connections.ended).toMatchObject({ code: 'UNAUTHORIZED' });
  expect(find('a')).toBeUndefined();

  watch(add('b').socket.messages$);
  await reached('open');
  expect(states().slice(-3)).toEqual(['failed', 'connecting', 'open']);
  expect(watch(socket.status$).values).toEqual([{ state: 'closed' }]);
});
