import fc from 'fast-check';
import { encodeAbiParameters, encodeEventTopics, keccak256, pad, toEventSelector } from 'viem';
import { describe, expect, test } from 'vitest';
import { listEvents } from './abi.js';
import { createDecoder } from './decoder.js';
import { topicsOf } from './topics.js';

const eventOf = (item: string | object) => listEvents([item])[0]!;
const word = (value: bigint) => pad(`0x${BigInt.asUintN(256, value).toString(16)}`);

function decode(item: string | object, data: string, ...topics: string[]) {
  const event = eventOf(item);
  return createDecoder(event)({ topics: [event.topic, ...topics], data } as any);
}

interface Kind {
  parameter: { type: string; components?: object[] };
  values: fc.Arbitrary<unknown>;
}

const hex = (minLength: number, maxLength = minLength) =>
  fc.uint8Array({ minLength, maxLength }).map((bytes) => `0x${Buffer.from(bytes).toString('hex')}`);
const kind = (type: string, values: fc.Arbitrary<unknown>): Kind => ({
  parameter: { type },
  values,
});

function integerKind(bytes: number, isSigned: boolean) {
  const bits = bytes * 8;
  const min = isSigned ? -(1n << BigInt(bits - 1)) : 0n;
  const values = fc.bigInt({ min, max: min + (1n << BigInt(bits)) - 1n });
  return kind(`${isSigned ? '' : 'u'}int${bits}`, bits > 48 ? values : values.map(Number));
}

const size = fc.integer({ min: 1, max: 32 });
const wordKinds = fc.oneof(
  fc.constantFrom(kind('address', hex(20)), kind('bool', fc.boolean())),
  size.map((bytes) => kind(`bytes${bytes}`, hex(bytes))),
  fc.tuple(size, fc.boolean()).map(([bytes, isSigned]) => integerKind(bytes, isSigned)),
);

const arrayKind = ({ parameter, values }: Kind, length: number | undefined): Kind => ({
  parameter: { ...parameter, type: `${parameter.type}[${length ?? ''}]` },
  values: fc.array(values, { minLength: length ?? 0, maxLength: length ?? 3 }),
});

const tupleKind = (kinds: Kind[], isNamed: boolean): Kind => ({
  parameter: {
    type: 'tuple',
    components: kinds.map(({ parameter }, at) => ({ ...parameter, name: isNamed ? `f${at}` : '' })),
  },
  values: fc
    .tuple(...kinds.map(({ values }) => values))
    .map((list) =>
      isNamed ? Object.fromEntries(list.map((value, at) => [`f${at}`, value])) : list,
    ),
});

const { anyKind } = fc.letrec<{ anyKind: Kind }>((tie) => ({
  anyKind: fc.oneof(
    { maxDepth: 3 },
    wordKinds,
    fc.constantFrom(kind('string', fc.string({ unit: 'binary' })), kind('bytes', hex(0, 70))),
    fc
      .tuple(tie('anyKind'), fc.constantFrom(undefined, 1, 2))
      .map(([item, length]) => arrayKind(item, length)),
    fc
      .tuple(fc.array(tie('anyKind'), { minLength: 1, maxLength: 3 }), fc.boolean())
      .map(([kinds, isNamed]) => tupleKind(kinds, isNamed)),
  ),
}));

/** An event of any shape, with arguments, and its log as viem encodes it. */
const emitted = fc
  .tuple(fc.array(wordKinds, { maxLength: 3 }), fc.array(anyKind, { maxLength: 4 }))
  .chain(([inTopics, inData]) => {
    const kinds = [...inTopics, ...inData];
    const inputs = kinds.map(({ parameter }, at) => ({
      ...parameter,
      name: `a${at}`,
      indexed: at < inTopics.length,
    }));
    return fc.tuple(
      fc.shuffledSubarray(inputs, { minLength: inputs.length }),
      fc.record(Object.fromEntries(kinds.map(({ values }, at) => [`a${at}`, values])), {
        noNullPrototype: true,
      }),
    );
  })
  .map(([inputs, args]) => {
    const item = { type: 'event', name: 'Something', inputs } as any;
    const inData = inputs.filter(({ indexed }) => !indexed);
    const data = encodeAbiParameters(
      inData,
      inData.map(({ name }) => args[name]),
    );
    const topics = encodeEventTopics({ abi: [item], args });
    return { item, args, log: { topics, data } as any };
  });

describe('any event that viem encodes', () => {
  test("decodes to its arguments, in the ABI's order, and is found by a filter on them", () => {
    fc.assert(
      fc.property(emitted, ({ item, args, log }) => {
        const event = eventOf(item);
        const decoded = createDecoder(event)(log);
        expect(decoded).toEqual(args);
        expect(Object.keys(decoded)).toEqual(item.inputs.map(({ name }: any) => name));
        const filter = topicsOf(event, new Map(Object.entries(args)));
        expect([event.topic, ...filter.flat()]).toEqual(log.topics);
      }),
      { seed: 15, numRuns: 400 },
    );
  });

  test('gives a reason or the same arguments when its data is cut short, and never others', () => {
    fc.assert(
      fc.property(emitted, fc.nat(), ({ item, args, log }, cut) => {
        const data = log.data.slice(0, 2 + 2 * (cut % (log.data.length / 2)));
        const decoded = createDecoder(eventOf(item))({ ...log, data });
        if (typeof decoded !== 'string') expect(decoded).toEqual(args);
      }),
      { seed: 16, numRuns: 400 },
    );
  });
});

