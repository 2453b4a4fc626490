// Log streams while the node behind them changes: by a reconnect, a failover or a `url` function.
import { expect, test } from 'vitest';
import { addressOf, modelChain, otherContracts, type Shape } from '../../fixtures/model-chain.js';
import { limitRanges, onMethod, refuse } from '../../fixtures/model-node.js';
import { held, inVirtualTime, mineSlowly, observe, pass } from '../../fixtures/virtual-time.js';

const { node, client } = inVirtualTime();
const address = addressOf(1);
const OTHERS = otherContracts(30);

test('history survives a reconnect to a node that is behind', async () => {
  const chain = modelChain();
  chain.mine(5000);
  const link = node(chain, { tamper: limitRanges(100, 'block range limit is 100') });
  const { eth } = client(link.ws);
  const logs = observe(eth.logs({ address, from: 1, to: 4000 }));
  while (logs.values.length < 500) await pass(10);

  // For ten seconds, the same URL leads to a node that has only 300 blocks.
  link.quirks.frozen = chain.blocks.slice(0, 300);
  link.cut();
  await pass(10_000);
  link.quirks.frozen = undefined;
  await pass(60_000);
  expect(logs.end).toBe('complete');
  expect(held(logs.values)).toHaveLength(4000);
});

test('an orphaned log is reverted after a shorter branch below the window', async () => {
  let isQuiet = false;
  const chain = modelChain(() => (isQuiet ? [OTHERS] : [[1], OTHERS]));
  chain.mine(20);
  const { eth } = client(node(chain).ws);
  const logs = observe(eth.logs({ address }));
  await pass();
  await mineSlowly(chain, 1, 100);

  // The new branch forks below the stream's first block, and for a while has no log for it.
  isQuiet = true;
  chain.reorg(3, 2);
  await pass();
  await mineSlowly(chain, 5);
  isQuiet = false;
  await mineSlowly(chain, 5);
  expect(logs.end).toBeUndefined();
  expect(held(logs.values)).toEqual(chain.logIds(21, Infinity, [1]));
});

test('a url function that leads to a node with a cap loses nothing', async () => {
  const chain = modelChain();
  chain.mine(9000);
  const uncapped = node(chain);
  const cutsAt100 = onMethod('eth_getLogs', (honest) => honest().slice(0, 100));
  const capped = node(chain, { tamper: cutsAt100 }, 'b');
  let url = uncapped.ws;
  const { eth } = client(() => url);
  const logs = observe(eth.logs({ address, from: 1, to: 8000, concurrency: 1 }));
  while (logs.values.length < 500) await pass(10);

  url = capped.ws;
  uncapped.cut();
  await pass(60_000);
  expect(logs.end).toBe('complete');
  expect(held(logs.values)).toHaveLength(8000);
});

test.each([false, true])(
  'a node that is behind and catches up brings no repeat and no revert (logs first: %s)',
  async (logsFirst) => {
    // Two chains of one shape have the same blocks, so the second stands for a node that is behind.
    const shape: Shape = () => [[1], OTHERS];
    const chain = modelChain(shape);
    const laggingChain = modelChain(shape);
    chain.mine(20);
    laggingChain.mine(17);
    const ahead = node(chain);
    const behind = node(laggingChain, { logsFirst }, 'b');
    const { eth } = client([ahead.ws, behind.ws]);
    const logs = observe(eth.logs({ address }));
    await pass();
    await mineSlowly(chain, 1);
    chain.mine(2);
    await pass(100);

    // The first node goes away while blocks 22 and 23 are still unaudited.
    ahead.state = 'refusing';
    ahead.cut();
    await pass(1000);
    await mineSlowly(laggingChain, 12, 3000);
    const heights = logs.values.map(({ blockNumber }) => blockNumber);
    expect(heights).toEqual([21, 22, 23, 24, 25, 26, 27, 28, 29]);
    expect(logs.values.filter(({ reverted }) => reverted)).toEqual([]);
  },
);

test('a node that fails only eth_getLogs is passed over in time', async () => {
  const chain = modelChain();
  chain.mine(400);
  const outage = () => refuse(-32001, 'Unable to complete request at this time');
  const failing = node(chain, { tamper: onMethod('eth_getLogs', outage) });
  const healthy = node(chain, {}, 'b');
  const { eth } = client([failing.ws, healthy.ws]);

  const logs = observe(eth.logs({ address, from: 1, to: 400 }));
  await pass(60_000);
  expect(logs.end).toBe('complete');
  expect(logs.values).toHaveLength(400);
});
