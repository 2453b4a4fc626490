import type { IncomingMessage, ServerResponse } from 'node:http';
import { Agent } from 'node:http';
import { json } from 'node:stream/consumers';
import { watch } from '@millrace/support';
import { owned } from '@millrace/support/vitest';
import { startServer } from '@millrace/testing';
import { firstValueFrom } from 'rxjs';
import { describe, expect, test, vi } from 'vitest';
import { client, scriptedNode } from '../../fixtures/evm.js';
import { modelChain, word } from '../../fixtures/model-chain.js';
import { modelNode } from '../../fixtures/model-node.js';
import type { Evm } from '../index.js';

type Reply = { status?: number; headers?: object; body: unknown };
type Serve = (body: any, honest: () => any) => Reply | undefined;

const PAGE = '<html><body>502 Bad Gateway</body></html>';

/** A node behind plain HTTP, which refuses upgrades. `serve` may answer in its place. */
async function httpNode(serve: Serve = () => undefined, sparesProbes = false) {
  const chain = modelChain();
  chain.mine(40);
  const node = modelNode(chain);
  const posts: { body: any; at: number; headers: IncomingMessage['headers']; url?: string }[] = [];

  const probes: typeof posts = [];

  async function onRequest(request: IncomingMessage, response: ServerResponse) {
    const body = await json(request);
    const isProbe = (body as any).id === 0;
    const received = isProbe ? probes : posts;
    received.push({
      body,
      at: Date.now(),
      headers: request.headers,
      url: request.url,
    });
    const honest = () =>
      Array.isArray(body) ? body.map((call) => node.handle(call)).reverse() : node.handle(body);
    const reply = (isProbe && sparesProbes ? undefined : serve(body, honest)) ?? { body: honest() };
    const text = typeof reply.body === 'string' ? reply.body : JSON.stringify(reply.body);
    response.writeHead(reply.status ?? 200, { ...reply.headers }).end(text);
  }
  const server = owned(
    await startServer({
      refuse: () => ({ status: 405 }),
      onRequest: (request, response) => void onRequest(request, response),
    }),
  );
  return { chain, posts, probes, url: server.baseUrl };
}

const heights = Array.from({ length: 30 }, (_, height) => height);
/** Asks for all those blocks at once, and gives the number of each. */
async function readAll(eth: Evm) {
  const replies = heights.map((height) =>
    firstValueFrom(eth.request('eth_getBlockByNumber', [height])),
  );
  return (await Promise.all(replies)).map((block) => block!.number);
}

/** Gives these replies, one to each post. Later posts get what `afterwards` gives. */
function inTurn(replies: Reply[], afterwards?: Serve): Serve {
  return (body, honest) => replies.shift() ?? afterwards?.(body, honest);
}

const failure = (code: number, message: string, id: unknown = null) => ({
  jsonrpc: '2.0',
  id,
  error: { code, message },
});

test('a URL that does not upgrade serves requests and chain streams, and is open under its host', async () => {
  const node = await httpNode();
  const { eth } = client({ url: node.url });
  const statuses = watch(eth.status$);
  const logs = watch(eth.logs({ from: 1 }));
  await logs.count(40);
  node.chain.mine();
  expect((await logs.count(41)).map(({ data }) => data)).toEqual(node.chain.logIds());
  expect(await firstValueFrom(eth.request('eth_chainId'))).toBe(1);
  expect(statuses.values.slice(1)).toEqual([
    { state: 'connecting', attempt: 1 },
    { state: 'open', host: new URL(node.url).host },
  ]);
});

test("a URL that upgrades is still a socket, unless `over` says 'http'", async () => {
  const node = await scriptedNode(() => '0x5');
  expect(await firstValueFrom(client({ url: node.baseUrl }).eth.request('eth_chainId'))).toBe(5);
  const { ended } = watch(client({ url: node.baseUrl, over: 'http' }).eth.request('eth_chainId'));
  expect(await ended).toMatchObject({
    code: 'CONNECT_FAILED',
    status: 404,
    hint: 'Check the URL.',
  });
});

test("with `over: 'socket'`, a refused upgrade is an error", async () => {
  const { ended } = watch(client({ url: (await httpNode()).url, over: 'socket' }).eth.blocks$);
  expect(await ended).toMatchObject({ code: 'CONNECT_FAILED', status: 405 });
});

