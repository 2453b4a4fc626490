import { watch } from '@millrace/support';
import { owned } from '@millrace/support/vitest';
import { startSignalRSimulator } from '@millrace/testing';
import { expect, test } from 'vitest';
import { createSignalR } from './index.js';

test('a stream that returns gets no push from before its leaving, which a hole would follow', async () => {
  let serial = 0;
  function tick() {
    serial++;
    server.push('tick', [serial], 'ticks');
  }
  const server = owned(
    await startSignalRSimulator({
      methods: {
        Join(_, { join }) {
          join('ticks');
          tick();
        },
        Leave(_, { leave }) {
          tick();
          leave('ticks');
          tick();
        },
      },
    }),
  );
  const hub = owned(createSignalR({ url: server.url, hub: 'Feed' }));
  const calls = { subscribe: { method: 'Join' }, unsubscribe: { method: 'Leave' } };
  const first = watch(hub.stream('tick', calls));
  await first.count(1);
  first.subscription.unsubscribe();
  // Tick 2 is still on its way, and tick 3 went to a group that the client had left.
  expect(await watch(hub.stream('tick', calls)).count(1)).toEqual([[4]]);
});
