import { watch } from '@millrace/support';
import { describe, expect, test } from 'vitest';
import { modelChain, type ModelChain } from '../../fixtures/model-chain.js';
import { type Quirks, refuse } from '../../fixtures/model-node.js';
import { held, idOf, inVirtualTime, pass } from '../../fixtures/virtual-time.js';

const { node, client } = inVirtualTime();

const OUTAGE: Quirks['tamper'] = () => refuse(-32001, 'Unable to complete request at this time');

async function mineFor(chain: ModelChain, seconds: number, blockSeconds = 12) {
  for (let passed = 0; passed < seconds; passed += blockSeconds) {
    chain.mine();
    await pass(blockSeconds * 1000);
  }
}

function endpoints(count: number, history = 0) {
  const chain = modelChain();
  chain.mine(history);
  const links = ['a', 'b', 'c'].slice(0, count).map((name) => node(chain, {}, name));
  return { chain, links, a: links[0]!, b: links[1]!, c: links[2]!, url: links.map(({ ws }) => ws) };
}

describe('polling', () => {
  test('takes the place of a subscription that is refused, with a notice', async () => {
    const { chain, a } = endpoints(1);
    a.quirks.tamper = (method, _, honest) =>
      method === 'eth_subscribe' ? refuse(-32601, 'Unsupported JSON-RPC method') : honest();
    const { eth, noticed } = client(a.ws);
    const streams = [watch<any>(eth.blocks$), watch<any>(eth.logs())];
    await pass();
    await mineFor(chain, 120, 2);
    expect(streams.map(({ values }) => values.map(idOf))).toEqual([
      chain.blockIds(1),
      chain.logIds(),
    ]);
    expect(noticed('info')).toMatchObject([
      { message: expect.stringMatching(/polling a.test.*Unsupported JSON-RPC/) },
    ]);
  });

  test.each([
    [12, 800],
    [2, 250],
    [0.5, 150],
  ])(
    'learns a pace of %d s, and then needs few calls to be within %d ms',
    async (blockSeconds, withinMs) => {
      const { chain, a } = endpoints(1);
      const blocks = watch(client(a.http, { over: 'http' }).eth.blocks$);
      await pass(300);
      await mineFor(chain, 20 * blockSeconds, blockSeconds);
      a.calls.length = 0;
      for (let block = 0; block < 20; block++) {
        chain.mine();
        await pass(withinMs);
        expect(blocks.values.at(-1)!.number).toBe(chain.height());
        await pass(blockSeconds * 1000 - withinMs);
      }
      expect(a.calls.length / 20).toBeLessThan(4);
    },
  );
});

describe('an endpoint that stops syncing, and still answers,', () => {
  test.each(['ws', 'http'] as const)(
    'is left for one that is ahead, and returned to later (%s)',
    async (over) => {
      const { chain, a, b } = endpoints(2);
      a.upgrades = over === 'ws';
      const { eth, infoText } = client([a[over], b.ws]);
      const logs = watch(eth.logs());
      await pass();
      await mineFor(chain, 24);
      a.quirks.frozen = [...chain.blocks];
      await mineFor(chain, 36);
      expect(logs.values.map(idOf)).toEqual(chain.logIds());
      expect(infoText()).toMatch(/passing over a.test, which has stopped syncing/);

      a.quirks.frozen = undefined;
      await mineFor(chain, 120);
      expect(infoText()).toMatch(/a.test is in use again/);
      b.calls.length = 0;
      await mineFor(chain, 120);
      expect(logs.values.map(idOf)).toEqual(chain.logIds());
      expect(b.count('eth_getLogs')).toBe(0);
    },
  );

  test('with nowhere to go is said to be stale, once', async () => {
    const { chain, a } = endpoints(1);
    const { eth, noticed } = client(a.ws);
    const blocks = watch(eth.blocks$);
    await pass();
    await mineFor(chain, 120);
    expect(noticed('info')).toEqual([]);
    a.quirks.frozen = [...chain.blocks];
    await mineFor(chain, 600);
    expect(noticed('info')).toMatchObject([
      { message: expect.stringMatching(/head is stale: no block after 10 .* a.test/) },
    ]);
    a.quirks.frozen = undefined;
    await mineFor(chain, 12);
    expect(blocks.values.map(idOf)).toEqual(chain.blockIds(1));
  });
});

