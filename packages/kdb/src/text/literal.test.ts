import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { toCall } from '../client/query.js';
import { deserialize, q, serialize } from '../index.js';
import { values } from '../../fixtures/values.js';
import { expressionOf } from './literal.js';

const source = (query: string, ...args: unknown[]) => expressionOf(query, toCall(query, args).args);

/** Every token that an argument may become. None names a function or a variable. */
const INERT = new RegExp(
  [
    /"(?:[\w .,:-]|\\[0-3][0-7]{2})*"\$?/,
    /-9!0x[\da-f]+|0x[\da-f]{2}/,
    /0N[hij]|-?0[nw]|-?\d+(?:\.\d+)?(?:e[+-]\d+)?[bhijf]?/,
    /\(::\)|`\$|enlist |[();!]/,
  ]
    .map((part) => part.source)
    .join('|'),
  'gy',
);

describe('an argument in q source', () => {
  it.each([
    ['";exit 0;"', 'f["\\042\\073exit 0\\073\\042"]'],
    ['\n\\l x', 'f["\\012\\134l x"]'],
    ['é', 'f["\\303\\251"]'],
    ['a', 'f[(enlist "a")]'],
    ['`a', 'f["\\140a"]'],
    [q.symbol('a;b'), 'f[(`$"a\\073b")]'],
    [{ 'x]': 1n }, 'f[((enlist (`$"x\\135"))!(enlist 1j))]'],
    [q.date('1999-12-31'), 'f[("d"$-1i)]'],
  ])('spells %o', (arg, text) => expect(source('f', arg)).toBe(text));

  it('is made of literals alone, whatever the value', () => {
    const text = fc.string({ unit: fc.constantFrom(...Array.from('"\\\n\r;[]()`/ x0é\0')) });
    const json = fc.oneof(
      text,
      fc.dictionary(
        text.filter((key) => !key.includes('\0')),
        text,
      ),
    );
    fc.assert(
      fc.property(fc.oneof(values(), json), (value) => {
        const argument = source('f', value).slice(2, -1);
        expect(argument.replace(INERT, '')).toBe('');
      }),
      { seed: 6, numRuns: 500 },
    );
  });

  it('keeps a query that is not a name apart from its arguments', () => {
    expect(source('{x} / note', 1)).toBe('value("\\173x\\175 \\057 note";1f)');
  });
});

it('sends parsed JSON as a dictionary, however much it resembles a function', () => {
  const lambda = deserialize(Buffer.from('010000001500000064000a00050000007b782b797d', 'hex'));
  const lookalike = JSON.parse(JSON.stringify(lambda));
  expect(lookalike).toEqual({ kind: 'lambda', namespace: '', source: '{x+y}' });
  expect(deserialize(serialize(lookalike)).kind).toBe('dict');
});

it('refuses a zero byte in a symbol or key, which would end it early', () => {
  expect(() => q.symbol('a\0b')).toThrow(/zero byte/);
  expect(() => serialize({ 'a\0b': 1 })).toThrow(/zero byte/);
});
