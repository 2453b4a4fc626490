import { watch } from '@millrace/support';
import { owned } from '@millrace/support/vitest';
import type { KdbSimulator } from '@millrace/testing';
import fc from 'fast-check';
import { firstValueFrom } from 'rxjs';
import { describe, expect, it } from 'vitest';
import { createKdbHttp, createKdbWebSocket, q as k, rows } from '../index.js';
import { createKdb } from '../node/index.js';
import { retry, simulate } from '../../fixtures/simulated.js';

const CLIENTS = {
  tcp: (q: KdbSimulator, more = {}) => createKdb({ url: q.tcpUrl, retry, ...more }),
  'binary WebSocket': (q: KdbSimulator, more = {}) =>
    createKdbWebSocket({ url: q.url, retry, ...more }),
  'JSON WebSocket': (q: KdbSimulator, more = {}) =>
    createKdbWebSocket({ url: q.url, format: 'json', retry, ...more }),
  'HTTP JSON': (q: KdbSimulator, more = {}) => createKdbHttp({ baseUrl: `${q.baseUrl}/`, ...more }),
  'HTTP CSV': (q: KdbSimulator, more = {}) =>
    createKdbHttp({ baseUrl: q.baseUrl, format: 'csv', ...more }),
};

/** For each column: its type, what q stores in two rows, and what the user should get. */
const CELLS = {
  boolean: [
    [1, 0],
    [true, false],
  ],
  guid: [
    ['8c680a015a495aab5a65d4bfddb6a661', '0'.repeat(32)],
    ['8c680a01-5a49-5aab-5a65-d4bfddb6a661', null],
  ],
  byte: [
    [0x10, 255],
    [16, 255],
  ],
  short: [
    [-234, -32768],
    [-234, null],
  ],
  int: [
    [2147483647, -2147483648],
    [Infinity, null],
  ],
  long: [
    [9007199254740993n, -(2n ** 63n)],
    [9007199254740993n, null],
  ],
  real: [
    [5.5, NaN],
    [5.5, null],
  ],
  float: [
    [1e21, -Infinity],
    [1e21, -Infinity],
  ],
  char: [
    [44, 32],
    [',', ' '],
  ],
  symbol: [
    ['inf "é"', ''],
    ['inf "é"', ''],
  ],
  timestamp: [
    [631249445123456789n, -1n],
    [1577934245123456789n, 946684799999999999n],
  ],
  month: [
    [297, -1],
    ['2024-10', '1999-12'],
  ],
  date: [
    [6901, -2147483648],
    ['2018-11-23', null],
  ],
  datetime: [
    [3.234, NaN],
    ['2000-01-04T05:36:57.600Z', null],
  ],
  timespan: [
    [79187593326001n, -1n],
    [79187593326001n, -1n],
  ],
  minute: [
    [721, 0],
    ['12:01', '00:00'],
  ],
  second: [
    [43262, 0],
    ['12:01:02', '00:00:00'],
  ],
  time: [
    [60003, -2147483648],
    ['00:01:00.003', null],
  ],
  string: [
    [
      { type: 10, value: 'a,\n"b"' },
      { type: 10, value: '' },
    ],
    ['a,\n"b"', ''],
  ],
} as const;
const EVERY_TYPE = Object.fromEntries(Object.keys(CELLS).map((type) => [type, type])) as any;
const side = (which: 0 | 1) =>
  ([0, 1] as const).map((n) =>
    Object.fromEntries(Object.entries(CELLS).map(([name, cells]) => [name, cells[which][n]])),
  );