test('subscribe() says that it needs a socket, and finds one in a mixed list', async () => {
  const { url } = await httpNode();
  expect(await watch(client({ url }).eth.subscribe('newHeads')).ended).toMatchObject({
    code: 'UNSUPPORTED',
    message: expect.stringContaining('needs a socket'),
  });
  const socket = await scriptedNode(() => '0x1');
  const pushes = watch(client({ url: [url, socket.url] }).eth.subscribe('syncing'));
  await expect.poll(() => socket.calls.at(-1)?.method).toBe('eth_subscribe');
  socket.push('0x1', false);
  expect(await pushes.count(1)).toEqual([false]);
});

describe('reads made together', () => {
  test('are one post, whatever the order of its replies', async () => {
    const node = await httpNode();
    expect(await readAll(client({ url: node.url, over: 'http' }).eth)).toEqual(heights);
    expect(node.posts).toHaveLength(1);
  });

  test.each<[string, (calls: any[], honest: () => any[]) => Reply | undefined]>([
    [
      'refuses batches with one error',
      () => ({ body: failure(-32600, 'batch requests are not supported') }),
    ],
    ['refuses batches with HTTP 400', () => ({ status: 400, body: 'Bad Request' })],
    ['refuses batches with HTTP 403', () => ({ status: 403, body: 'Upgrade your plan' })],
    ['answers batches with an error page', () => ({ status: 502, body: PAGE })],
    [
      'limits the size of a post',
      (calls) => (calls.length > 7 ? { status: 413, body: PAGE } : undefined),
    ],
    [
      'answers only the first of too many',
      (calls) =>
        calls.length > 7 ? { body: [failure(-32600, 'batch too large', calls[0].id)] } : undefined,
    ],
    ['drops some answers', (_, honest) => ({ body: honest().slice(0, 3) })],
    [
      'limits the size of a reply',
      (_, honest) => ({
        body: honest().map((one, at) =>
          at < 4 ? one : failure(-32003, 'response too large', one.id),
        ),
      }),
    ],
  ])('are all answered by a server that %s', async (_, onBatch) => {
    const node = await httpNode((body, honest) =>
      Array.isArray(body) ? onBatch(body, honest) : undefined,
    );
    expect(await readAll(client({ url: node.url }).eth)).toEqual(heights);
  });

  test('are split when their replies together overrun maxFrameBytes', async () => {
    const { url } = await httpNode();
    expect(await readAll(client({ url, maxFrameBytes: 5000 }).eth)).toEqual(heights);
    const { ended } = watch(
      client({ url, maxFrameBytes: 500 }).eth.request('eth_getBlockByNumber', [1]),
    );
    expect(await ended).toMatchObject({
      code: 'LIMIT_EXCEEDED',
      hint: expect.stringContaining('maxFrameBytes'),
    });
  });
});

test('after a 429 nothing is sent until Retry-After has passed, and then even a write is', async () => {
  const refusal = { status: 429, headers: { 'retry-after': '1' }, body: PAGE };
  const accept: Serve = ({ id }) => ({ body: { id, result: '0x7' } });
  const node = await httpNode(inTurn([refusal], accept), true);
  const { eth } = client({ url: node.url, over: 'http' });
  expect(await firstValueFrom(eth.request('eth_sendRawTransaction', ['0x00']))).toBe('0x7');
  expect(node.posts[1]!.at - node.posts[0]!.at).toBeGreaterThanOrEqual(990);
});

test('a long Retry-After is passed to the caller', async () => {
  const node = await httpNode(
    () => ({
      status: 429,
      headers: { 'retry-after': '120' },
      body: failure(-32005, 'slow down'),
    }),
    true,
  );
  const { ended } = watch(client({ url: node.url, over: 'http' }).eth.request('eth_chainId'));
  expect(await ended).toMatchObject({
    code: 'RATE_LIMITED',
    retryAfterMs: 120_000,
    serverMessage: 'slow down',
  });
});

test('after an error page a read is sent again and a write is not', async () => {
  const page = { status: 502, body: PAGE };
  const node = await httpNode(inTurn([page, page, page]), true);
  const { eth } = client({ url: node.url, over: 'http' });
  expect(await watch(eth.request('eth_sendRawTransaction', ['0x00'])).ended).toMatchObject({
    code: 'SERVER_ERROR',
    status: 502,
    sent: true,
    message: 'eth_sendRawTransaction failed with HTTP 502: the reply is not JSON-RPC',
  });
  expect(await firstValueFrom(eth.request('eth_chainId'))).toBe(1);
  expect(node.posts).toHaveLength(4);
});

