import { iterate } from '@millrace/core';
import { watch } from '@millrace/support';
import { firstValueFrom, type Observable, take, toArray } from 'rxjs';
import { describe, expect, it } from 'vitest';
import { setUp } from '../../fixtures/allium.js';
import type { Allium } from '../index.js';

const all = <T>(source: Observable<T>) => firstValueFrom(source.pipe(toArray()));
const tokens = { addresses: [{ chain: 'ethereum', token_address: '0xa' }] };
const wallets = { addresses: [{ chain: 'ethereum', address: '0xb' }] };
const both = { addresses: [{ chain: 'ethereum', address: '0xb', token_address: '0xa' }] };
const range = { start_timestamp: '2026-01-01', end_timestamp: new Date('2026-01-02Z') };
const daily = { ...range, granularity: '1d' } as const;
const hourly = { time_granularity: '1h' } as const;
const raw = 1300000000000000001n;
const pnl = { pnl: [{ realized_pnl: { amount: '12.50' } }] };

type Case = [
  pathEnd: string,
  over: 'socket' | 'http',
  itemCount: number,
  firstItem: object,
  call: (allium: Allium) => Observable<unknown>,
];

const CASES: Case[] = [
  [
    'prices',
    'http',
    1,
    { address: '0xa', price: 2500.25 },
    (allium) => allium.prices.latest(tokens),
  ],
  [
    'prices/at-timestamp',
    'socket',
    1,
    { input_timestamp: '2026-01-01T10:00:00Z' },
    (allium) => allium.prices.at({ ...tokens, ...hourly, timestamp: '2026-01-01 12:00+02:00' }),
  ],
  [
    'prices/history',
    'http',
    120,
    { prices: [{ high: 2510.5 }] },
    (allium) => allium.prices.history({ ...tokens, ...range, ...hourly }),
  ],
  [
    'prices/stats',
    'http',
    1,
    { percent_change_24h: -1.5 },
    (allium) => allium.prices.stats(tokens),
  ],
  [
    'tokens',
    'socket',
    1,
    { chain: 'base' },
    (allium) => allium.tokens.list({ chain: 'Base', limit: 5 }),
  ],
  [
    'tokens/search',
    'socket',
    1,
    { info: { symbol: 'SIM' } },
    (allium) => allium.tokens.search({ q: 'a&b' }),
  ],
  [
    'tokens/chain-address',
    'http',
    1,
    { address: '0xa' },
    (allium) => allium.tokens.byAddress(tokens),
  ],
  [
    'tokens/transfers',
    'socket',
    120,
    { value: raw },
    (allium) => allium.tokens.transfers({ chain: 'ethereum' }),
  ],
  ['assets', 'socket', 120, { id: 0 }, (allium) => allium.assets.list()],
  [
    'assets/batch',
    'http',
    1,
    { slug: 'eth' },
    (allium) => allium.assets.batch({ assets: [{ slug: 'eth' }] }),
  ],
  [
    'wallet/balances',
    'http',
    1,
    { raw_balance: raw },
    (allium) => allium.wallets.balances(wallets),
  ],
  [
    'wallet/balances/history',
    'http',
    120,
    { raw_balance: raw },
    (allium) => allium.wallets.balanceHistory({ ...wallets, ...range, limit: 50 }),
  ],
  [
    'wallet/transactions',
    'http',
    120,
    { fee: { raw_amount: 21000000000000n } },
    (allium) => allium.wallets.transactions(wallets),
  ],
  [
    'wallet/holdings/history',
    'http',
    120,
    { amount: { amount: '3250.5' } },
    (allium) => allium.wallets.holdingsHistory({ ...wallets, ...daily }),
  ],
  [
    'wallet/pnl',
    'http',
    1,
    { total_balance: { amount: '3250.50' } },
    (allium) => allium.wallets.pnl(wallets),
  ],
  [
    'wallet/pnl/history',
    'socket',
    1,
    pnl,
    (allium) => allium.wallets.pnlHistory({ ...wallets, ...daily }),
  ],
  [
    'wallet/pnl/history',
    'http',
    1,
    pnl,
    (allium) => allium.wallets.pnlHistory({ ...wallets, ...daily, min_liquidity: 5 }),
  ],
  [
    'wallet/pnl-by-token',
    'http',
    1,
    { unrealized_pnl: { amount: '-3.25' } },
    (allium) => allium.wallets.pnlByToken(both),
  ],
  [
    'wallet/pnl-by-token/history',
    'socket',
    1,
    pnl,
    (allium) => allium.wallets.pnlByTokenHistory({ ...both, ...daily }),
  ],
  [
    'wallet/positions',
    'http',
    120,
    { address: '0xb' },
    (allium) => allium.wallets.positions(wallets),
  ],
  [
    'hyperliquid/info',
    'socket',
    1,
    { type: 'meta' },
    (allium) => allium.hyperliquid.info({ type: 'meta' }),
  ],
  [
    'info/fills',
    'socket',
    1,
    { sz: '0.10' },
    (allium) => allium.hyperliquid.fills({ user: '0xb' }),
  ],
  [
    'order/history',
    'socket',
    1,
    { order: { origSz: '0.10' } },
    (allium) => allium.hyperliquid.orderHistory({ user: '0xb' }),
  ],
  [
    'order/status',
    'socket',
    1,
    { type: 'orderStatus', oid: 7 },
    (allium) => allium.hyperliquid.orderStatus({ user: '0xb', oid: 7 }),
  ],
  ['orderbook/snapshot', 'socket', 1, {}, (allium) => allium.hyperliquid.orderBook()],
  [
    'realtime-apis/simple',
    'socket',
    1,
    { '/api/v1/developer/prices': ['ethereum', 'base', 'solana'] },
    (allium) => allium.supportedChains(),
  ],
];

