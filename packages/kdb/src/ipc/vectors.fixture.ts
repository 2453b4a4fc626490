/*
 * What each q expression among the captured vectors means, written from the expression alone.
 * Nothing here comes from the codec: the shapes are spelled out, and so is the arithmetic.
 */
const atom = (type: string, value: unknown) => ({ kind: 'atom', type, value });
const vec = (type: string, values: Iterable<unknown>, attribute = 0) => ({
  kind: 'vector',
  type,
  attribute,
  values: [...values],
});
const list = (...items: unknown[]) => ({ kind: 'list', attribute: 0, items });
const dict = (keys: unknown, values: unknown, sorted = false) => ({
  kind: 'dict',
  sorted,
  keys,
  values,
});
const table = (columns: object, attribute = 0) => ({
  kind: 'table',
  attribute,
  names: Object.keys(columns),
  columns: Object.values(columns),
});
const lambda = (source: string, namespace = '') => ({ kind: 'lambda', namespace, source });

const long = (value: number) => atom('long', BigInt(value));
const longs = (...values: (number | bigint)[]) => vec('long', values.map(BigInt));
const ints = (...values: number[]) => vec('int', values);
const sym = (value: string) => atom('symbol', value);
const syms = (text: string) => vec('symbol', text.split('`').slice(1));
const char = (text: string) => atom('char', text.charCodeAt(0));
const str = (text: string) => vec('char', Buffer.from(text));
const strs = (text: string) => text.split(',').map(str);
const day = (iso: string) => (Date.parse(iso) - Date.parse('2000-01-01')) / 86_400_000;
const til = (length: number, from = 0) => Array.from({ length }, (_, n) => from + n);

const [Nh, Ni, Nj] = [-(2 ** 15), -(2 ** 31), -(2n ** 63n)];
const GUID = '8c680a01-5a49-5aab-5a65-d4bfddb6a661';
const Ng = '00000000-0000-0000-0000-000000000000';
const SPAN_MS = ((5 * 60 + 36) * 60 + 57) * 1000 + 600;
const SPAN = BigInt(SPAN_MS) * 10n ** 6n;
const STAMP = 3n * 86_400n * 10n ** 9n + SPAN;
const DATETIME = (3 * 86_400_000 + SPAN_MS) / 86_400_000;
const [MINUTE, SECOND] = [12 * 60 + 1, (12 * 60 + 5) * 60];
const TIME = ((12 * 60 + 4) * 60 + 59) * 1000 + 123;

const dates = vec('date', [day('2001-01-01'), day('2000-05-01'), Ni]);
const mixedKeys = list(long(1), atom('short', 2), atom('float', 3.234), char('4'));
const mixedValues = list(sym('one'), longs(2, 3), str('456'), list(long(7), longs(8, 9)));
const xy = dict(syms('`x`y'), list(sym('a'), long(2)));
const crew = { name: syms('`Dent`Beeblebrox`Prefect'), iq: longs(98, 42, 126) };
const CREW = '`Dent`Beeblebrox`Prefect;98 42 126';
const positions = table({ pos: syms('`d1`d2`d3'), dates });
const lazyDog = strs('fox,jumps,over,a lazy,dog');

/** The bodies of built-ins belong to one q version, so only their kind and type are stated. */
export const BUILT_INS: Record<string, object> = {
  'insert [1]': { kind: 'derived', code: 104, parts: [{ kind: 'primitive', code: 102 }, long(1)] },
  xbar: { kind: 'lambda', namespace: 'q' },
  not: { kind: 'primitive', code: 101 },
  and: { kind: 'primitive', code: 102 },
  md5: { kind: 'derived', code: 104, parts: [{ kind: 'primitive', code: 102 }, long(-15)] },
  any: { kind: 'derived', code: 105 },
  save: { kind: 'derived', code: 106, parts: [{ kind: 'lambda' }] },
  raze: { kind: 'derived', code: 107, parts: [{ kind: 'primitive' }] },
  sums: { kind: 'derived', code: 108, parts: [{ kind: 'primitive' }] },
  prev: { kind: 'derived', code: 109, parts: [{ kind: 'primitive' }] },
};

