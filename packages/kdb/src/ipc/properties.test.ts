import { MillraceError } from '@millrace/core';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { deserialize, q, row, serialize, toPlain, toRows } from '../index.js';
import { createSplitter } from './splitter.js';
import { ALL_TYPES, values, vectors } from '../../fixtures/values.js';

const byteOrder = fc.constantFrom('little', 'big');
const messages = fc
  .tuple(values(), byteOrder)
  .map(([value, byteOrder]) => serialize(value, { byteOrder }));
const hex = (bytes: Uint8Array) => Buffer.from(bytes).toString('hex');
const check = <T>(input: fc.Arbitrary<T>, test: (value: T) => void, numRuns = 300) =>
  fc.assert(fc.property(input, test), { seed: 6, numRuns });

function failureOf(action: () => unknown): MillraceError | undefined {
  try {
    action();
    return undefined;
  } catch (error) {
    if (error instanceof MillraceError) return error;
    throw error;
  }
}

/** A little-endian message around a body in hex. */
function message(body: string, compressed = 0): Buffer {
  const bytes = Buffer.from(`01000${compressed}0000000000${body.replaceAll(' ', '')}`, 'hex');
  bytes.writeUInt32LE(bytes.length, 4);
  return bytes;
}

function uint32(value: number): string {
  const bytes = Buffer.alloc(4);
  bytes.writeUInt32LE(value);
  return hex(bytes);
}

/**
 * A compressed message, made from the format. Its body is `head` (6 bytes) and then `pair` over and
 * over: five as literals, and the rest as `eights` groups of eight copies, of 256 bytes each.
 */
function compressedRun(head: string, pair: string, eights: number): Buffer {
  const literals = (head + pair.repeat(5)).match(/.{16}/g)!.map((eight) => `00${eight}`);
  const slot = hex(Uint8Array.of(parseInt(pair.slice(0, 2), 16) ^ parseInt(pair.slice(2), 16)));
  const copies = `ff${`${slot}fe`.repeat(8)}`.repeat(eights);
  return message(uint32(8 + 16 + eights * 2048) + literals.join('') + copies, 1);
}

describe('round trips', () => {
  it('give back any value, and then the same bytes, in either byte order', () => {
    check(fc.tuple(values(), byteOrder), ([value, byteOrder]) => {
      const bytes = serialize(value, { byteOrder });
      const back = deserialize(bytes);
      expect(back).toEqual(value);
      expect(hex(serialize(back, { byteOrder }))).toBe(hex(bytes));
    });
  });

  it('read big-endian bytes that were written from the format', () => {
    const bytes = '00000000 00000024 0000 00000002 f9 0020000000000001 0600 00000001 fffffffe';
    const whole = Buffer.from(bytes.replaceAll(' ', ''), 'hex');
    whole.writeUInt32BE(whole.length, 4);
    expect(toPlain(deserialize(whole))).toEqual([2n ** 53n + 1n, [-2]]);
    expect(hex(serialize(deserialize(whole), { byteOrder: 'big' }))).toBe(hex(whole));
  });

  // A datetime is a float of days, and its plain form has only milliseconds.
  it.each(ALL_TYPES.filter((type) => type !== 'datetime'))('lose no %s in plain form', (type) => {
    const make = (q as any)[type];
    const test = (vector: any) => {
      const cells = toRows(q.table({ x: vector })).map(({ x }) => x);
      expect([...make(cells).values]).toEqual([...vector.values]);
      expect(cells).toEqual(Array.from(vector.values, (_, index) => toPlain(make(cells[index]))));
    };
    check(vectors(type, 4), test, 60);
  });

  it('keep longs exact around every boundary of the row reader', () => {
    const edges = [0n, 2n ** 14n, 2n ** 16n, 2n ** 31n, 2n ** 32n, 2n ** 53n, 2n ** 63n - 2n];
    const longs = edges.flatMap((edge) => [edge - 1n, edge, edge + 1n, -edge]);
    const padded = BigInt64Array.from([7n, ...longs]);
    expect(toPlain(deserialize(serialize(q.long(longs))))).toEqual(longs);
    expect(toRows(q.table({ x: padded.subarray(1) })).map(({ x }) => x)).toEqual(longs);
  });

  it('read a view at any offset, and keep nothing of it', () => {
    check(
      fc.tuple(messages, fc.nat(8)),
      ([bytes, offset]) => {
        const padded = Buffer.concat([Buffer.alloc(offset), bytes]);
        const value = deserialize(padded.subarray(offset));
        padded.fill(0x55);
        expect(value).toEqual(deserialize(bytes));
      },
      100,
    );
  });
});

describe('a stream of messages', () => {
  function split(chunks: Uint8Array[]): string[] {
    const found: string[] = [];
    chunks.forEach(createSplitter(Infinity, (whole) => found.push(hex(whole))));
    return found;
  }

  it('is cut right wherever it is split, and one byte at a time', () => {
    const test = (all: Uint8Array[]) => {
      const stream = Buffer.concat(all);
      const expected = all.map(hex);
      for (let at = 0; at <= stream.length; at++) {
        expect(split([stream.subarray(0, at), stream.subarray(at)])).toEqual(expected);
      }
      expect(split(Array.from(stream, (byte) => Uint8Array.of(byte)))).toEqual(expected);
    };
    check(fc.array(messages, { minLength: 1, maxLength: 3 }), test, 40);
  });

  it('fails on an oversized header before any of the body comes', () => {
    const header = Buffer.from(`01000000${uint32(2 ** 31)}`, 'hex');
    const feed = createSplitter(2 ** 28, () => undefined);
    expect(failureOf(() => feed(header))?.code).toBe('LIMIT_EXCEEDED');
  });
});