describe('an outage that arrives as JSON-RPC errors', () => {
  test.each(['ws', 'http'] as const)('is outlasted for 25 minutes (%s)', async (over) => {
    const { chain, a } = endpoints(1);
    a.upgrades = over === 'ws';
    const { eth, infoText } = client(a[over]);
    const streams = [eth.blocks$, eth.txs$, eth.logs()].map((stream$) => watch<any>(stream$));
    await pass();
    await mineFor(chain, 24);
    a.quirks.tamper = OUTAGE;
    await mineFor(chain, 25 * 60);
    a.quirks.tamper = undefined;
    await mineFor(chain, 36);
    expect(streams.map(({ values }) => held(values))).toEqual([
      chain.blockIds(1),
      chain.txIds(),
      chain.logIds(),
    ]);
    expect(infoText()).toMatch(/Unable to complete request/);
  });

  test('of one method only, and from the start, is outlasted too', async () => {
    const { chain, a } = endpoints(1, 300);
    a.quirks.tamper = (method, params, honest) =>
      /Logs|Receipt|subscribe/.test(method) ? OUTAGE(method, params, honest) : honest();
    const logs = watch(client(a.ws).eth.logs({ from: 1 }));
    await mineFor(chain, 600);
    a.quirks.tamper = undefined;
    await mineFor(chain, 36);
    expect(logs.values.map(idOf)).toEqual(chain.logIds());
  });

  test('costs nothing with a second endpoint, for streams and reads alike', async () => {
    const { chain, a, url } = endpoints(2);
    const { eth, infoText } = client(url);
    const txs = watch(eth.txs$);
    await pass();
    a.quirks.tamper = OUTAGE;
    const read = watch(eth.request('eth_blockNumber'));
    await mineFor(chain, 5, 0.5);
    expect(txs.values.map(idOf)).toEqual(chain.txIds());
    expect(read.values).toEqual([1]);
    expect(infoText()).toMatch(/passing over a.test, which keeps refusing: .*Unable to complete/);
  });
});

test('a call that the node calls malformed ends the stream after a minute', async () => {
  const { a } = endpoints(1, 5);
  a.quirks.tamper = (_, [, isFull], honest) =>
    isFull === true ? refuse(-32602, 'invalid params') : honest();
  const txs = watch(client(a.ws).eth.txs({ from: 1 }));
  await pass(70_000);
  expect(await txs.ended).toMatchObject({ code: 'SERVER_ERROR', serverCode: -32602 });
});

test('history is spread over the endpoints, each within its own limits', async () => {
  const { chain, a, b, url } = endpoints(2, 6000);
  /** Limits a node's ranges, and gives the list of the sizes that it answers. */
  const sizesAt = (link: typeof a, limit: number) => {
    const answered: number[] = [];
    link.quirks.tamper = (_, [query], honest) => {
      const size = query?.toBlock - query?.fromBlock + 1;
      if (size > limit) refuse(-32005, `block range is too wide (maximum ${limit})`);
      if (size) answered.push(size);
      return honest();
    };
    return answered;
  };
  const sizes = [sizesAt(a, 30), sizesAt(b, 70)];
  const logs = watch(client(url).eth.logs({ from: 1 }));
  await pass(10_000);
  expect(logs.values.map(idOf)).toEqual(chain.logIds());
  expect(sizes.map((list) => Math.max(...list))).toEqual([30, 70]);
  for (const list of sizes) expect(list.length).toBeGreaterThan(20);
});

test('an endpoint that is far behind is not asked for history that it lacks', async () => {
  const { chain, b, url } = endpoints(2, 3000);
  b.quirks.frozen = chain.blocks.slice(0, 500);
  const logs = watch(client(url).eth.logs({ from: 1 }));
  await pass(10_000);
  expect(logs.values.map(idOf)).toEqual(chain.logIds());
});

