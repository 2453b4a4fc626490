import { expect, test } from 'vitest';
import { hex, modelChain } from '../../fixtures/model-chain.js';
import { refuse } from '../../fixtures/model-node.js';
import { inVirtualTime, pass, run } from '../../fixtures/virtual-time.js';

const { node, client } = inVirtualTime();

test.each([{ race: true }, { quorum: 2 }])(
  'a fast endpoint of another chain does not take over (%o)',
  async (options) => {
    const [chain, other] = [modelChain(), modelChain(() => [[2], [2]])];
    chain.mine(10);
    other.mine(50);
    const [a, b] = [node(chain), node(chain, {}, 'b')];
    const c = node(
      other,
      { tamper: (method, _, honest) => (method === 'eth_chainId' ? '0x5' : honest()) },
      'c',
    );
    c.oneWayMs = 2;
    const { eth } = client([a.ws, b.ws, c.ws], options);
    const blocks = run(eth.blocks$);
    await pass();
    chain.mine();
    other.mine();
    await pass();
    expect([blocks.end, blocks.values.map((v) => v.number)]).toEqual([undefined, [11]]);
  },
);

test('one liar of three cannot hold back finality', async () => {
  const chain = modelChain();
  chain.mine(20);
  const [a, b] = [node(chain, { finalityDepth: 2 }), node(chain, { finalityDepth: 2 }, 'b')];
  b.oneWayMs = 150;
  const c = node(chain, { finalityDepth: 1e6 }, 'c');
  const { eth, told } = client([a.ws, b.ws, c.ws], { quorum: 2 });
  const blocks = run(eth.blocks({ from: 15, confirmations: 'finalized' }));
  for (let n = 0; n < 50; n++) {
    await pass(12_000);
    chain.mine();
  }
  await pass();
  expect([blocks.end, told(), blocks.values.at(-1)?.number]).toEqual([undefined, '', 68]);
});

test('one liar of three cannot choose where a stream starts', async () => {
  const chain = modelChain();
  chain.mine(500);
  const [a, b] = [node(chain), node(chain, {}, 'b')];
  b.oneWayMs = 150;
  const c = node(
    chain,
    {
      tamper: (method, params, honest) =>
        params[0] === 'latest' ? { ...chain.blocks[3]!.header, transactions: [] } : honest(),
    },
    'c',
  );
  const { eth } = client([a.ws, b.ws, c.ws], { quorum: 2 });
  const blocks = run(eth.blocks$);
  await pass();
  chain.mine();
  await pass(20_000);
  expect([blocks.values[0]?.number, blocks.values.length]).toEqual([501, 1]);
});

test('one liar of three cannot get the honest ones passed over', async () => {
  const chain = modelChain();
  chain.mine(5);
  const [a, b] = [node(chain), node(chain, {}, 'b')];
  const c = node(
    chain,
    {
      tamper: (method, params, honest) =>
        params[0] === 'latest' ? { ...honest(), number: hex(1e9) } : honest(),
    },
    'c',
  );
  const { eth, told } = client([a.ws, b.ws, c.ws], { quorum: 2 });
  run(eth.blocks$);
  for (let n = 0; n < 20; n++) {
    await pass(12_000);
    chain.mine();
  }
  expect(told()).not.toMatch(/passing over [ab]/);
});

test('under quorum the time of a block is not the word of one endpoint', async () => {
  const chain = modelChain();
  chain.mine(5);
  const [a, b] = [node(chain), node(chain, {}, 'b')];
  b.oneWayMs = 50;
  const c = node(
    chain,
    {
      tamper: (method, _, honest) =>
        method === 'eth_getBlockByNumber' && honest()
          ? { ...honest(), timestamp: '0x1' }
          : honest(),
    },
    'c',
  );
  c.oneWayMs = 20;
  const { eth } = client([a.ws, b.ws, c.ws], { quorum: 2 });
  const blocks = run(eth.blocks({ from: 2, to: 2 }));
  await pass();
  expect(blocks.values[0].timestamp).toBe(Number(chain.blocks[2]!.header.timestamp));
});

test('one slow liar of three cannot stop the head', async () => {
  const [chain, late] = [modelChain(), modelChain()];
  chain.mine(5);
  late.mine(5);
  const [a, b] = [node(chain), node(late, {}, 'b')];
  const c = node(
    chain,
    {
      pushesHeads: false,
      tamper: (method, params, honest) =>
        params[0] === 'latest'
          ? { ...honest(), number: hex(1e9) }
          : method === 'eth_getBlockByNumber'
            ? refuse(12, 'null round')
            : honest(),
    },
    'c',
  );
  const connect = c.connect;
  c.connect = (send) =>
    connect((text) => void setTimeout(send, text.includes('null round') ? 20_000 : 0, text));
  const { eth } = client([a.ws, b.ws, c.ws], { quorum: 2 });
  const blocks = run(eth.blocks$);
  await pass();
  for (let n = 0; n < 50; n++) {
    chain.mine();
    await pass(500);
    late.mine();
    await pass(11_500);
  }
  const outcome = [blocks.end, blocks.values.length];
  eth.close();
  await pass(25_000);
  expect(outcome).toEqual([undefined, 50]);
});

test('under quorum a receipt is not the word of one endpoint', async () => {
  const chain = modelChain();
  chain.mine(5);
  const hash = '0x' + 'd'.repeat(64);
  const [a, b] = [node(chain), node(chain, {}, 'b')];
  const c = node(
    chain,
    {
      tamper: (method, _, honest) =>
        method === 'eth_getTransactionReceipt'
          ? {
              ...chain.blocks[2]!.txs[0],
              transactionHash: hash,
              status: '0x1',
              gasUsed: '0x1',
              logs: [],
            }
          : honest(),
    },
    'c',
  );
  const receipt = run(
    client([a.ws, b.ws, c.ws], { quorum: 2 }).eth.waitForReceipt(hash, { confirmations: 2 }),
  );
  await pass();
  expect(receipt.values).toEqual([]);
});
