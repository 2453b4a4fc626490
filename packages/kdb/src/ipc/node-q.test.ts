import { createRequire } from 'node:module';
import { promisify } from 'node:util';
import { owned } from '@millrace/support/vitest';
import fc from 'fast-check';
import { firstValueFrom, of } from 'rxjs';
import { describe, expect, it } from 'vitest';
import { simulate, TRADE, trade } from '../../fixtures/simulated.js';
import { deserialize, q, serialize, toPlain } from '../index.js';
import { createKdb } from '../node/index.js';

const require = createRequire(import.meta.url);
const nodeQ = require('node-q');
// node-q exports only its socket client, so its codec is taken from the file that holds it.
const codec = require('node-q/lib/c.js');
const Long = createRequire(require.resolve('node-q'))('long');

/** With its exact longs switched on. */
const theyRead = (value: unknown) =>
  codec.deserialize(Buffer.from(serialize(value)), true, true, true, false);
const weRead = (value: unknown) => toPlain(deserialize(codec.serialize(value)));

const GUID = '8c680a01-5a49-5aab-5a65-d4bfddb6a661';
const at = (iso: string) => new Date(iso);
const NOON = at('2000-01-01T12:00:00Z');

/** For each type, some items: in our plain form and in node-q's. */
const ITEMS: Record<string, [ours: unknown, theirs: unknown][]> = {
  boolean: [true, false].map((item) => [item, item]),
  guid: [GUID, null].map((item) => [item, item]),
  byte: [0, 127].map((item) => [item, item]),
  short: [-234, null, Infinity, -Infinity].map((item) => [item, item]),
  int: [2 ** 31 - 2, null, Infinity, -Infinity].map((item) => [item, item]),
  long: [
    [2n ** 53n + 1n, Long.fromString('9007199254740993', false)],
    [-1n, Long.fromString('-1', false)],
    [null, null],
  ],
  real: [5.5, null, Infinity, -Infinity].map((item) => [item, item]),
  float: [3.234, null, Infinity, -Infinity].map((item) => [item, item]),
  symbol: ['IBM', 'é€😀'].map((item) => [item, item]),
  timestamp: [[946_728_000_000_000_000n, NOON]],
  month: [['2024-10', at('2024-10-01')]],
  date: [
    ['1999-12-31', at('1999-12-31')],
    [null, null],
  ],
  datetime: [['2000-01-01T12:00:00.000Z', NOON]],
  timespan: [[43_200_000_000_000n, NOON]],
  minute: [['12:00', NOON]],
  second: [['12:00:00', NOON]],
  time: [['12:00:00.000', NOON]],
};

describe.each(Object.entries(ITEMS))('node-q and a %s', (type, items) => {
  const make = (q as any)[type];
  const ours = items.map(([item]) => item);
  const theirs = items.map(([, item]) => item);
  // node-q reads 64-bit times only with its exact longs off.
  const read = /^times(tamp|pan)$/.test(type)
    ? (value: unknown) => codec.deserialize(Buffer.from(serialize(value)))
    : theyRead;

  it('reads the atoms and the vector that we write', () => {
    expect(ours.map((item) => read(make(item)))).toEqual(theirs);
    expect(read(make(ours))).toEqual(theirs);
  });

  it('writes atoms and a vector that we read, and write back unchanged', () => {
    // node-q refuses a null inside a vector.
    const present = (all: unknown[]) => all.filter((item) => item !== null) as number[];
    const written = theirs.map((item) => nodeQ[type](item));
    written.push(nodeQ[`${type}s`](present(theirs)));
    const vector = type === 'byte' ? Uint8Array.from(present(ours)) : present(ours);
    expect(written.map(weRead)).toEqual([...ours, vector]);
    for (const bytes of written.map((value) => codec.serialize(value))) {
      expect(deserialize(bytes)).toMatchObject({ type });
      expect(Buffer.from(serialize(deserialize(bytes)))).toEqual(bytes);
    }
  });
});

describe('node-q', () => {
  it('agrees on chars', () => {
    expect(theyRead(q.char('x'))).toBe('x');
    expect(weRead(nodeQ.char('x'))).toBe('x');
  });

  it('reads our tables, keyed tables, attributes and errors', () => {
    const keys = { sym: q.symbol(['a', 'b']) };
    const values = { note: ['x y', 'é'], n: [1.5, 2] };
    const rows = [
      { note: 'x y', n: 1.5 },
      { note: 'é', n: 2 },
    ];
    expect(theyRead(q.table(values))).toEqual(rows);
    expect(theyRead(q.keyedTable(keys, values))).toEqual([[{ sym: 'a' }, { sym: 'b' }], rows]);
    expect(theyRead(q.attribute('s', q.int([1, 2])))).toEqual([1, 2]);
    const error = deserialize(Buffer.from('010200000e000000807479706500', 'hex'));
    expect(() => theyRead(error)).toThrow('type');
  });

  it('writes the same bytes for nested plain values, and each reads them', () => {
    // node-q makes a symbol of a string with a leading backtick, and miscounts non-ASCII keys.
    const text = fc.string({ unit: 'grapheme' }).filter((each) => !each.startsWith('`'));
    const { value } = fc.letrec((tie) => ({
      value: fc.oneof(
        { maxDepth: 3 },
        fc.oneof(fc.boolean(), fc.double({ noNaN: true }), text, fc.constant(null)),
        fc.array(tie('value'), { maxLength: 4 }),
        fc.dictionary(fc.stringMatching(/^[a-z]{1,5}$/), tie('value'), {
          maxKeys: 4,
          noNullPrototype: true,
        }),
      ),
    }));
    fc.assert(
      fc.property(value, (input) => {
        expect(Buffer.from(serialize(input))).toEqual(codec.serialize(input));
        expect(theyRead(input)).toEqual(input);
        expect(weRead(input)).toEqual(input);
      }),
      { seed: 6, numRuns: 300 },
    );
  });

  it('logs in to the simulator, and trades rows with our client through it', async () => {
    const auth = { username: 'desk', password: 'secret' };
    const { simulator: plant } = await simulate({ auth });
    const ours = owned(createKdb({ url: plant.tcpUrl, auth }));
    const { hostname: host, port } = new URL(plant.tcpUrl);
    const login = { host, port: Number(port), user: 'desk', password: 'secret' };
    const theirs = owned<any>(await promisify(nodeQ.connect)({ ...login, nanos2date: false }));
    const call = promisify(theirs.k.bind(theirs));

    await call('.u.sub', nodeQ.symbol('trade'), nodeQ.symbol('IBM'));
    const pushed = new Promise((resolve) => theirs.once('upd', (...args: any[]) => resolve(args)));
    await firstValueFrom(of(trade('IBM', 7)).pipe(ours.publish('trade', { columns: TRADE })));
    expect(await pushed).toEqual([
      'trade',
      [{ time: 3_600_000_000_001, sym: 'IBM', price: 1.5, size: 7 }],
    ]);

    const row = [nodeQ.timespan(NOON), nodeQ.symbol('GE'), 2.5, nodeQ.long(Long.fromInt(9))];
    await call('.u.upd', nodeQ.symbol('quote'), row);
    expect(await firstValueFrom(ours.request('quote'))).toEqual([
      { time: 43_200_000_000_000n, sym: 'GE', price: 2.5, size: 9n },
    ]);
  });
});
