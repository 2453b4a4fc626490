import { watch } from '@millrace/support';
import { owned } from '@millrace/support/vitest';
import { startServer } from '@millrace/testing';
import { firstValueFrom } from 'rxjs';
import { describe, expect, it } from 'vitest';
import { retry, simulate } from '../../fixtures/simulated.js';
import { createKdbHttp, createKdbJsonFeed, createKdbWebSocket, row } from '../index.js';

async function overHttp(body: string, { status = 200, type = 'application/json', ...rest } = {}) {
  const server = owned(
    await startServer({
      onRequest(_, response) {
        response.writeHead(status, { 'content-type': type }).end(body);
      },
    }),
  );
  return firstValueFrom(owned(createKdbHttp({ baseUrl: server.baseUrl, ...rest })).request('t'));
}

async function overSocket(frame: string, format: 'json' | 'binary' = 'json') {
  const server = owned(
    await startServer({ onPeer: (peer) => peer.text$.subscribe(() => peer.send(frame)) }),
  );
  return firstValueFrom(owned(createKdbWebSocket({ url: server.url, format })).request('t'));
}

describe.each([
  ['HTTP', overHttp],
  ['WebSocket', overSocket],
])('JSON over %s', (_, answer) => {
  it.each([
    ['[{"a":inf},\n {"a":-inf}]', [{ a: Infinity }, { a: -Infinity }]],
    ['{"a":1}\r\n{"a":null}\n', [{ a: 1 }, { a: null }]],
    ['["inf",{"inf":"\\" inf"},0w]', ['inf', { inf: '" inf' }, Infinity]],
    ['[9007199254740993,9223372036854775807,inf]', [2n ** 53n + 1n, 2n ** 63n - 1n, Infinity]],
    ['-inf', -Infinity],
  ])('reads %j', async (text, value) => expect(await answer(text)).toEqual(value));

  it('keeps a column called __proto__', async () => {
    const [only] = (await answer('[{"__proto__":{"a":inf}}]')) as object[];
    expect(Object.entries(only!)).toEqual([['__proto__', { a: Infinity }]]);
  });

  it('refuses a reply that is cut off', async () => {
    await expect(answer('{"a":1}\n{"a":')).rejects.toMatchObject({ code: 'DECODE_FAILED' });
  });
});

describe('HTTP', () => {
  it.each([
    ["'type\n", 'text/plain'],
    ['{"error":"type"}', 'application/json'],
  ])('reads the error %j', async (body, type) => {
    const error = { code: 'SERVER_ERROR', serverMessage: 'type', status: 400 };
    await expect(overHttp(body, { status: 400, type })).rejects.toMatchObject(error);
  });

  it.each(['json', 'csv'])('says how to ask for JSON if %s comes as a page', async (format) => {
    const page = '<html><head></head><body><pre>a\n-\n1\n..</pre></body></html>';
    await expect(overHttp(page, { type: 'text/html', format } as any)).rejects.toThrow('/.json?');
  });

  it('asks through a given fetch, with the whole expression as the query', async () => {
    const urls: string[] = [];
    function fetch(url: string) {
      urls.push(url);
      return Promise.resolve(new Response('[1]'));
    }
    const client = owned(createKdbHttp({ baseUrl: 'http://127.0.0.1:1/q/', fetch }));
    expect(await firstValueFrom(client.request('1+1#t'))).toEqual([1]);
    expect(urls).toEqual(['http://127.0.0.1:1/q/.json?1%2b1%23t']);
    expect(() => createKdbHttp({ baseUrl: 'http://127.0.0.1:1/?x' })).toThrow(/no query/);
  });

  it('keeps odd CSV columns and null cells, and refuses a ragged row', async () => {
    const csv = (text: string) => overHttp(text, { format: 'csv' } as any) as Promise<object[]>;
    expect((await csv('__proto__\r\n1\r\n\r\n')).map(Object.entries)).toEqual([
      [['__proto__', '1']],
      [['__proto__', '']],
    ]);
    await expect(csv('a,b\n1\n')).rejects.toThrow(/row 1 does not have 2 cells/);
  });
});

describe('a WebSocket', () => {
  it('names the format when the handler speaks another', async () => {
    await expect(overSocket('[1]', 'binary')).rejects.toThrow("format: 'json'");
    await expect(overSocket('a b\n---\n1 2')).rejects.toThrow('.j.j');
  });

  it('does not shift answers when a failed query gets none', async () => {
    const { simulator } = await simulate({ trapsErrors: false });
    const client = owned(createKdbWebSocket({ url: simulator.url, retry }));
    await firstValueFrom(client.request('echo', [0]));
    const failed = watch(client.request('missing', [], { timeoutMs: 200 }));
    expect(await firstValueFrom(client.request('echo', [1]))).toBe(1);
    expect(await failed.ended).toMatchObject({ code: 'TIMEOUT' });
  });

  it('fails at once if .z.ws is not defined', async () => {
    const { url } = owned(await startServer({ refuse: () => ({ status: 501 }) }));
    const query = watch(owned(createKdbWebSocket({ url })).request('t'));
    const feed = watch(owned(createKdbJsonFeed({ url })).subscribe('t'));
    for (const { ended } of [query, feed]) {
      expect(await ended).toMatchObject({
        code: 'UNSUPPORTED',
        hint: 'Define .z.ws in that process.',
      });
    }
  });
});

describe('a typed column', () => {
  const read = (type: any, x: unknown) => (row({ x: type }).decode({ x }) as any).right?.x;

  it.each([
    ['timestamp', '2020-01-02T03:04:05.123456789', 1577934245123456789n],
    ['timestamp', '2020-01-02D03:04:05.123456789', 1577934245123456789n],
    ['timestamp', '2020.01.02D03:04:05.123456789', 1577934245123456789n],
    ['timestamp', '2020-01-02T02:34:05.123456789-00:30', 1577934245123456789n],
    ['timestamp', '', null],
    ['timestamp', null, null],
    ['month', '2024-10m', '2024-10'],
    ['datetime', '2020-01-02T03:04:05.678', '2020-01-02T03:04:05.678Z'],
    ['timespan', '-1D00:00:00.000000001', -86_400_000_000_001n],
    ['float', 10n ** 21n, 1e21],
    ['long', 5, 5n],
  ])('reads the %s %o', (type, input, value) => expect(read(type, input)).toBe(value));

  it.each([
    ['date', '2023-02-29'],
    ['timestamp', '2020-01-02T24:00:00'],
    ['timestamp', '2300-01-01'],
    ['second', '12:01:02.5'],
    ['long', 2 ** 53],
    ['short', 32_768],
    ['real', 1e39],
    ['symbol', 'a\0b'],
  ])('refuses the %s %o', (type, input) => expect(read(type, input)).toBeUndefined());
});
