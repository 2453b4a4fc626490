import { watch } from '@millrace/support';
import { owned } from '@millrace/support/vitest';
import type { KdbSimulator } from '@millrace/testing';
import fc from 'fast-check';
import { firstValueFrom } from 'rxjs';
import { describe, expect, it } from 'vitest';
import { createKdbHttp, createKdbWebSocket, q, rows } from '../index.js';
import { createKdb } from '../node/index.js';
import { retry, simulate } from '../../fixtures/simulated.js';

const CLIENTS = {
  tcp: (simulator: KdbSimulator, more = {}) => createKdb({ url: simulator.tcpUrl, retry, ...more }),
  'binary WebSocket': (simulator: KdbSimulator, more = {}) =>
    createKdbWebSocket({ url: simulator.url, retry, ...more }),
  'JSON WebSocket': (simulator: KdbSimulator, more = {}) =>
    createKdbWebSocket({ url: simulator.url, format: 'json', retry, ...more }),
  'HTTP JSON': (simulator: KdbSimulator, more = {}) =>
    createKdbHttp({ baseUrl: `${simulator.baseUrl}/`, ...more }),
  'HTTP CSV': (simulator: KdbSimulator, more = {}) =>
    createKdbHttp({ baseUrl: simulator.baseUrl, format: 'csv', ...more }),
};

/** For each column type: what q stores in two rows, and what the user should get for them. */
const CELLS = {
  boolean: { stored: [1, 0], plain: [true, false] },
  guid: {
    stored: ['8c680a015a495aab5a65d4bfddb6a661', '0'.repeat(32)],
    plain: ['8c680a01-5a49-5aab-5a65-d4bfddb6a661', null],
  },
  byte: { stored: [0x10, 255], plain: [16, 255] },
  short: { stored: [-234, -32768], plain: [-234, null] },
  int: { stored: [2147483647, -2147483648], plain: [Infinity, null] },
  long: { stored: [9007199254740993n, -(2n ** 63n)], plain: [9007199254740993n, null] },
  real: { stored: [5.5, NaN], plain: [5.5, null] },
  float: { stored: [1e21, -Infinity], plain: [1e21, -Infinity] },
  char: { stored: [44, 32], plain: [',', ' '] },
  symbol: { stored: ['inf "é"', ''], plain: ['inf "é"', ''] },
  timestamp: {
    stored: [631249445123456789n, -1n],
    plain: [1577934245123456789n, 946684799999999999n],
  },
  month: { stored: [297, -1], plain: ['2024-10', '1999-12'] },
  date: { stored: [6901, -2147483648], plain: ['2018-11-23', null] },
  datetime: { stored: [3.234, NaN], plain: ['2000-01-04T05:36:57.600Z', null] },
  timespan: { stored: [79187593326001n, -1n], plain: [79187593326001n, -1n] },
  minute: { stored: [721, 0], plain: ['12:01', '00:00'] },
  second: { stored: [43262, 0], plain: ['12:01:02', '00:00:00'] },
  time: { stored: [60003, -2147483648], plain: ['00:01:00.003', null] },
  string: {
    stored: [
      { type: 10, value: 'a,\n"b"' },
      { type: 10, value: '' },
    ],
    plain: ['a,\n"b"', ''],
  },
};
/** A table with a column of each type, named after it. */
const EVERY_TYPE = Object.fromEntries(Object.keys(CELLS).map((type) => [type, type])) as any;

function rowOf(form: 'stored' | 'plain', index: number) {
  const fields = Object.entries(CELLS).map(([name, cells]) => [name, cells[form][index]]);
  return Object.fromEntries(fields);
}

describe.each(Object.entries(CLIENTS))('request over %s', (_, connect) => {
  /**
   * `keep` notes its arguments and counts its calls, in a table, since CSV carries nothing else.
   */
  async function setUp(options = {}, clientOptions = {}) {
    const kept: unknown[][] = [];
    function keep(...args: unknown[]) {
      kept.push(args);
      return { type: 98, value: { n: { type: 11, value: [`n${kept.length}`] } } };
    }
    const functions = { keep, '{[a;b] "x"}': keep };
    const { simulator, releases } = await simulate({
      tables: { all: EVERY_TYPE },
      functions,
      ...options,
    });
    return { simulator, releases, kept, client: owned(connect(simulator, clientOptions)) };
  }

  it('gives the same typed rows for every type, from no rows, one and two', async () => {
    const { simulator, client } = await setUp();
    const all$ = client.request('all', [], { codec: rows(EVERY_TYPE) });
    expect(await firstValueFrom(all$)).toEqual([]);
    simulator.publish('all', [rowOf('stored', 0)]);
    expect(await firstValueFrom(all$)).toEqual([rowOf('plain', 0)]);
    simulator.publish('all', [rowOf('stored', 1)]);
    expect(await firstValueFrom(all$)).toEqual([rowOf('plain', 0), rowOf('plain', 1)]);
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
      await firstValueFrom(client.request('keep', [text, q.symbol(name), { [name]: text }]));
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
      q.date('1999-12-31'),
      q.int([1, null]),
      q.symbol([]),
      [1e-7, Infinity],
      q.short(null),
      q.byte(7),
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
    const { simulator, client } = await setUp(
      { auth },
      { auth: { ...auth, password: `${auth.password}\n` } },
    );
    expect(await firstValueFrom(client.request('keep'))).toEqual([{ n: 'n1' }]);
    const refused = owned(connect(simulator, { auth: { ...auth, password: 'wrong-secret' } }));
    const error: any = await watch(refused.request('keep')).ended;
    expect(error).toMatchObject({ code: 'UNAUTHORIZED', retryable: false });
    expect(`${error.message}${JSON.stringify(error)}`).not.toContain('wrong-secret');
    expect(() => connect(simulator, { auth: { username: 'desk' } })).toThrow(/auth/);
  });

  it('refuses a malformed call before anything is sent', async () => {
    const { client } = await setUp();
    expect(() => client.request(' ')).toThrow(/query is missing/);
    expect(() => client.request('keep', { timeoutMs: 1 } as any)).toThrow(/must be an array/);
    expect(() => client.request('keep', [undefined])).toThrow(/no value for undefined/);
  });
});

it('keeps q types with requestTyped, which JSON cannot', async () => {
  const { simulator } = await simulate();
  const table = q.table({ sym: q.symbol(['IBM']), size: q.short([null]) });
  for (const client of [CLIENTS.tcp(simulator), CLIENTS['binary WebSocket'](simulator)]) {
    expect(await firstValueFrom(owned(client).requestTyped('echo', [table]))).toEqual(table);
  }
  expect(() => CLIENTS['JSON WebSocket'](simulator).requestTyped('echo')).toThrow(/needs format/);
});

it('takes a login from the URL on every transport', async () => {
  const { simulator } = await simulate({ auth: { username: 'desk', password: 'p@ss' } });
  const [tcpUrl, url, baseUrl] = [simulator.tcpUrl, simulator.url, simulator.baseUrl].map(
    (address) => address.replace('//', '//desk:p%40ss@'),
  );
  for (const connect of Object.values(CLIENTS)) {
    const client = owned(connect({ ...simulator, tcpUrl, url, baseUrl } as KdbSimulator));
    expect(await firstValueFrom(client.request('trade'))).toEqual([]);
  }
});
