import { expect, test } from 'vitest';
import { addressOf, modelChain, type Shape } from '../../fixtures/model-chain.js';
import { refuse } from '../../fixtures/model-node.js';
import { held, inVirtualTime, pass, run } from '../../fixtures/virtual-time.js';

const { node, client } = inVirtualTime();
const address = addressOf(1);
/** Other contracts, whose logs make a block too large to be fetched whole for a check. */
const NOISE = Array.from({ length: 30 }, (_, at) => 100 + at);

test('history survives a reconnect to a node that is behind', async () => {
  const chain = modelChain();
  chain.mine(5000);
  const link = node(chain, {
    tamper: (method, [query], honest) =>
      method === 'eth_getLogs' && Number(query.toBlock) - Number(query.fromBlock) >= 100
        ? refuse(-32000, 'block range limit is 100')
        : honest(),
  });
  const { eth } = client(link.ws);
  const logs = run(eth.logs({ address, from: 1, to: 4000 }));
  while (logs.values.length < 500) await pass(10);
  link.quirks.frozen = chain.blocks.slice(0, 300);
  link.cut();
  await pass(10_000);
  link.quirks.frozen = undefined;
  await pass(60_000);
  expect([logs.end, held(logs.values).length]).toEqual(['complete', 4000]);
});

test('an orphaned log is reverted after a shorter branch below the window', async () => {
  let isQuiet = false;
  const chain = modelChain(() => (isQuiet ? [NOISE] : [[1], NOISE]));
  chain.mine(20);
  const link = node(chain);
  const { eth } = client(link.ws);
  const logs = run(eth.logs({ address }));
  await pass();
  chain.mine();
  await pass(100);
  isQuiet = true;
  chain.reorg(3, 2);
  await pass();
  for (let n = 0; n < 5; n++) {
    chain.mine();
    await pass();
  }
  isQuiet = false;
  for (let n = 0; n < 5; n++) {
    chain.mine();
    await pass();
  }
  expect([logs.end, held(logs.values).map(Number)]).toEqual([
    undefined,
    chain.logIds(21, Infinity, [1]).map(Number),
  ]);
});

test('a url function that leads to a node with a cap loses nothing', async () => {
  const chain = modelChain();
  chain.mine(9000);
  const a = node(chain);
  const b = node(
    chain,
    {
      tamper: (method, _, honest) => (method === 'eth_getLogs' ? honest().slice(0, 100) : honest()),
    },
    'b',
  );
  let url = a.ws;
  const { eth } = client(() => url);
  const logs = run(eth.logs({ address, from: 1, to: 8000, concurrency: 1 }));
  while (logs.values.length < 500) await pass(10);
  url = b.ws;
  a.cut();
  await pass(60_000);
  expect([logs.end, held(logs.values).length]).toEqual(['complete', 8000]);
});

test.each([false, true])(
  'a node that is behind and catches up brings no repeat and no revert (logs first: %s)',
  async (logsFirst) => {
    const shape: Shape = () => [[1], NOISE];
    const [chain, resynced] = [modelChain(shape), modelChain(shape)];
    chain.mine(20);
    resynced.mine(17);
    const [a, b] = [node(chain), node(resynced, { logsFirst }, 'b')];
    const { eth } = client([a.ws, b.ws]);
    const logs = run(eth.logs({ address }));
    await pass();
    chain.mine();
    await pass();
    chain.mine(2);
    await pass(100);
    a.state = 'refusing';
    a.cut();
    await pass(1000);
    for (let n = 0; n < 12; n++) {
      resynced.mine();
      await pass(3000);
    }
    expect(logs.values.map((v) => (v.reverted ? '-' : '') + String(v.blockNumber)).join()).toBe(
      '21,22,23,24,25,26,27,28,29',
    );
  },
);

test('a node that does not answer one read is passed over in time', async () => {
  const chain = modelChain();
  chain.mine(400);
  const a = node(chain, {
    tamper: (method, _, honest) =>
      method === 'eth_getLogs'
        ? refuse(-32001, 'Unable to complete request at this time')
        : honest(),
  });
  const b = node(chain, {}, 'b');
  const logs = run(client([a.ws, b.ws]).eth.logs({ address, from: 1, to: 400 }));
  await pass(60_000);
  expect([logs.end, logs.values.length]).toEqual(['complete', 400]);
});