export const MEANINGS: Record<string, object> = {
  '1i': atom('int', 1),
  'enlist 1i': ints(1),
  '`byte$til 5': vec('byte', til(5)),
  '`byte$enlist til 5': list(vec('byte', til(5))),
  '`a`b!2 3i': dict(syms('`a`b'), ints(2, 3)),
  '`s#`a`b!2 3i': dict(vec('symbol', 'ab', 1), ints(2, 3), true),
  '`a`b!enlist each 2 3i': dict(syms('`a`b'), list(ints(2), ints(3))),
  '([]a:enlist 2i;b:enlist 3i)': table({ a: ints(2), b: ints(3) }),
  // Sorting a table also marks its first column as parted.
  '`s#([]a:enlist 2i;b:enlist 3i)': table({ a: vec('int', [2], 3), b: ints(3) }, 1),
  '([a:enlist 2i]b:enlist 3i)': dict(table({ a: ints(2) }), table({ b: ints(3) })),
  '`s#([a:enlist 2i]b:enlist 3i)': dict(table({ a: ints(2) }, 1), table({ b: ints(3) }), true),
  '{x+y}': lambda('{x+y}'),
  '{x+y} in .d': lambda('{x+y}', 'd'),
  '1+`': { kind: 'error', message: 'type' },
  '1': long(1),
  '-234h': atom('short', -234),
  '0b': atom('boolean', 0),
  '1b': atom('boolean', 1),
  '0x2a': atom('byte', 42),
  '89421099511627575j': atom('long', 89421099511627575n),
  '3.234': atom('float', 3.234),
  '5.5e': atom('real', 5.5),
  '"0"': char('0'),
  '"abc"': str('abc'),
  '""': str(''),
  '"quick brown fox jumps over a lazy dog"': str('quick brown fox jumps over a lazy dog'),
  '`abc': sym('abc'),
  '`quickbrownfoxjumpsoveralazydog': sym('quickbrownfoxjumpsoveralazydog'),
  '2000.01.04D05:36:57.600': atom('timestamp', STAMP),
  '2001.01m': atom('month', 12),
  '2001.01.01': atom('date', day('2001-01-01')),
  '2000.05.01': atom('date', day('2000-05-01')),
  '2000.01.04T05:36:57.600': atom('datetime', DATETIME),
  '0D05:36:57.600': atom('timespan', SPAN),
  '12:01': atom('minute', MINUTE),
  '12:05:00': atom('second', SECOND),
  '12:04:59.123': atom('time', TIME),
  '0x00': atom('byte', 0),
  '0Nh': atom('short', Nh),
  '0N': atom('long', Nj),
  '0Ni': atom('int', Ni),
  '0Nj': atom('long', Nj),
  '0Ne': atom('real', NaN),
  '0n': atom('float', NaN),
  '" "': char(' '),
  '`': sym(''),
  '0Np': atom('timestamp', Nj),
  '0Nm': atom('month', Ni),
  '0Nd': atom('date', Ni),
  '0Nz': atom('datetime', NaN),
  '0Nn': atom('timespan', Nj),
  '0Nu': atom('minute', Ni),
  '0Nv': atom('second', Ni),
  '0Nt': atom('time', Ni),
  '()': list(),
  '(0b;1b;0b)': vec('boolean', [0, 1, 0]),
  '(0x01;0x02;0xff)': vec('byte', [1, 2, 255]),
  '(1h;2h;3h)': vec('short', [1, 2, 3]),
  '(1h;0Nh;3h)': vec('short', [1, Nh, 3]),
  '1 2 3': longs(1, 2, 3),
  '1 0N 3': longs(1, Nj, 3),
  '(1i;2i;3i)': ints(1, 2, 3),
  '(1i;0Ni;3i)': ints(1, Ni, 3),
  '(1j;2j;3j)': longs(1, 2, 3),
  '(1j;0Nj;3j)': longs(1, Nj, 3),
  '(5.5e; 8.5e)': vec('real', [5.5, 8.5]),
  '(5.5e; 0Ne)': vec('real', [5.5, NaN]),
  '3.23 6.46': vec('float', [3.23, 6.46]),
  '3.23 0n': vec('float', [3.23, NaN]),
  '(1;`bcd;"0bc";5.5e)': list(long(1), sym('bcd'), str('0bc'), atom('real', 5.5)),
  '(42;::;`foo)': list(long(42), { kind: 'null' }, sym('foo')),
  '(1;2h;3.234;"4")': mixedKeys,
  '(`one;2 3;"456";(7;8 9))': mixedValues,
  '(enlist 1h; 2; enlist 3j)': list(vec('short', [1]), long(2), longs(3)),
  '`the`quick`brown`fox': vec('symbol', ['the', 'quick', 'brown', 'fox']),
  '`jumps`over`a`lazy`dog': vec('symbol', ['jumps', 'over', 'a', 'lazy', 'dog']),
  '``quick``fox': vec('symbol', ['', 'quick', '', 'fox']),
  '``': vec('symbol', ['', '']),
  '("quick"; "brown"; "fox"; "jumps"; "over"; "a lazy"; "dog")': list(
    ...strs('quick,brown'),
    ...lazyDog,
  ),
  '("quick"; " "; "fox"; "jumps"; "over"; "a lazy"; "dog")': list(
    str('quick'),
    char(' '),
    ...lazyDog,
  ),
  '("one"; "two"; "3")': list(...strs('one,two'), char('3')),
  '("one"; "two"; enlist "3")': list(...strs('one,two,3')),
  '2000.01.04D05:36:57.600 0Np': vec('timestamp', [STAMP, Nj]),
  '(2001.01m; 0Nm)': vec('month', [12, Ni]),
  '2001.01.01 2000.05.01 0Nd': dates,
  '2000.01.04T05:36:57.600 0Nz': vec('datetime', [DATETIME, NaN]),
  '0D05:36:57.600 0Nn': vec('timespan', [SPAN, Nj]),
  '12:01 0Nu': vec('minute', [MINUTE, Ni]),
  '12:05:00 0Nv': vec('second', [SECOND, Ni]),
  '12:04:59.123 0Nt': vec('time', [TIME, Ni]),
  '::': { kind: 'null' },
  '{x+y}[3]': { kind: 'derived', code: 104, parts: [lambda('{x+y}'), long(3)] },
  '(enlist `a)!(enlist 1)': dict(syms('`a'), longs(1)),
  '1 2!`abc`cdefgh': dict(longs(1, 2), syms('`abc`cdefgh')),
  '`abc`def`gh!([] one: 1 2 3; two: 4 5 6)': dict(
    syms('`abc`def`gh'),
    table({ one: longs(1, 2, 3), two: longs(4, 5, 6) }),
  ),
  '(`x`y!(`a;2))': xy,
  '(1;2h;3.234;"4")!(`one;2 3;"456";(7;8 9))': dict(mixedKeys, mixedValues),
  '(0 1; 2 3)!`first`second': dict(list(longs(0, 1), longs(2, 3)), syms('`first`second')),
  '`A`B`C!((1;3.234;3);(`x`y!(`a;2));5.5e)': dict(
    syms('`A`B`C'),
    list(list(long(1), atom('float', 3.234), long(3)), xy, atom('real', 5.5)),
  ),
  'flip `abc`def!(1 2 3; 4 5 6)': table({ abc: longs(1, 2, 3), def: longs(4, 5, 6) }),
  [`flip \`name\`iq!(${CREW})`]: table(crew),
  [`flip \`name\`iq\`grade!(${CREW};"a c")`]: table({ ...crew, grade: str('a c') }),
  [`flip \`name\`iq\`fullname!(${CREW};("Arthur Dent"; "Zaphod Beeblebrox"; "Ford Prefect"))`]:
    table({ ...crew, fullname: list(...strs('Arthur Dent,Zaphod Beeblebrox,Ford Prefect')) }),
  [`flip \`name\`iq\`fullname!(${CREW};("Arthur Dent"; " "; "Ford Prefect"))`]: table({
    ...crew,
    fullname: list(str('Arthur Dent'), char(' '), str('Ford Prefect')),
  }),
  [`flip \`name\`iq\`misc!(${CREW};("The Hitch Hiker's Guide to the Galaxy"; 160; 1979.10.12))`]:
    table({
      ...crew,
      misc: list(
        str("The Hitch Hiker's Guide to the Galaxy"),
        long(160),
        atom('date', day('1979-10-12')),
      ),
    }),
  '([] sc:1 2 3; nsc:(1 2; 3 4; 5 6 7))': table({
    sc: longs(1, 2, 3),
    nsc: list(longs(1, 2), longs(3, 4), longs(5, 6, 7)),
  }),
  '([] sc:1 2 3; nsc:(1 2; 3 4; 5 6))': table({
    sc: longs(1, 2, 3),
    nsc: list(longs(1, 2), longs(3, 4), longs(5, 6)),
  }),
  '([] name:`symbol$(); iq:`int$())': table({ name: vec('symbol', []), iq: ints() }),
  '([] pos:`d1`d2`d3;dates:(2001.01.01;2000.05.01;0Nd))': positions,
  '([eid:1001 1002 1003] pos:`d1`d2`d3;dates:(2001.01.01;2000.05.01;0Nd))': dict(
    table({ eid: longs(1001, 1002, 1003) }),
    positions,
  ),
  '([k: 1 2 3] v: `a`b`c)': dict(table({ k: longs(1, 2, 3) }), table({ v: syms('`a`b`c') })),
  '0Ng': atom('guid', Ng),
  [`"G"$"${GUID}"`]: atom('guid', GUID),
  [`"G"$"${Ng}"`]: atom('guid', Ng),
  [`("G"$"${GUID}"; 0Ng)`]: vec('guid', [GUID, Ng]),
  '1#([] sym:`x`x`x;str:"  a")': table({ sym: syms('`x'), str: str(' ') }),
  '-1#([] sym:`x`x`x;str:"  a")': table({ sym: syms('`x'), str: str('a') }),
  '2#([] sym:`x`x`x`x;str:"  aa")': table({ sym: syms('`x`x'), str: str('  ') }),
  '-2#([] sym:`x`x`x`x;str:"  aa")': table({ sym: syms('`x`x'), str: str('aa') }),
  '1000#`q': vec('symbol', 'q'.repeat(1000)),
  '([] q:1000#`q)': table({ q: vec('symbol', 'q'.repeat(1000)) }),
  '([] a:til 200;b:25+til 200;c:200#`a)': table({
    a: longs(...til(200)),
    b: longs(...til(200, 25)),
    c: vec('symbol', 'a'.repeat(200)),
  }),
};
