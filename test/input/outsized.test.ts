import type { RequestListener } from 'node:http';
import { constants, deflateRawSync, gzipSync } from 'node:zlib';

import { createRecorder } from '@millrace/testing';
import { describe, expect, it } from 'vitest';

import { namesOver } from './fixtures/clients.js';
import {
  DEFLATED,
  frame,
  frameHead,
  int32,
  ipcResponse,
  type Script,
  scriptedServer,
  TEXT,
} from './fixtures/server.js';
import { useSmallHeap } from './fixtures/small-heap.js';
import { temporaryFile, useOnce } from './fixtures/told.js';

const MIB = 2 ** 20;
const outcomeOf = useSmallHeap();
const SOCKETS = namesOver('socket');
const REST = namesOver('http');

const times = (count: number, bytes: Buffer) => Buffer.concat(Array<Buffer>(count).fill(bytes));
const spaces = Buffer.alloc(MIB, ' ');
/** Each is about a megabyte, and inflates to a gigabyte. */
const RAW_BOMB = times(1024, deflateRawSync(spaces, { finishFlush: constants.Z_SYNC_FLUSH }));
const GZIP_BOMB = times(1024, gzipSync(spaces));

const pushing = (payload: string | Uint8Array): Script => ({ onOpen: frame(payload) });
const answering = (payload: string | Uint8Array): Script => ({ onMessage: () => frame(payload) });
const serving = (body: string | Buffer, headers = {}): Script => ({
  onRequest: (_, response) =>
    void response.writeHead(200, { 'content-type': 'application/json', ...headers }).end(body),
});
const bittrexReply = (deflated: Buffer): Script => ({
  onMessage: (call) =>
    frame(
      JSON.stringify({ I: String(JSON.parse(String(call)).I), R: deflated.toString('base64') }),
    ),
});

/** One JSON text, by each way that reaches a JSON parser of its own. */
const JSON_WAYS = {
  socket: pushing,
  bitfinex: pushing,
  relay: pushing,
  'kdb feed': pushing,
  'kdb JSON': answering,
  'kdb HTTP': serving,
  http: serving,
  bittrex: (text: string) => bittrexReply(deflateRawSync(text, { level: 1 })),
};
const WAYS = Object.keys(JSON_WAYS) as (keyof typeof JSON_WAYS)[];

/** A list of `item` that is just within the default frame limit, or within `bytes`. */
const listOf = (item: string, bytes = 31 * MIB) =>
  `[${`${item},`.repeat(bytes / (item.length + 1))}${item}]`;

/** A compressed kdb+ response: `head`, then `fill` until there are `length` bytes of it. */
function kdbBomb(head: Buffer, fill: number, length: number) {
  const tokens = [...head, fill, fill].map((byte) => [byte]);
  // A pair of equal bytes is filed under 0, and a copy of it runs on for up to 257 bytes.
  for (let left = length - 2; left > 0; left -= 257) {
    tokens.push(left === 1 ? [fill] : [0, Math.min(left, 257) - 2]);
  }
  const bytes: number[] = [];
  for (let at = 0; at < tokens.length; at += 8) {
    const group = tokens.slice(at, at + 8);
    bytes.push(
      group.reduce((flags, token, bit) => flags | ((token.length - 1) << bit), 0),
      ...group.flat(),
    );
  }
  return ipcResponse(Buffer.concat([int32(8 + head.length + length), Buffer.from(bytes)]), {
    isCompressed: true,
  });
}
const vectorHead = (type: number, count: number) =>
  Buffer.concat([Buffer.of(type, 0), int32(count)]);

describe('an oversized frame', () => {
  it.each(SOCKETS)('is refused by %s from its header', async (name) => {
    expect(await outcomeOf(name, { onOpen: frameHead(TEXT, 1024 * MIB) })).toMatch(
      /^LIMIT_EXCEEDED: .* over \d+ bytes.*maxFrameBytes/,
    );
  });

  it('is refused by kdb from its header', async () => {
    const onOpen = ipcResponse(Buffer.alloc(0), { length: 1024 * MIB });
    expect(await outcomeOf('kdb', { onOpen })).toMatch(/^LIMIT_EXCEEDED: .*maxFrameBytes/);
  });

  it('is refused when it comes in fragments that are each within the limit', async () => {
    const onOpen = Buffer.concat([frame(spaces, 0x01), times(40, frame(spaces, 0x00))]);
    expect(await outcomeOf('socket', { onOpen })).toMatch(/^LIMIT_EXCEEDED: .*maxFrameBytes/);
  });
});

