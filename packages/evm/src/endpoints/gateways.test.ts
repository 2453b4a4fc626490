// Gateways and balancers that stand between a client and its nodes, and the faults that they add.
import { inspect } from 'node:util';
import type { Observable } from 'rxjs';
import { expect, test, vi } from 'vitest';
import { modelChain } from '../../fixtures/model-chain.js';
import { onLatest, onMethod } from '../../fixtures/model-node.js';
import { type Link, replyOf } from '../../fixtures/virtual-network.js';
import {
  installGateway,
  inVirtualTime,
  mineSlowly,
  observe,
  pass,
} from '../../fixtures/virtual-time.js';

const { node, client } = inVirtualTime();

test('a method that a gateway forbids ends no other stream', async () => {
  const chain = modelChain();
  const link = node(chain);
  installGateway((body) => (body.includes('debug_') ? [403, 'method not allowed'] : undefined));
  const { eth } = client(link.http, { over: 'http' });
  const blocks = observe(eth.blocks$);
  await pass();
  const trace = observe(eth.request('debug_traceTransaction', ['0x1']));
  await pass(40_000);
  chain.mine();
  await pass(10_000);
  expect(trace.end).toMatch(/HTTP 403: method not allowed/);
  expect(blocks.end).toBeUndefined();
  expect(blocks.values).toHaveLength(1);
});

test('404 from a gateway for ten seconds is outlasted', async () => {
  const chain = modelChain();
  const link = node(chain);
  let isDown = false;
  installGateway(() => (isDown ? [404, '404 page not found'] : undefined));
  const { eth } = client(link.http, { over: 'http' });
  const blocks = observe(eth.blocks$);
  await pass();
  isDown = true;
  await pass(10_000);
  isDown = false;
  chain.mine();
  await pass(40_000);
  expect(blocks.end).toBeUndefined();
  expect(blocks.values).toHaveLength(1);
});

test.each(['cut', 'silent', 'http'])(
  'a write whose reply is lost is not sent again (%s)',
  async (how) => {
    const chain = modelChain();
    function acceptThenFail() {
      if (how === 'cut') a.cut();
      if (how === 'silent') a.state = 'silent';
      return '0x1';
    }
    const a = node(chain, { tamper: onMethod('eth_sendTransaction', acceptThenFail) });
    const b = node(chain, { tamper: onMethod('eth_sendTransaction', () => '0x2') }, 'b');
    // Over HTTP, the first node takes the write and its reply is lost.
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
    observe(eth.blocks$);
    await pass();
    observe(eth.request('eth_sendTransaction', [{}]));
    await pass(210_000);
    expect(a.count('eth_sendTransaction') + b.count('eth_sendTransaction')).toBe(1);
  },
);

test('a balancer whose nodes differ by a block is not polled ten times a second', async () => {
  /** The number of calls in five blocks, once the client has had ten to learn their pace. */
  async function countCalls(name: string, hasLaggingNode: boolean) {
    const chain = modelChain();
    chain.mine(5);
    let polls = 0;
    const tamper = onLatest((honest) => {
      polls++;
      if (!hasLaggingNode || polls % 2 === 1) return honest();
      const { header, txs } = chain.blocks.at(-2)!;
      return { ...header, transactions: txs.map(({ hash }) => hash) };
    });
    const link = node(chain, { tamper }, name);
    const { eth } = client(link.http, { over: 'http' });
    observe(eth.blocks$);
    await mineSlowly(chain, 10, 12_000);
    link.calls.length = 0;
    await mineSlowly(chain, 5, 12_000);
    eth.close();
    return link.calls.length;
  }

  const inStep = await countCalls('in-step', false);
  const lagging = await countCalls('lagging', true);
  expect(lagging).toBeLessThan(3 * inStep);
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
  const a = node(chain);
  const b = node(chain, {}, 'b');
  const words =
    'bad /v2/PATHKEY0123456789abcdef?key=QUERYKEY0123456789 with Bearer HEADERKEY0123456789 pruned';
  const rpcError = JSON.stringify({
    id: null,
    error: { code: -32000, message: words, data: words },
  });
  const reply = isRpc ? rpcError : words;
  installGateway((body) => (body.includes('eth_chainId') ? undefined : [status, reply]));
  const entry = (link: Link) => ({
    url: `${link.http}/v2/PATHKEY0123456789abcdef?key=QUERYKEY0123456789`,
    headers: { authorization: 'Bearer HEADERKEY0123456789' },
  });
  const seen: unknown[] = [];
  const keep = (valueOrError: unknown) => seen.push(valueOrError);
  for (const url of [[entry(a)], [entry(a), entry(b)]]) {
    const { eth } = client(url);
    const streams: Observable<unknown>[] = [
      eth.notices$,
      eth.status$,
      eth.blocks$,
      eth.request('eth_blockNumber'),
      eth.request('eth_sendRawTransaction', ['0x']),
      eth.subscribe('newHeads'),
    ];
    for (const stream$ of streams) stream$.subscribe({ next: keep, error: keep });
  }
  await pass(40_000);
  const printed = inspect(seen, { depth: 9, maxArrayLength: null });
  const leaks = printed.match(/.{0,80}KEY0.{0,20}/g) ?? [];
  expect(leaks.slice(0, 3)).toEqual([]);
});

test('an endpoint that was passed over comes back for a client that only makes requests', async () => {
  const chain = modelChain();
  const a = node(chain);
  const b = node(chain, {}, 'b');
  const { eth } = client([a.ws, b.ws]);
  a.state = 'refusing';
  observe(eth.request('eth_blockNumber'));
  await pass();
  a.state = 'up';
  await pass(3_600_000);
  observe(eth.request('eth_blockNumber'));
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
  observe(eth.blocks$);
  await pass(1000);
  const write = observe(eth.request('eth_sendTransaction', [{}]));
  await pass(40_000);
  expect(write.end).toMatch(/^RATE_LIMITED/);
  await pass(100_000);
  expect(link.count('eth_sendTransaction')).toBe(0);
});