describe('a bad message', () => {
  it('is refused when cut at any byte, even if its header is made to agree', () => {
    const test = (value: unknown) => {
      const bytes = serialize(value);
      for (let length = 0; length < bytes.length; length++) {
        const cut = Buffer.from(bytes.subarray(0, length));
        expect(failureOf(() => deserialize(cut))?.message).toMatch(/cut off/);
        if (length >= 8) cut.writeUInt32LE(length, 4);
        expect(failureOf(() => deserialize(cut))?.code).toBe('DECODE_FAILED');
      }
    };
    check(values(), test, 60);
  });

  it('gives a typed error, or a value that writes those very bytes, whatever is changed', () => {
    const edits = fc.array(fc.tuple(fc.nat(), fc.nat(255)), { minLength: 1, maxLength: 3 });
    const outcomes = { read: 0, refused: 0 };
    const test = ([value, rounds]: [unknown, [number, number][][]]) => {
      for (const round of rounds) {
        const bytes = serialize(value);
        for (const [at, byte] of round) bytes[8 + (at % (bytes.length - 8))] = byte;
        if (failureOf(() => deserialize(bytes))) {
          outcomes.refused++;
        } else {
          outcomes.read++;
          expect(hex(serialize(deserialize(bytes)))).toBe(hex(bytes));
          // This may be refused too, but `failureOf` lets only a typed error pass.
          failureOf(() => toPlain(deserialize(bytes)));
        }
      }
    };
    check(fc.tuple(values(), fc.array(edits, { minLength: 10 })), test);
    expect(Math.min(outcomes.read, outcomes.refused)).toBeGreaterThan(500);
  });

  it('gives a typed error for random compressed data', () => {
    const test = ([data, size]: [Uint8Array, number]) => {
      const failure = failureOf(() => deserialize(message(uint32(size) + hex(data), 1)));
      expect(failure?.code).toBe('DECODE_FAILED');
    };
    check(fc.tuple(fc.uint8Array({ maxLength: 80 }), fc.integer({ min: 30, max: 2000 })), test);
  });

  it('allocates nothing for a size that it only claims', () => {
    const claims = [0, 1, 2, 4, 5, 6, 7, 8, 9, 10, 11, 12, 19].flatMap((type) =>
      [2e8, 2 ** 31, 2 ** 32 - 1].map((n) => message(`${hex(Buffer.of(type))}00${uint32(n)}0000`)),
    );
    claims.push(message(`68${uint32(2e8)}6500`), message(`${uint32(2e8)}000102`, 1));
    const used = () => process.memoryUsage().arrayBuffers + process.memoryUsage().heapUsed;
    for (const bytes of claims) {
      const before = used();
      expect(failureOf(() => deserialize(bytes))?.message).toMatch(/cannot (fit|hold)/);
      expect(used() - before).toBeLessThan(1e7);
    }
  });

  it('is refused if it inflates past the limit, or to more values than memory holds', () => {
    const nulls = (eights: number) =>
      compressedRun(`0000${uint32(5 + eights * 1024)}`, '6500', eights);
    expect(toPlain(deserialize(nulls(2)))).toEqual(Array(2053).fill(null));
    expect(failureOf(() => deserialize(nulls(2), { maxFrameBytes: 4000 }))?.message).toMatch(
      /4120 bytes is over the limit of 4000/,
    );
    expect(failureOf(() => deserialize(nulls(8200)))).toMatchObject({
      code: 'LIMIT_EXCEEDED',
      message: expect.stringMatching(/too many values/),
    });
  });

  it('cannot overflow the stack', () => {
    const nested = (depth: number) => message(`${'0000 01000000'.repeat(depth)} 6500`);
    expect(hex(serialize(deserialize(nested(256))))).toBe(hex(nested(256)));
    expect(failureOf(() => deserialize(nested(50_000)))?.code).toBe('LIMIT_EXCEEDED');
    const circle: unknown[] = [];
    circle.push(circle);
    expect(() => serialize(circle)).toThrow(/circular/);
  });
});

describe.each(['__proto__', 'constructor', 'toString'])('the name %s', (name) => {
  const through = (value: unknown) => toPlain(deserialize(serialize(value))) as any;
  const entries = (object: object) => {
    expect(Object.getPrototypeOf(object)).toBe(Object.prototype);
    return Object.entries(object);
  };
  const cell = { polluted: true };

  it('stays a key, a column and a key column', () => {
    const column = { [name]: [cell] };
    expect(entries(through({ [name]: cell }))).toEqual([[name, cell]]);
    expect(entries(through(q.table(column))[0])).toEqual([[name, cell]]);
    expect(entries(through(q.keyedTable(column, { n: [1] }))[0])).toEqual([
      [name, cell],
      ['n', 1],
    ]);
    expect({}).not.toHaveProperty('polluted');
  });

  it('is typed like any column, and missed when it is absent', () => {
    const codec = row({ [name]: 'long' });
    expect(entries((codec.decode({ [name]: '5' }) as any).right)).toEqual([[name, 5n]]);
    expect(codec.decode({})._tag).toBe('Left');
  });

  it('is not lost when it occurs twice', () => {
    expect(() => through(q.dict(q.symbol([name, name]), [1, 2]))).toThrow(/occurs twice/);
  });
});
