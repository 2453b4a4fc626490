import { inspect } from 'node:util';
import { watch } from '@millrace/support';
import { owned } from '@millrace/support/vitest';
import { firstValueFrom } from 'rxjs';
import { describe, expect, test } from 'vitest';
import {
  ALICE,
  blocksOf,
  BOB,
  CAROL,
  expectHeld,
  pay,
  setUp,
  TOKEN,
  txsOf,
} from '../fixtures/blockdaemon.js';
import { endpointOf } from './endpoint.js';
import { createBlockdaemon } from './index.js';
import { PROTOCOLS } from './options.js';

test.each(PROTOCOLS)(
  '%s streams exact records, across a cut where it has history',
  async (protocol) => {
    const { simulator, client, ready, during } = await setUp({ protocol });
    const blocks = watch(client.blocks$);
    const txs = watch(client.txs$);
    await ready(2);
    simulator.mine([pay()]);
    await txs.count(1);
    if (protocol !== 'near') await during('refuse', () => simulator.mine([pay()]));
    await expectHeld(blocks, blocksOf(simulator));
    await expectHeld(txs, txsOf(simulator));
    expect(txs.values).toEqual(txsOf(simulator).map((tx) => ({ ...tx, reverted: false })));
  },
);

describe('hosts and keys', () => {
  const given = { apiKey: 'k', protocol: 'bitcoin' } as const;
  const LEGACY = 'https://ubiquity.api.blockdaemon.com';

  test.each([
    [{}, 'https://svc.blockdaemon.com/universal/v1/bitcoin/mainnet'],
    [{ network: 'Testnet4 ' }, 'https://svc.blockdaemon.com/universal/v1/bitcoin/testnet4'],
    [{ legacy: true }, `${LEGACY}/v1/bitcoin/mainnet`],
    [{ baseUrl: `${LEGACY}/` }, `${LEGACY}/v1/bitcoin/mainnet`],
    [{ baseUrl: 'wss://proxy.test/bd/' }, 'https://proxy.test/bd/universal/v1/bitcoin/mainnet'],
  ])('%j is served at %s', (options, root) => {
    expect(endpointOf({ ...given, ...options }).root).toBe(root);
  });

  const apiKey = 'a+b/c=&d secret';
  test.each([
    [{ apiKey: `${apiKey}\n` }, '/universal/v1', `Bearer ${apiKey}`, null],
    [{ apiKey: `Bearer ${apiKey}`, legacy: true }, '/v1', `Bearer ${apiKey}`, null],
    [{ apiKey, keyIn: 'query' as const, legacy: true }, '/v1', undefined, apiKey],
  ])('%j reaches the socket and REST', async (options, root, authorization, inQuery) => {
    const { simulator, client } = await setUp(
      { apiKey },
      { ...options, headers: { 'x-app': 'a' } },
    );
    simulator.mine();
    await watch(client.blocks({ from: 1001 })).count(1);
    await simulator.subscribed(1);
    const [{ url, headers }] = simulator.peers as any;
    expect(url.pathname).toBe(`${root}/ethereum/mainnet/websocket`);
    expect(headers.authorization).toEqual(authorization);
    expect(url.searchParams.get('apiKey')).toEqual(inQuery);
    expect(headers['x-app']).toEqual('a');
  });

  test.each([
    { keyIn: 'header', backfill: true },
    { keyIn: 'query', backfill: true },
    { keyIn: 'query', backfill: false },
  ] as const)('a refused key is an error at once, and is not shown: %j', async (options) => {
    const { client } = await setUp({}, { ...options, apiKey: 'the-wrong-secret' });
    const error = await watch(client.txs$).ended;
    expect(error).toMatchObject({ code: 'UNAUTHORIZED', status: 401 });
    expect(inspect(error, { depth: 9 })).not.toContain('wrong-secret');
  });

  test('with the key in the query, a quiet link is kept by a probe that cancels nothing', async () => {
    const frames: any[] = [];
    const { simulator, client, proxy } = await setUp(
      {},
      {
        keyIn: 'query',
        heartbeat: { intervalMs: 20, timeoutMs: 5000 },
        trace({ dir, data }) {
          if (dir === 'in') frames.push(JSON.parse(data as string));
        },
      },
    );
    const blocks = watch(client.blocks$);
    await expect
      .poll(() => frames.filter(({ result }) => result?.removed === false).length, {
        timeout: 20_000,
      })
      .toBeGreaterThan(2);
    simulator.mine();
    await blocks.count(1);
    expect(simulator.peers.size).toBe(1);
    expect(proxy.openLinks()).toBeGreaterThan(0);
  });

  test.each([
    [{ apiKey: undefined }, /apiKey is missing/],
    [{ apiKey: 'a\nb' }, /authorization/i],
    [{ protocol: 'solana' }, /protocol must be one of algorand/],
    [{ network: 'main/../net' }, /network must be/],
    [{ keyIn: 'cookie' }, /keyIn must be/],
    [{ backfill: 'false' }, /backfill must be/],
    [{ baseUrl: 'svc.blockdaemon.com' }, /baseUrl must be/],
    [{ baseUrl: 'https://h.test/universal/v1/ethereum' }, /must end before/],
    [{ baseUrl: 'https://h.test?apiKey=k' }, /as `apiKey`/],
  ])('%j is refused by name', (options: any, message) => {
    expect(() => createBlockdaemon({ ...given, ...options })).toThrow(message);
  });
});

