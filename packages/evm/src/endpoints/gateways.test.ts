import { inspect } from 'node:util';
import { expect, test, vi } from 'vitest';
import { modelChain } from '../../fixtures/model-chain.js';
import { replyOf } from '../../fixtures/virtual-network.js';
import { gate, inVirtualTime, pass, run } from '../../fixtures/virtual-time.js';

const { node, client } = inVirtualTime();

test('a method that a gateway forbids ends no other stream', async () => {
  const chain = modelChain();
  const link = node(chain);
  gate((body) => (body.includes('debug_') ? [403, 'method not allowed'] : undefined));
  const { eth } = client(link.http, { over: 'http' });
  const blocks = run(eth.blocks$);
  await pass();
  const trace = run(eth.request('debug_traceTransaction', ['0x1']));
  await pass(40_000);
  chain.mine();
  await pass(10_000);
  expect(trace.end).toMatch(/HTTP 403: method not allowed/);
  expect([blocks.end, blocks.values.length]).toEqual([undefined, 1]);
});

test('404 from a gateway for ten seconds is outlasted', async () => {
  const chain = modelChain();
  const link = node(chain);
  let isDown = false;
  gate(() => (isDown ? [404, '404 page not found'] : undefined));
  const { eth } = client(link.http, { over: 'http' });
  const blocks = run(eth.blocks$);
  await pass();
  isDown = true;
  await pass(10_000);
  isDown = false;
  chain.mine();
  await pass(40_000);
  expect([blocks.end, blocks.values.length]).toEqual([undefined, 1]);
});

test.each(['cut', 'silent', 'http'])('a write is sent once (%s)', async (how) => {
  const chain = modelChain();
  const tamper = (method: string, _: any, honest: any) => {
    if (method !== 'eth_sendTransaction') return honest();
    if (how === 'cut') a.cut();
    if (how === 'silent') a.state = 'silent';
    return '0x1';
  };
  const a = node(chain, { tamper });
  const b = node(
    chain,
    { tamper: (method, _, honest) => (method === 'eth_sendTransaction' ? '0x2' : honest()) },
    'b',
  );
  const honest = globalThis.fetch;
  vi.stubGlobal('fetch', async (url: string, init: any) => {
    const reply = await honest(url, init);
    if (url.includes('a.test') && init.body.includes('eth_send')) throw new Error('reset');
    return reply;
  });
  const { eth } = client(how === 'http' ? [a.http, b.http] : [a.ws, b.ws], {
    over: 'http',
    requestTimeoutMs: 200_000,
  });
  run(eth.blocks$);
  await pass();
  run(eth.request('eth_sendTransaction', [{}]));
  await pass(210_000);
  expect(a.count('eth_sendTransaction') + b.count('eth_sendTransaction')).toBe(1);
});

test('a balancer whose nodes differ by a block is not polled ten times a second', async () => {
  const counts = [];
  for (const lags of [false, true]) {
    const chain = modelChain();
    chain.mine(5);
    let turn = 0;
    const link = node(
      chain,
      {
        tamper: (method, params, honest) =>
          lags && params[0] === 'latest' && turn++ % 2
            ? {
                ...chain.blocks.at(-2)!.header,
                transactions: chain.txIds(chain.height() - 1, chain.height() - 1),
              }
            : honest(),
      },
      `n${lags}`,
    );
    const { eth } = client(link.http, { over: 'http' });
    run(eth.blocks$);
    for (let n = 0; n < 15; n++) {
      if (n === 10) link.calls.length = 0;
      chain.mine();
      await pass(12_000);
    }
    counts.push(link.calls.length);
    eth.close();
  }
  expect(counts[1]).toBeLessThan(3 * counts[0]!);
});

test.each([
  [200, true],
  [401, false],
  [403, true],
  [404, false],
  [429, false],
  [500, false],
  [502, true],
])('keys that a server echoes are masked (%s)', async (status, isRpc) => {
  const chain = modelChain();
  const [a, b] = [node(chain), node(chain, {}, 'b')];
  const words =
    'bad /v2/PATHKEY0123456789abcdef?key=QUERYKEY0123456789 with Bearer HEADERKEY0123456789 pruned';
  gate((body) =>
    body.includes('eth_chainId')
      ? undefined
      : [
          status,
          isRpc
            ? JSON.stringify({ id: null, error: { code: -32000, message: words, data: words } })
            : words,
        ],
  );
  const entry = (link: any) => ({
    url: `${link.http}/v2/PATHKEY0123456789abcdef?key=QUERYKEY0123456789`,
    headers: { authorization: 'Bearer HEADERKEY0123456789' },
  });
  const seen: any[] = [];
  for (const url of [[entry(a)], [entry(a), entry(b)]]) {
    const { eth } = client(url);
    for (const s of [
      eth.notices$,
      eth.status$,
      eth.blocks$,
      eth.request('eth_blockNumber'),
      eth.request('eth_sendRawTransaction', ['0x']),
      eth.subscribe('newHeads'),
    ] as any[])
      s.subscribe({ next: (v: any) => seen.push(v), error: (e: any) => seen.push(e) });
  }
  await pass(40_000);
  expect(
    inspect(seen, { depth: 9, maxArrayLength: null })
      .match(/.{0,80}KEY0.{0,20}/g)
      ?.slice(0, 3),
  ).toBeUndefined();
});

test('an endpoint that was passed over comes back for a client that only makes requests', async () => {
  const chain = modelChain();
  const [a, b] = [node(chain), node(chain, {}, 'b')];
  const { eth } = client([a.ws, b.ws]);
  a.state = 'refusing';
  run(eth.request('eth_blockNumber'));
  await pass();
  a.state = 'up';
  await pass(3_600_000);
  run(eth.request('eth_blockNumber'));
  await pass();
  expect(a.count('eth_blockNumber')).toBe(1);
});

test('a write made during a long Retry-After fails, and is not posted afterwards', async () => {
  const chain = modelChain();
  const link = node(chain);
  const honest = globalThis.fetch;
  let isFirst = true;
  vi.stubGlobal('fetch', async (url: string, init: any) => {
    const reply: any = await honest(url, init);
    if (!isFirst) return reply;
    isFirst = false;
    return { ...replyOf(429, ''), headers: new Headers({ 'retry-after': '120' }) };
  });
  const { eth } = client(link.http, { over: 'http' });
  run(eth.blocks$);
  await pass(1000);
  const write = run(eth.request('eth_sendTransaction', [{}]));
  await pass(40_000);
  expect(write.end).toMatch(/^RATE_LIMITED/);
  await pass(100_000);
  expect(link.count('eth_sendTransaction')).toBe(0);
});