describe('an inflate bomb', () => {
  it.each(['socket', 'kdb feed'] as const)(
    'in permessage-deflate is refused by %s',
    async (name) => {
      expect(await outcomeOf(name, { onOpen: frame(RAW_BOMB, DEFLATED) })).toMatch(
        /^LIMIT_EXCEEDED: .*maxFrameBytes/,
      );
    },
  );

  it('is refused by the inflate operator', async () => {
    expect(await outcomeOf('inflate', pushing(RAW_BOMB))).toMatch(
      /^LIMIT_EXCEEDED: .*maxInflatedBytes/,
    );
  });

  it('is refused by bittrex', async () => {
    expect(await outcomeOf('bittrex', bittrexReply(RAW_BOMB))).toMatch(
      /^LIMIT_EXCEEDED: .*maxInflatedBytes/,
    );
  });

  it('is refused by kdb', async () => {
    const bomb = kdbBomb(vectorHead(4, 300 * MIB), 1, 300 * MIB);
    expect(await outcomeOf('kdb', { onMessage: () => bomb })).toMatch(
      /^LIMIT_EXCEEDED: .*maxFrameBytes/,
    );
  });

  it('in gzip is refused by http', async () => {
    expect(await outcomeOf('http', serving(GZIP_BOMB, { 'content-encoding': 'gzip' }))).toMatch(
      /^LIMIT_EXCEEDED: .*maxResponseBytes/,
    );
  });
});

const endless: RequestListener = (_, response) => {
  response.writeHead(200, { 'content-type': 'application/json' });
  response.on('drain', () => response.write(spaces)).write(spaces);
};

describe('an endless body', () => {
  it.each([...REST, 'signalr', 'slack events'] as const)('is refused by %s', async (name) => {
    expect(await outcomeOf(name, { onRequest: endless })).toMatch(
      /^LIMIT_EXCEEDED: .*maxResponseBytes/,
    );
  });
});

it('an endless body ends a recording, and is still refused by its client', async () => {
  const { url } = await scriptedServer('http', { onRequest: endless });
  const recorder = createRecorder(temporaryFile());
  const { error } = await useOnce('http', { baseUrl: url, fetch: recorder.fetch });
  expect(error.message).toMatch(/maxResponseBytes/);
  expect(recorder.close).toThrow('Cannot record a reply of over 33554432 bytes');
});

describe('deep nesting', () => {
  const deep = '['.repeat(MIB) + ']'.repeat(MIB);

  it.each(WAYS)('is refused by %s', async (name) => {
    expect(await outcomeOf(name, JSON_WAYS[name](deep))).toMatch(/deeper than 256 levels/);
  });

  it('is refused by kdb', async () => {
    const message = ipcResponse(times(100_000, vectorHead(0, 1)));
    expect(await outcomeOf('kdb', { onMessage: () => message })).toMatch(/^LIMIT_EXCEEDED: .*deep/);
  });
});

describe('1e999999999', () => {
  it.each(['socket', 'relay', 'kdb feed', 'kdb JSON', 'kdb HTTP', 'http'] as const)(
    'is refused by %s',
    async (name) => {
      expect(await outcomeOf(name, JSON_WAYS[name]('[1e999999999]'))).toMatch(
        /more than 4096 digits/,
      );
    },
  );

  it('is refused as the text of an amount', async () => {
    expect(await outcomeOf('amount', pushing('"1e999999999"'))).toMatch(/more than 4096 digits/);
  });

  it('is refused as a tagged bigint', async () => {
    expect(await outcomeOf('relay', pushing('{"id":"$n1e999999999"}'))).toMatch(
      /more than 4096 digits/,
    );
  });

  it('is refused as the text of a decimal', async () => {
    const product = {
      id: 'A-B',
      base_currency: 'A',
      quote_currency: 'B',
      base_increment: '1e999999999',
    };
    expect(await outcomeOf('coinbase REST', serving(JSON.stringify([product])))).toMatch(
      /^DECODE_FAILED: .*base_increment: expected a decimal/,
    );
  });
});