describe('REST helpers', () => {
  it.each(CASES)('%s goes over %s', async (path, over, count, first, call) => {
    const { allium, calls } = await setUp({ pagedRows: 120 });
    const items = await all(call(allium));
    expect(items).toHaveLength(count);
    expect(items[0]).toMatchObject(first);
    for (const made of calls.values) {
      expect(made.over).toBe(over);
      expect(made.path.slice(-path.length)).toBe(path);
    }
  });

  it('split a long list into batches, and page each to its end', async () => {
    const { allium, calls } = await setUp({ pagedRows: 3 });
    const addresses = Array.from({ length: 45 }, (_, n) => ({ chain: 'base', address: `0x${n}` }));
    const items = await all(allium.wallets.transactions({ addresses }));
    expect(new Set(items.map(({ address, hash }) => `${address} ${hash}`)).size).toBe(135);
    expect(calls.values.map(({ body }) => (body as unknown[]).length)).toEqual([
      20, 20, 20, 20, 20, 20, 5,
    ]);
    expect(await all(allium.wallets.balances({ addresses: [] }))).toEqual([]);
  });

  it('fetch no page ahead of the consumer', async () => {
    const { allium, calls } = await setUp({ pagedRows: 100 });
    await all(allium.assets.list({ limit: 10 }).pipe(take(10)));
    const rows = iterate(allium.assets.list({ limit: 10 }), { pauseAt: 5 });
    await rows.next();
    await all(allium.tokens.list());
    await all(allium.tokens.list());
    expect(calls.values.filter(({ path }) => path.endsWith('assets'))).toHaveLength(2);
    const rest = [];
    for await (const { id } of rows) rest.push(id);
    expect(rest).toEqual(Array.from({ length: 99 }, (_, index) => index + 1));
  });

  it('stop at an empty page, fail on a cursor that repeats, and pass on a remark', async () => {
    let items: object[] = [];
    const { allium, notices } = await setUp({
      onCall: () => ({ items, cursor: 'same', message: 'partial results' }),
    });
    expect(await all(allium.assets.list())).toEqual([]);
    expect(notices.values).toMatchObject([{ type: 'info', message: 'partial results' }]);
    items = [{}];
    expect(await watch(allium.assets.list()).ended).toMatchObject({ code: 'SERVER_ERROR' });
  });

  it('ask for fills by time when given a start', async () => {
    const { allium, calls } = await setUp();
    await all(allium.hyperliquid.fills({ user: '0xb', startTime: new Date(5) }));
    expect(calls.values[0]?.body).toEqual({ type: 'userFillsByTime', user: '0xb', startTime: 5 });
    expect(() => allium.hyperliquid.fills({ user: '0xb', endTime: 5 })).toThrow(/startTime/);
  });

  it('send parameters that they do not know, where the known ones go', async () => {
    const { allium, calls } = await setUp();
    const newer = { verified: true } as object;
    await all(allium.assets.list({ blockchain: 'ethereum', ...newer }));
    await all(allium.assets.batch({ assets: [{ id: 1 }], ...newer }));
    await all(allium.hyperliquid.fills({ user: '0xb', ...newer }));
    expect(calls.values).toMatchObject([
      { query: { blockchain: 'ethereum', verified: 'true' } },
      { query: { verified: 'true' }, body: [{ id: 1 }] },
      { body: { user: '0xb', verified: true } },
    ]);
  });

  it.each([
    [{}, 1000],
    [{ 'retry-after': '2' }, 2000],
  ])('wait out a 429 over HTTP with the headers %o', async (headers, waitMs) => {
    const askedAt: number[] = [];
    function limitedOnce(url: string, init: RequestInit) {
      askedAt.push(performance.now());
      if (askedAt.length > 1) return fetch(url, init);
      return Promise.resolve(new Response('', { status: 429, headers }));
    }
    const { allium } = await setUp({}, { requestsOver: 'http', http: { fetch: limitedOnce } });
    expect(await all(allium.assets.list())).not.toEqual([]);
    expect(askedAt[1]! - askedAt[0]!).toBeGreaterThan(waitMs - 50);
  });

  it('refuse parameters that Allium would ignore or misread', async () => {
    const { transfers } = (await setUp()).allium.tokens;
    const chain = 'base';
    for (const [name, meant] of [
      ['minTimestamp', 'min_timestamp'],
      ['adress', 'address'],
      ['LIMIT', 'limit'],
    ]) {
      expect(() => transfers({ chain, [name!]: '1' })).toThrow(
        `not ${name}. Did you mean ${meant}?`,
      );
    }
    expect(() => transfers(chain as never)).toThrow(/must be an object/);
    expect(() => transfers({} as never)).toThrow(/needs chain/);
    for (const min_timestamp of ['01/02/2026', '2026-02-30', new Date(NaN)]) {
      expect(() => transfers({ chain, min_timestamp })).toThrow(/min_timestamp/);
    }
  });
});