describe('subscriptions', () => {
  test('nothing is opened until a stream is subscribed to, and close() completes them', async () => {
    const { client, proxy, ready } = await setUp();
    const txs$ = client.txs({ addresses: [ALICE] });
    expect(await firstValueFrom(client.status$)).toEqual({ state: 'idle' });
    expect(proxy.totalLinks()).toBe(0);
    const streams = [watch(txs$), watch(client.blocks$)];
    await ready(2);
    client.close();
    expect(await Promise.all(streams.map(({ ended }) => ended))).toEqual([undefined, undefined]);
  });

  test('equal filters share one subscription, which the last to leave cancels', async () => {
    const { simulator, client, ready } = await setUp();
    const blocks = watch(client.blocks$);
    const first = watch(client.txs({ addresses: [ALICE, BOB], assets: [TOKEN] }));
    const second = watch(client.txs({ addresses: [BOB, ALICE], assets: [TOKEN] }));
    await ready(2);
    expect(await simulator.subscribed(2)).toMatchObject([
      { channel: 'ubiquity.block_identifiers' },
      { channel: 'ubiquity.txs', addresses: [ALICE, BOB], assets: [TOKEN] },
    ]);
    first.subscription.unsubscribe();
    simulator.mine([pay(ALICE, CAROL, TOKEN)]);
    await second.count(1);
    second.subscription.unsubscribe();
    expect(await simulator.subscribed(1)).toMatchObject([
      { channel: 'ubiquity.block_identifiers' },
    ]);
    simulator.mine();
    await blocks.count(2);
  });

  test('200 filters on one socket each get their own, and share their backfill', async () => {
    const { simulator, client, ready, during, requests } = await setUp();
    const addresses = Array.from({ length: 200 }, (_, index) => `account-${index}`);
    const streams = addresses.map((address) => watch(client.txs({ addresses: [address] })));
    const mine = () => simulator.mine(addresses.map((address) => pay(address)));
    await ready(201);
    mine();
    await Promise.all(streams.map((stream) => stream.count(1)));
    await during('refuse', mine);
    for (const [index, stream] of streams.entries()) {
      await expectHeld(stream, txsOf(simulator, addresses[index]));
    }
    expect(requests.values.length).toBeLessThan(100);
  });

  test.each([
    [{ addresses: [] }, /addresses is empty/],
    [{ addresses: [undefined] }, /addresses\[0\] is missing/],
    [{ addresses: [`${ALICE},${BOB}`] }, /space or a comma/],
    [{ address: ALICE }, /Use `addresses`/],
    [{ assets: ['ETH'] }, /not an asset path/],
    [{ from: -1 }, /from must be/],
    [{ confirmations: 1.5 }, /whole/],
  ])('txs(%j) throws at once', (options: any, message) => {
    const client = owned(
      createBlockdaemon({ apiKey: 'k', protocol: 'ethereum', baseUrl: 'http://127.0.0.1:9' }),
    );
    expect(() => client.txs(options)).toThrow(message);
  });
});

test('request() gives the result, or the error in the words of the server', async () => {
  const { client } = await setUp({ stringIds: true });
  const params = { channel: 'ubiquity.txs', subID: 7 };
  expect(await firstValueFrom(client.request('ubiquity.unsubscribe', params))).toEqual({
    removed: false,
  });
  await expect(firstValueFrom(client.request('nothing'))).rejects.toMatchObject({
    code: 'SERVER_ERROR',
    serverCode: -32601,
    serverMessage: 'unknown method',
  });
});

test('REST gets the key in X-API-Key, beside the legacy Bearer header', async () => {
  const sent: Headers[] = [];
  const spy = (url: string, init: RequestInit) => {
    sent.push(new Headers(init.headers));
    return fetch(url, init);
  };
  const apiKey = 'the-planted-key';
  const { simulator, client } = await setUp({ apiKey }, { apiKey, http: { fetch: spy } });
  simulator.mine();
  await watch(client.blocks({ from: 1001 })).count(1);
  expect(sent[0]!.get('x-api-key')).toEqual(apiKey);
  expect(sent[0]!.get('authorization')).toEqual(`Bearer ${apiKey}`);
});