describe('a frame of legal size', () => {
  const TOO_MANY = /too many values for this heap.*--max-old-space-size/;

  it.each(WAYS)('with millions of empty objects is refused by %s', async (name) => {
    expect(await outcomeOf(name, JSON_WAYS[name](listOf('{}', 8 * MIB)))).toMatch(TOO_MANY);
  });

  it.each(['socket', 'bitfinex'] as const)(
    'with ten million numbers is refused by %s',
    async (name) => {
      expect(await outcomeOf(name, pushing(listOf('-1')))).toMatch(TOO_MANY);
    },
  );

  it('with short numbers that each spell thousands of digits is refused', async () => {
    expect(await outcomeOf('socket', pushing(listOf('1e4095', 2 * MIB)))).toMatch(
      /exponent above 400/,
    );
  });

  it('with such numbers as the text of amounts is refused', async () => {
    expect(await outcomeOf('amounts', pushing(listOf('"1e4095"', 2 * MIB)))).toMatch(
      /exponent above 400/,
    );
  });

  it('with such numbers as tagged bigints is refused', async () => {
    expect(await outcomeOf('relay', pushing(listOf('"$n1e4095"', 2 * MIB)))).toMatch(
      /exponent above 400/,
    );
  });

  it('with a million numbers that are each within that is refused', async () => {
    expect(await outcomeOf('socket', pushing(listOf('1e400', 6 * MIB)))).toMatch(TOO_MANY);
  });

  it.each([
    ['in scientific notation', '"1e400"', 12],
    ['with a padded exponent', '"1E+0400"', 14],
    ['with an escaped exponent', '"1\\u0065400"', 20],
    ['of one digit', '1', 15],
  ])('with millions of amounts %s is refused', async (_, item, mib) => {
    expect(await outcomeOf('amounts', pushing(listOf(item, mib * MIB)))).toMatch(TOO_MANY);
  });

  // The estimate is of use only if what it lets through does fit.
  it.each([
    ['socket', 'empty objects', () => listOf('{}', 5 * MIB)],
    ['socket', 'large numbers', () => listOf('1e40', 2 * MIB)],
    ['amounts', 'large amounts', () => listOf('"1e400"', 4 * MIB)],
    ['amounts', 'small amounts', () => listOf('1', 5 * MIB)],
    ['bitfinex', 'numbers kept as text', () => `[1,${listOf('12', 2.4 * MIB)}]`],
  ] as const)('that is just within the estimate is read by %s: %s', async (name, _, text) => {
    const onOpen = Buffer.concat([frame(text()), frame('the end')]);
    expect(await outcomeOf(name, { onOpen })).toMatch(/^a value$|not valid JSON/);
  });

  it.each([
    [
      'kdb feed',
      { onOpen: frame(RAW_BOMB.subarray(0, (RAW_BOMB.length / 1024) * 160 - 4), DEFLATED) },
    ],
    [
      'kdb HTTP',
      serving(GZIP_BOMB.subarray(0, (GZIP_BOMB.length / 1024) * 160), {
        'content-encoding': 'gzip',
      }),
    ],
  ] as const)('whose text alone would fill the heap is refused by %s', async (name, script) => {
    expect(await outcomeOf(name, script)).toMatch(TOO_MANY);
  });

  it('that is binary can be traced', async () => {
    expect(await outcomeOf('traced', pushing(Buffer.alloc(31 * MIB)))).toBe('a value');
  });

  it('that holds ordinary records is read', async () => {
    const record = JSON.stringify({
      hash: `0x${'ab'.repeat(32)}`,
      height: 19_000_000,
      topics: ['a', 'b'],
    });
    expect(await outcomeOf('socket', pushing(listOf(record, 20 * MIB)))).toBe('a value');
  });

  it.each([
    ['list items', vectorHead(0, 8_000_000), 0xfc, 16_000_000],
    ['booleans', vectorHead(1, 40 * MIB), 1, 40 * MIB],
  ])('with millions of %s is refused by kdb', async (_, head, fill, length) => {
    const bomb = kdbBomb(head, fill, length);
    expect(await outcomeOf('kdb', { onMessage: () => bomb })).toMatch(TOO_MANY);
  });

  it.each(['kdb HTTP', 'kdb CSV'] as const)(
    'with millions of lines is refused by %s',
    async (name) => {
      expect(await outcomeOf(name, serving('1\n'.repeat(15 * MIB)))).toMatch(TOO_MANY);
    },
  );
});
