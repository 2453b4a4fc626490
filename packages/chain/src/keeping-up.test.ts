import type { Notice } from '@millrace/core';
import { watch } from '@millrace/support';
import { afterEach, beforeEach, expect, test, vi } from 'vitest';
import { fakeChain, idsAfter } from '../fixtures/chain.js';
import { followChain } from './index.js';

beforeEach(() => vi.useFakeTimers());
afterEach(() => vi.useRealTimers());

const pass = (ms = 1000) => vi.advanceTimersByTimeAsync(ms);

async function follow(chain: ReturnType<typeof fakeChain>, from?: number) {
  const infos: string[] = [];
  function notify({ type, message }: Notice) {
    if (type === 'info') infos.push(message);
  }
  const { values } = watch(followChain(chain.ranged, { from, notify }));
  await pass();
  return { values, infos };
}

test('a catch-up reaches the head of a chain whose blocks come faster than a range', async () => {
  const chain = fakeChain();
  chain.server.latencyMs = () => 75;
  chain.mine(200);
  const { values } = await follow(chain, 0);
  for (let block = 0; block < 240; block++) {
    chain.mine();
    await pass(250);
  }
  expect(chain.blocks.length - 1 - values.at(-1)!.height).toBe(0);
  expect(idsAfter(values)).toEqual(chain.ids(0));
});

test('a server that falls back among the announced blocks is said to be behind, once', async () => {
  const chain = fakeChain();
  const { values, infos } = await follow(chain);
  chain.mine(10);
  await pass();
  chain.server.lagging = chain.blocks.slice(0, 5);
  chain.reconnect();
  const before = chain.server.lookups;
  await pass(60_000);
  expect(infos).toEqual(['the server is at block 4, behind 10']);
  expect(chain.server.lookups - before).toBeLessThan(6);
  chain.server.lagging = undefined;
  chain.mine();
  await pass();
  expect(values.map(({ id }) => id)).toEqual(chain.ids(1));
});

test('a head lookup that an announcement overtakes is no sign of lag', async () => {
  const chain = fakeChain();
  const { infos } = await follow(chain);
  chain.server.latencyMs = () => 100;
  chain.reconnect();
  await pass(150);
  chain.mine();
  await pass();
  expect(infos).toEqual([]);
});

test('a first height far beyond the head, as on the wrong network, is not awaited in silence', async () => {
  const { infos } = await follow(fakeChain(), 19_000_000);
  expect(infos).toEqual(['the server is at block 0, behind 18999999']);
});