describe('a log that does not fit', () => {
  test.each([
    ['uint8 a', word(256n), 'is no uint8'],
    ['int8 a', word(128n), 'is no int8'],
    ['int128 a', word(-(1n << 127n) - 1n), 'is no int128'],
    ['bool a', word(2n), 'is no bool'],
    ['address a', word(1n << 160n), 'is no address'],
    ['bytes4 a', word(1n), 'is no bytes4'],
    ['uint8[1] a', word(256n), 'is no uint8'],
    ['uint256 a, uint256 b', word(1n), 'its data has 32 bytes, not 64'],
    ['uint256 indexed a', word(1n), 'it has 0 indexed arguments, not 1'],
    ['string a', '0x', 'zero data'],
    ['uint256[] a', word(32n) + word(1n << 40n).slice(2), 'out of bounds'],
    ['bytes a', word(1n << 200n), /./],
  ])('gives its reason for %s', (inputs, data, reason) => {
    expect(decode(`event E(${inputs})`, data)).toMatch(reason);
  });

  test('gives its reason for a topic of the wrong length', () => {
    expect(decode('event E(uint256 indexed a)', '0x', '0x01')).toMatch('not 32 bytes');
  });

  test('offsets that all point at one long array cannot blow it up', () => {
    const count = 2000n;
    const offsets = word(count * 32n)
      .slice(2)
      .repeat(Number(count));
    const inner = word(count).slice(2) + '0'.repeat(64 * Number(count));
    const data = word(32n) + word(count).slice(2) + offsets + inner;
    expect(decode('event E(uint256[][] a)', data)).toMatch('limit');
  });
});

describe('arguments', () => {
  test.each(['\0a\0', '\ufeffa', '', '🦄'])('the text %j comes out as it went in', (text) => {
    const data = encodeAbiParameters([{ type: 'string' }], [text]);
    expect(decode('event E(string text)', data)).toEqual({ text });
  });

  test('data beyond the last is ignored', () => {
    expect(decode('event E(uint256 a)', `${word(1n)}ff`)).toEqual({ a: 1n });
  });

  test('an indexed string, array or tuple is its hash', () => {
    const hash = keccak256('0x61');
    const signature = 'event E(string indexed a, uint8[] indexed b, (bool x) indexed c)';
    expect(decode(signature, '0x', hash, hash, hash)).toEqual({ a: hash, b: hash, c: hash });
    const wanted = new Map(Object.entries({ a: 'a', b: hash }));
    expect(topicsOf(eventOf(signature), wanted)).toEqual([[hash], [hash], null]);
  });

  test('one with no name or a repeated one is under its position, and any name is safe', () => {
    const inputs = ['', 'a', 'a', '__proto__'].map((name) => ({ name, type: 'uint8' }));
    const data = `0x${[1n, 2n, 3n, 4n].map((value) => word(value).slice(2)).join('')}`;
    const args = decode({ type: 'event', name: 'E', inputs }, data);
    expect(Object.entries(args)).toEqual([
      ['0', 1],
      ['2', 3],
      ['a', 2],
      ['__proto__', 4],
    ]);
  });
});

describe('listEvents', () => {
  const TRANSFER = 'event Transfer(address indexed from, address indexed to, uint256 value)';

  test('reads signatures as they are copied from Solidity, among other kinds', () => {
    const found = listEvents([
      'function f(Unknown x) external',
      ' event Paid(\r\n  Order order,\r\n  uint amount\r\n);',
      'struct Order { address buyer; uint[] ids; }',
      'error Nope()',
    ]);
    expect(found).toMatchObject([
      {
        name: 'Paid',
        topic: toEventSelector('Paid((address,uint256[]),uint256)'),
        inputs: [
          { key: 'order', type: 'tuple', indexed: false },
          { key: 'amount', type: 'uint256', indexed: false },
        ],
      },
    ]);
  });

  test('drops repeats and anonymous events, and keeps another shape of one signature', () => {
    const anonymous = { type: 'event', name: 'Note', inputs: [], anonymous: true };
    const ofNft = TRANSFER.replace('uint256', 'uint256 indexed');
    const found = listEvents([TRANSFER, anonymous, TRANSFER, ofNft, { type: 'constructor' }]);
    expect(found.map(({ inputs }) => inputs[2]!.indexed)).toEqual([false, true]);
  });

  test('a JSON `uint` is hashed as uint256', () => {
    const item = { type: 'event', name: 'E', inputs: [{ type: 'uint[2]' }, { type: 'int' }] };
    expect(eventOf(item).topic).toBe(toEventSelector('E(uint256[2],int256)'));
  });

  test.each<[unknown, string]>([
    [undefined, 'abi must be a list'],
    [{ abi: [] }, "compiler's artifact"],
    [[null], 'Item 0 of the ABI'],
    [['Transfer(address)'], '"Transfer(address)" cannot be read'],
    [['event E(adress a)'], '"event E(adress a)" cannot be read'],
    [[{ type: 'event', inputs: [] }], 'without a name'],
    [[{ type: 'event', name: 'E\0', inputs: [] }], '"E\\u0000" has a stray character'],
    [[{ type: 'event', name: 'Transfer ', inputs: [] }], '"Transfer " has a stray character'],
    [[{ type: 'event', name: 'E' }], 'E lacks its inputs'],
    [[{ type: 'event', name: 'E', inputs: [{ name: 'a' }] }], "Input 0 of the ABI's E"],
    [[{ type: 'event', name: 'E', inputs: [{ type: 'tuple' }] }], 'components'],
    [[`event E(${Array(4).fill('bool indexed').join(', ')})`], 'more than 3 indexed'],
  ])('%j is refused', (abi, words) => {
    const refusal = { code: 'INVALID_ARGUMENT', message: expect.stringContaining(words) };
    expect(() => listEvents(abi as any)).toThrow(expect.objectContaining(refusal));
  });
});