describe('a request', () => {
  test('waits for any endpoint to come up, and is sent once', async () => {
    const { links, b, url } = endpoints(2);
    for (const link of links) link.state = 'refusing';
    const write = watch(client(url).eth.request('eth_sendRawTransaction', ['0x00']));
    await pass();
    b.state = 'up';
    await pass();
    expect(await write.ended).toMatchObject({ serverCode: -32601 });
    expect(links.map((link) => link.count('eth_sendRawTransaction'))).toEqual([0, 1]);
  });

  test('that is a write is not sent elsewhere once it has left', async () => {
    const { a, b, url } = endpoints(2);
    a.quirks.tamper = (method, _, honest) =>
      method === 'eth_sendRawTransaction' ? a.cut() : honest();
    const write = watch(client(url).eth.request('eth_sendRawTransaction', ['0x00']));
    await pass();
    expect(await write.ended).toMatchObject({ code: 'DISCONNECTED', sent: true });
    expect(b.calls).toEqual([]);
  });

  test('times out while all are down', async () => {
    const { links, url } = endpoints(2);
    for (const link of links) link.state = 'refusing';
    const write = watch(client(url).eth.request('eth_sendRawTransaction', ['0x00']));
    await pass(32_000);
    expect(await write.ended).toMatchObject({ code: 'TIMEOUT', sent: false });
  });
});

test('when every endpoint has given up, so does the stream, and a new one starts afresh', async () => {
  const { chain, links, url } = endpoints(2);
  for (const link of links) link.state = 'refusing';
  const { eth } = client(url, { retry: { maxRetries: 2 } });
  const blocks = watch(eth.blocks$);
  await pass(30_000);
  expect(await blocks.ended).toMatchObject({ code: 'RETRIES_EXHAUSTED' });
  links[1]!.state = 'up';
  const again = watch(eth.blocks({ from: 0 }));
  await pass();
  expect(again.values.map(idOf)).toEqual(chain.blockIds());
});

test('race delivers each block and log once, at the pace of whichever endpoint is faster', async () => {
  const { chain, links, url } = endpoints(2);
  const { eth, noticed } = client(url, { race: true });
  const blocks = watch(eth.blocks$);
  const logs = watch(eth.logs());
  await pass();
  for (let block = 1; block <= 10; block++) {
    for (const [index, link] of links.entries()) link.oneWayMs = index === block % 2 ? 10 : 900;
    chain.mine();
    await pass(10);
    expect(logs.values).toHaveLength(block);
    await pass(20);
    expect(blocks.values).toHaveLength(block);
    await pass();
  }
  expect(blocks.values.map(idOf)).toEqual(chain.blockIds(1));
  expect(logs.values.map(idOf)).toEqual(chain.logIds());
  expect(noticed('correction')).toEqual([]);
});

describe('quorum', () => {
  test('holds a block back until enough endpoints have it', async () => {
    const { chain, b, c, url } = endpoints(3);
    const blocks = watch(client(url, { quorum: 2 }).eth.blocks$);
    await pass();
    b.quirks.frozen = [...chain.blocks];
    c.quirks.frozen = [...chain.blocks];
    await mineFor(chain, 24);
    expect(blocks.values).toEqual([]);
    c.quirks.frozen = undefined;
    await mineFor(chain, 1, 1);
    expect(blocks.values.map(idOf)).toEqual(chain.blockIds(1));
  });

  test('names the endpoint that is on a chain of its own, and delivers nothing of that', async () => {
    const { chain, a, url } = endpoints(3, 300);
    a.oneWayMs = 1;
    a.quirks.frozen = chain.blocks.map((_, height) => chain.forge(height));
    const { eth, infoText } = client(url, { quorum: 2 });
    const streams = [watch<any>(eth.blocks({ from: 290 })), watch<any>(eth.logs({ from: 1 }))];
    await mineFor(chain, 60);
    expect(streams.map(({ values }) => values.map(idOf))).toEqual([
      chain.blockIds(290),
      chain.logIds(),
    ]);
    expect(infoText()).toMatch(/a.test disagrees with the other endpoints about block/);
    expect(infoText()).not.toMatch(/[bc].test disagrees/);
  });

  test('is not slowed by an endpoint that is silent, and says when too few answer', async () => {
    const { chain, a, b, url } = endpoints(3);
    const { eth, infoText } = client(url, { quorum: 2 });
    const blocks = watch(eth.blocks$);
    await pass();
    a.state = 'silent';
    await mineFor(chain, 1, 1);
    expect(blocks.values).toHaveLength(1);
    b.state = 'refusing';
    b.cut();
    await mineFor(chain, 120);
    expect(blocks.values).toHaveLength(1);
    expect(infoText()).toEqual(
      expect.stringContaining('Only 1 of the endpoints answer, and the quorum is 2'),
    );
  });
});