describe.each(Object.entries(CLIENTS))('request over %s', (_, connect) => {
  /** `keep` answers with a table, since CSV carries nothing else. */
  async function setUp(options = {}, clientOptions = {}) {
    const kept: unknown[][] = [];
    const keep = (...args: unknown[]) => ({
      type: 98,
      value: { n: { type: 11, value: [`n${kept.push(args)}`] } },
    });
    const functions = { keep, '{[a;b] "x"}': keep };
    const { q, releases } = await simulate({ tables: { all: EVERY_TYPE }, functions, ...options });
    return { q, releases, kept, client: owned(connect(q, clientOptions)) };
  }

  it('gives the same typed rows for every type, from no rows, one and two', async () => {
    const { q, client } = await setUp();
    const all$ = client.request('all', [], { codec: rows(EVERY_TYPE) });
    expect(await firstValueFrom(all$)).toEqual([]);
    for (const n of [0, 1]) {
      q.publish('all', [side(0)[n]!]);
      expect(await firstValueFrom(all$)).toEqual(side(1).slice(0, n + 1));
    }
  });

  it('hands any string to q as that string, and runs nothing else', async () => {
    const { client, kept } = await setUp();
    const hostile = [
      '"];keep["',
      '\\";keep[1];"',
      '`a',
      'a\n\\l x',
      '%22;keep[]',
      '+&#?',
      'a',
      '',
      ' a ',
    ];
    const texts = [
      ...hostile,
      ...fc.sample(fc.string({ unit: 'binary' }), { seed: 6, numRuns: 25 }),
    ];
    for (const text of texts) {
      const name = text.replaceAll('\0', '');
      await firstValueFrom(client.request('keep', [text, k.symbol(name), { [name]: text }]));
      const string = { type: 10, value: text };
      expect(kept.splice(0)).toEqual([
        [
          string,
          { type: -11, value: name },
          {
            type: 99,
            value: [
              { type: 11, value: [name] },
              { type: 0, value: [string] },
            ],
          },
        ],
      ]);
    }
  });

  it('keeps the types of arguments, for a lambda too', async () => {
    const { client, kept } = await setUp();
    const args = [
      -2,
      2n ** 60n + 1n,
      true,
      null,
      new Date('2000-01-01T00:00:01Z'),
      k.date('1999-12-31'),
      k.int([1, null]),
      k.symbol([]),
      [1e-7, Infinity],
      k.short(null),
      k.byte(7),
    ];
    await firstValueFrom(client.request('{[a;b] "x"}', args));
    expect(kept[0]!.map((arg: any) => [arg.type, arg.value])).toEqual([
      [-9, -2],
      [-7, 2n ** 60n + 1n],
      [-1, 1],
      [101, 0],
      [-12, 10n ** 9n],
      [-14, -1],
      [6, [1, -(2 ** 31)]],
      [11, []],
      [9, [1e-7, Infinity]],
      [-5, -32768],
      [-4, 7],
    ]);
  });

  it('turns a q error into a typed one, and goes on', async () => {
    const { client } = await setUp();
    expect(await watch(client.request('missing')).ended).toMatchObject({
      code: 'SERVER_ERROR',
      serverMessage: 'missing',
      retryable: false,
    });
    expect(await firstValueFrom(client.request('keep'))).toEqual([{ n: 'n1' }]);
  });

  it('names the column that does not fit the codec', async () => {
    const { client } = await setUp();
    const typed = watch(client.request('keep', [], { codec: rows({ n: 'long' }) }));
    expect(await typed.ended).toMatchObject({ code: 'DECODE_FAILED', field: '0.n' });
  });

  it.each(['timed out', 'cancelled'])('does not shift answers after one is %s', async (fate) => {
    const { client, releases } = await setUp();
    await firstValueFrom(client.request('keep'));
    const slow = watch(client.request('slow', [], fate === 'timed out' ? { timeoutMs: 400 } : {}));
    const [release] = await releases.count(1);
    if (fate === 'cancelled') slow.subscription.unsubscribe();
    else expect(await slow.ended).toMatchObject({ code: 'TIMEOUT' });
    const next = firstValueFrom(client.request('keep'));
    release!();
    expect(await next).toEqual([{ n: 'n2' }]);
  });

  it('logs in, and shows no password when it is refused', async () => {
    const auth = { username: 'desk', password: 'p@ss:wö%41rd/# x' };
    const { q, client } = await setUp(
      { auth },
      { auth: { ...auth, password: `${auth.password}\n` } },
    );
    expect(await firstValueFrom(client.request('keep'))).toEqual([{ n: 'n1' }]);
    const refused = owned(connect(q, { auth: { ...auth, password: 'wrong-secret' } }));
    const error: any = await watch(refused.request('keep')).ended;
    expect(error).toMatchObject({ code: 'UNAUTHORIZED', retryable: false });
    expect(`${error.message}${JSON.stringify(error)}`).not.toContain('wrong-secret');
    expect(() => connect(q, { auth: { username: 'desk' } })).toThrow(/auth/);
  });

  it('refuses a malformed call before anything is sent', async () => {
    const { client } = await setUp();
    expect(() => client.request(' ')).toThrow(/query is missing/);
    expect(() => client.request('keep', { timeoutMs: 1 } as any)).toThrow(/must be an array/);
    expect(() => client.request('keep', [undefined])).toThrow(/no value for undefined/);
  });
});

it('keeps q types with requestTyped, which JSON cannot', async () => {
  const { q } = await simulate();
  const table = k.table({ sym: k.symbol(['IBM']), size: k.short([null]) });
  for (const client of [CLIENTS.tcp(q), CLIENTS['binary WebSocket'](q)]) {
    expect(await firstValueFrom(owned(client).requestTyped('echo', [table]))).toEqual(table);
  }
  expect(() => CLIENTS['JSON WebSocket'](q).requestTyped('echo')).toThrow(/needs format/);
});

it('takes a login from the URL on every transport', async () => {
  const { q } = await simulate({ auth: { username: 'desk', password: 'p@ss' } });
  const [tcpUrl, url, baseUrl] = [q.tcpUrl, q.url, q.baseUrl].map((address) =>
    address.replace('//', '//desk:p%40ss@'),
  );
  for (const connect of Object.values(CLIENTS)) {
    const client = owned(connect({ ...q, tcpUrl, url, baseUrl } as KdbSimulator));
    expect(await firstValueFrom(client.request('trade'))).toEqual([]);
  }
});
