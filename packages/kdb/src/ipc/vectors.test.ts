import { readFileSync } from 'node:fs';
import { capturePath, lacksCaptures } from '@millrace/support';
import { describe, expect, it } from 'vitest';
import { deserialize, serialize, toPlain } from '../index.js';
import { BUILT_INS, MEANINGS } from '../../fixtures/vectors.js';

function vectors() {
  return ['kx-docs', 'qpython', 'qpython-compressed']
    .flatMap((name) => JSON.parse(readFileSync(capturePath('kdb', `${name}.json`), 'utf8')))
    .map(({ q, hex, note = '' }) => ({
      q: note.includes('namespace .d') ? `${q} in .d` : (q as string),
      bytes: Buffer.from(hex, 'hex'),
    }));
}

const isCompressed = (message: Buffer) => message[2] !== 0;

/** Drops the brand, and turns typed arrays into plain ones. */
function bare(value: any): unknown {
  if (typeof value !== 'object') return value;
  if (Symbol.iterator in value) return Array.from(value, bare);
  return Object.fromEntries(Object.entries(value).map(([key, item]) => [key, bare(item)]));
}

describe.skipIf(lacksCaptures())('the captured vectors', () => {
  it('decode, all 134, to what their q expressions mean', () => {
    expect(vectors()).toHaveLength(134);
    for (const { q, bytes } of vectors()) {
      const value = bare(deserialize(bytes));
      if (BUILT_INS[q]) expect(value, q).toMatchObject(BUILT_INS[q]);
      else expect(value, q).toStrictEqual(MEANINGS[q]);
    }
  });

  it('encode back byte for byte, all 131 that are not compressed', () => {
    const plain = vectors().filter(({ bytes }) => !isCompressed(bytes));
    expect(plain).toHaveLength(131);
    for (const { q, bytes } of plain) {
      expect(Buffer.from(serialize(deserialize(bytes))), q).toEqual(bytes);
    }
  });

  it('become plain JavaScript', () => {
    const all = new Map(vectors().map(({ q, bytes }) => [q, deserialize(bytes)]));
    const expected = {
      '2000.01.04D05:36:57.600 0Np': [
        BigInt(Date.parse('2000-01-04T05:36:57.600Z')) * 10n ** 6n,
        null,
      ],
      '(2001.01m; 0Nm)': ['2001-01', null],
      '2000.01.04T05:36:57.600 0Nz': ['2000-01-04T05:36:57.600Z', null],
      '12:01 0Nu': ['12:01', null],
      '12:05:00 0Nv': ['12:05:00', null],
      '12:04:59.123 0Nt': ['12:04:59.123', null],
      '(1h;0Nh;3h)': [1, null, 3],
      '(42;::;`foo)': [42n, null, 'foo'],
      '(0x01;0x02;0xff)': Uint8Array.of(1, 2, 255),
      '0Ng': null,
      '{x+y}': '{x+y}',
      '1 2!`abc`cdefgh': new Map([
        [1n, 'abc'],
        [2n, 'cdefgh'],
      ]),
      '`A`B`C!((1;3.234;3);(`x`y!(`a;2));5.5e)': {
        A: [1n, 3.234, 3n],
        B: { x: 'a', y: 2n },
        C: 5.5,
      },
      '-1#([] sym:`x`x`x;str:"  a")': [{ sym: 'x', str: 'a' }],
      '([] name:`symbol$(); iq:`int$())': [],
      '([eid:1001 1002 1003] pos:`d1`d2`d3;dates:(2001.01.01;2000.05.01;0Nd))': [
        { eid: 1001n, pos: 'd1', dates: '2001-01-01' },
        { eid: 1002n, pos: 'd2', dates: '2000-05-01' },
        { eid: 1003n, pos: 'd3', dates: null },
      ],
    };
    for (const [q, plain] of Object.entries(expected)) {
      expect(toPlain(all.get(q)!), q).toEqual(plain);
    }
  });

  it('are refused when compressed data is cut short or the size passes the limit', () => {
    for (const { bytes } of vectors().filter((vector) => isCompressed(vector.bytes))) {
      expect(() => deserialize(bytes, { maxFrameBytes: 2000 })).toThrow(/over the limit of 2000/);
      for (let length = 9; length < bytes.length; length++) {
        const cut = Buffer.from(bytes.subarray(0, length));
        cut.writeUInt32LE(length, 4);
        expect(() => deserialize(cut)).toThrow(/cut off|cannot hold/);
      }
    }
  });
});