test('a chain stream outlasts error pages, even those sent with HTTP 200', async () => {
  let count = 0;
  const node = await httpNode(() => {
    count++;
    if (count % 3 !== 0) return undefined;
    return { status: count % 2 ? 200 : 503, body: PAGE };
  });
  const blocks = watch(client({ url: node.url }).eth.blocks({ from: 0 }));
  expect((await blocks.count(41)).map(({ hash }) => hash)).toEqual(node.chain.blockIds());
});

test('a refused key is an error at once, and is masked', async () => {
  const node = await httpNode(() => ({
    status: 401,
    body: 'Planted7Key9Qx2Zr4Vb6Nm8 is not known',
  }));
  const { ended } = watch(client({ url: `${node.url}/v3/Planted7Key9Qx2Zr4Vb6Nm8` }).eth.blocks$);
  expect(await ended).toMatchObject({
    code: 'UNAUTHORIZED',
    serverMessage: '[redacted] is not known',
  });
});

test('each endpoint gets the shared headers and its own, and a redirect takes none elsewhere', async () => {
  const elsewhere = await httpNode();
  const first = await httpNode(() => ({
    status: 307,
    headers: { location: elsewhere.url },
    body: '',
  }));
  const second = await httpNode();
  const url = [
    { url: `${first.url}/first?key=1`, headers: { 'x-key': 'first' } },
    { url: second.url.replace('//', '//me:p%40ss@'), headers: () => ({ 'x-other': 'second' }) },
  ];
  expect(
    await firstValueFrom(client({ url, headers: { 'x-app': 'mine' } }).eth.request('eth_chainId')),
  ).toBe(1);
  expect(first.probes[0]).toMatchObject({
    url: '/first?key=1',
    headers: { 'x-app': 'mine', 'x-key': 'first' },
  });
  expect(second.posts[0]!.headers).toMatchObject({
    'x-app': 'mine',
    'x-other': 'second',
    authorization: `Basic ${btoa('me:p@ss')}`,
  });
  expect(JSON.stringify(first.probes)).not.toMatch(/second|Basic/);
  expect(JSON.stringify(second.posts)).not.toMatch(/first/);
  expect([...elsewhere.posts, ...elsewhere.probes]).toEqual([]);
});

test('posts go through the agent', async () => {
  const agent = new Agent();
  const dial = vi.spyOn(agent as any, 'createConnection');
  const { eth } = client({ url: (await httpNode()).url, over: 'http', agent });
  expect(await firstValueFrom(eth.request('eth_chainId'))).toBe(1);
  expect(dial).toHaveBeenCalled();
});

describe('an error without an id', () => {
  const spent = failure(-32005, 'quota spent');
  const words = { serverCode: -32005, serverMessage: 'quota spent' };

  async function spentSocket() {
    return owned(
      await startServer({
        onPeer: (peer) => peer.text$.subscribe(() => peer.send(JSON.stringify(spent))),
      }),
    );
  }

  test('over HTTP answers its post', async () => {
    const { eth } = client({ url: (await httpNode(() => ({ body: spent }))).url });
    expect(await watch(eth.request('eth_chainId')).ended).toMatchObject({
      code: 'SERVER_ERROR',
      ...words,
    });
  });

  test('on a socket is a notice, and fails the reads that it answers', async () => {
    const { eth, notices } = client({ url: (await spentSocket()).url });
    const reads = [
      watch(eth.request('eth_chainId')),
      watch(eth.request('eth_getTransactionReceipt', [word(1)])),
    ];
    for (const { ended } of reads) {
      expect(await ended).toMatchObject({ code: 'SERVER_ERROR', ...words });
    }
    expect(notices.values[0]).toMatchObject({
      type: 'info',
      message: expect.stringContaining('quota spent'),
    });
  });

  test('does not fail a write, which it may not be about, but is quoted when that times out', async () => {
    const { eth } = client({ url: (await spentSocket()).url, requestTimeoutMs: 1000 });
    const { ended } = watch(eth.request('eth_sendRawTransaction', ['0x00']));
    expect(await ended).toMatchObject({ code: 'TIMEOUT', sent: true, ...words });
  });
});

test.each([
  [{ over: 'ws' }, /over must be/],
  [{ race: 'yes' }, /race must be/],
  [{ quorum: 2 }, /from 1 to the number of URLs, 1/],
  [{ url: ['ws://a.test', 'ws://b.test', 'ws://a.test'], quorum: 2 }, /no url may repeat/],
  [{ url: [{ headers: {} }] }, /url is missing/],
  [{ url: 'ftp://a.test' }, /url must be like/],
])('refuses the options %j', (options: any, message) => {
  expect(() => client({ url: 'ws://a.test', ...options })).toThrow(message);
});
