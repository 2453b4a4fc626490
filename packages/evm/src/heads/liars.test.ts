// One endpoint of three lies, and must not sway a client that listens to them all.
import { expect, test } from 'vitest';
import { hex, modelChain, type ModelChain } from '../../fixtures/model-chain.js';
import { onLatest, onMethod, type Quirks, refuse, type Tamper } from '../../fixtures/model-node.js';
import { delayFrames } from '../../fixtures/virtual-network.js';
import { inVirtualTime, observe, pass } from '../../fixtures/virtual-time.js';

const { node, client } = inVirtualTime();
const BLOCK_MS = 12_000;
const claimsFarHead = onLatest((honest) => ({ ...honest(), number: hex(1e9) }));

function chainOfHeight(height: number) {
  const chain = modelChain();
  chain.mine(height);
  return chain;
}

/** A client with a quorum of two, for the honest nodes a and b and the liar c. */
function withLiar(chain: ModelChain, lies: Quirks, honestQuirks: Quirks = {}) {
  const a = node(chain, honestQuirks);
  const b = node(chain, honestQuirks, 'b');
  const liar = node(chain, lies, 'c');
  return { b, liar, ...client([a.ws, b.ws, liar.ws], { quorum: 2 }) };
}

async function waitAndMine(chain: ModelChain, count: number) {
  for (let mined = 0; mined < count; mined++) {
    await pass(BLOCK_MS);
    chain.mine();
  }
}

test.each([{ race: true }, { quorum: 2 }])(
  'a fast endpoint of another chain does not take over (%o)',
  async (options) => {
    const chain = chainOfHeight(10);
    const otherChain = modelChain(() => [[2], [2]]);
    otherChain.mine(50);
    const a = node(chain);
    const b = node(chain, {}, 'b');
    const stranger = node(otherChain, { tamper: onMethod('eth_chainId', () => '0x5') }, 'c');
    stranger.oneWayMs = 2;
    const { eth } = client([a.ws, b.ws, stranger.ws], options);
    const blocks = observe(eth.blocks$);
    await pass();

    chain.mine();
    otherChain.mine();
    await pass();
    expect(blocks.end).toBeUndefined();
    expect(blocks.values.map(({ number }) => number)).toEqual([11]);
  },
);

test('one liar of three cannot hold back finality', async () => {
  const chain = chainOfHeight(20);
  const { b, eth, infoText } = withLiar(chain, { finalityDepth: 1e6 }, { finalityDepth: 2 });
  // The liar is among the first two to answer.
  b.oneWayMs = 150;
  const blocks = observe(eth.blocks({ from: 15, confirmations: 'finalized' }));

  await waitAndMine(chain, 50);
  await pass();
  expect(blocks.end).toBeUndefined();
  expect(infoText()).toBe('');
  expect(blocks.values.at(-1)?.number).toBe(68);
});

test('one liar of three cannot choose where a stream starts', async () => {
  const chain = chainOfHeight(500);
  const claimsOldHead = onLatest(() => ({ ...chain.blocks[3]!.header, transactions: [] }));
  const { b, eth } = withLiar(chain, { tamper: claimsOldHead });
  b.oneWayMs = 150;
  const blocks = observe(eth.blocks$);
  await pass();

  chain.mine();
  await pass(20_000);
  expect(blocks.values.map(({ number }) => number)).toEqual([501]);
});

test('one liar of three cannot get the honest ones passed over', async () => {
  const chain = chainOfHeight(5);
  const { eth, infoText } = withLiar(chain, { tamper: claimsFarHead });
  observe(eth.blocks$);

  await waitAndMine(chain, 20);
  expect(infoText()).not.toMatch(/passing over [ab]/);
});

test('under quorum the time of a block is not the word of one endpoint', async () => {
  const chain = chainOfHeight(5);
  const backdates = onMethod('eth_getBlockByNumber', (honest) => {
    const block = honest();
    return block && { ...block, timestamp: '0x1' };
  });
  const { b, liar, eth } = withLiar(chain, { tamper: backdates });
  // The liar answers second, so its answer would complete a quorum that compared only hashes.
  liar.oneWayMs = 20;
  b.oneWayMs = 50;

  const blocks = observe(eth.blocks({ from: 2, to: 2 }));
  await pass();
  expect(blocks.values[0].timestamp).toBe(Number(chain.blocks[2]!.header.timestamp));
});

test('one slow liar of three cannot stop the head', async () => {
  // The two chains have the same blocks, and the second gets each half a second later.
  const chain = chainOfHeight(5);
  const lateChain = chainOfHeight(5);
  const a = node(chain);
  const b = node(lateChain, {}, 'b');
  // The liar claims a far head, and says slowly of every height below it that it was skipped.
  const tamper: Tamper = (method, params, honest) => {
    const asksForHeight = method === 'eth_getBlockByNumber' && params[0] !== 'latest';
    return asksForHeight ? refuse(12, 'null round') : claimsFarHead(method, params, honest);
  };
  const liar = node(chain, { pushesHeads: false, tamper }, 'c');
  delayFrames(liar, 'null round', 20_000);
  const { eth } = client([a.ws, b.ws, liar.ws], { quorum: 2 });
  const blocks = observe(eth.blocks$);
  await pass();

  for (let mined = 0; mined < 50; mined++) {
    chain.mine();
    await pass(500);
    lateChain.mine();
    await pass(BLOCK_MS - 500);
  }
  expect(blocks.end).toBeUndefined();
  expect(blocks.values).toHaveLength(50);

  // The liar's last frames must arrive before the test is checked for timers that are left.
  eth.close();
  await pass(25_000);
});

test('under quorum a receipt is not the word of one endpoint', async () => {
  const chain = chainOfHeight(5);
  const hash = `0x${'d'.repeat(64)}`;
  const invented = {
    ...chain.blocks[2]!.txs[0],
    transactionHash: hash,
    status: '0x1',
    gasUsed: '0x1',
    logs: [],
  };
  const { eth } = withLiar(chain, {
    tamper: onMethod('eth_getTransactionReceipt', () => invented),
  });

  const receipt = observe(eth.waitForReceipt(hash, { confirmations: 2 }));
  await pass();
  expect(receipt.values).toEqual([]);
});
