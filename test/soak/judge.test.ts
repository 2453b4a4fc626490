import { describe, expect, it } from 'vitest';
import { judge, type Observation, type ServerAccount } from './judge.js';

const SENT = ['a', 'b', 'c', 'd'];
/** C is an orphaned child of b. */
const PARENTS = new Map(Object.entries({ a: undefined, b: 'a', c: 'b', C: 'b', d: 'c' }));

/** A letter is a record, `-x` its revert and `<x` a rollback from it. `!` is a gap, `?` a bad frame. */
function verdict(
  guarantee: ServerAccount['guarantee'],
  script: string,
  own = {},
  faults: string[] = [],
) {
  const heightOf = (text: string) => SENT.indexOf(text.toLowerCase());
  const observations = script.split(' ').map((word): Observation => {
    const text = word.slice(-1);
    if ('!?'.includes(word)) return { type: word === '!' ? 'gap' : 'bad-frame', sent: 3, faults };
    if (guarantee !== 'chain') return { type: 'record', delivery: text };
    const delivery = word.startsWith('<')
      ? { rollback: true as const, from: heightOf(text), to: 3 }
      : { text, height: heightOf(text), reverted: word.startsWith('-') };
    return { type: 'record', delivery };
  });
  const truth = { guarantee, sent: () => SENT, parents: PARENTS, ...own };
  const { breach, lacking } = judge(truth, observations);
  return breach ?? lacking ?? 'right';
}

describe('judge', () => {
  it.each([
    ['reports', 'a b c d', 'right'],
    ['reports', 'c d', 'right'],
    ['reports', 'a ! d', 'right'],
    ['reports', '!', 'has had no record'],
    ['reports', 'a b', 'is 2 behind'],
    ['reports', 'a c d', 'missed 1 before c'],
    ['reports', 'a c ! d', 'missed 1 before c'],
    ['reports', 'a ! b d', 'missed 1 before d'],
    ['reports', 'a ? d', 'missed 2 before d'],
    ['reports', 'a b ! b c d', 'got b again'],
    ['reports', 'a ! c b d', 'got b again or out of order'],
    ['reports', 'a x', 'never sent'],
    ['recovers', 'a b c d', 'right'],
    ['recovers', 'a ! d', 'did not recover'],
    ['state', 'a b ! b c d', 'right'],
    ['state', 'a b b c d', 'got b again'],
    ['state', 'a b ! a', 'got a again'],
    ['chain', 'a b C -C c d', 'right'],
    ['chain', 'a b C <b b c d', 'right'],
    ['chain', 'a b C', 'is still at C'],
    ['chain', 'a b C d', 'does not follow C'],
    ['chain', 'a c d', 'does not follow a'],
    ['chain', 'a b C -b', 'had b reverted'],
    ['chain', 'a x', 'never mined'],
    ['chain', 'a ! b c d', 'did not recover'],
    ['unordered', 'a c b d', 'right'],
    ['unordered', 'a ! d', 'right'],
    ['unordered', 'a c d', 'neither b nor a gap'],
    ['unordered', 'a b a', 'got a again'],
    ['unordered', 'a x', 'never sent'],
  ] as const)('%s: %s: %s', (guarantee, script, expected) => {
    expect(verdict(guarantee, script)).toContain(expected);
  });

  it('excuses only what the feed says is beyond recovery', () => {
    expect(verdict('recovers', 'a ! d', { history: 2 })).toBe('right');
    expect(verdict('recovers', 'a ! d', { history: 3 })).toContain('did not recover');
    expect(verdict('recovers', 'a ! d', { excusedBy: ['restart'] }, ['restart'])).toBe('right');
    expect(verdict('recovers', 'a ! d', { excusedBy: ['restart'] }, ['cut'])).toContain('recover');
    expect(verdict('reports', 'a ? d', {}, ['garble'])).toBe('right');
    expect(verdict('recovers', 'a ? d', {}, ['garble'])).toContain('missed 2');
    expect(verdict('chain', 'b c d', { isFromStart: true })).toContain('not follow the start');
  });
});
