import type { Notice } from '@millrace/core';
import { watch } from '@millrace/support';
import { from } from 'rxjs';
import { describe, expect, test } from 'vitest';
import { type CandleOptions, joinTrades, toCandles, type Trade } from './index.js';

const trade = (time: number, price = '1', size = '0.1', venue = 'a'): Trade => ({
  venue,
  symbol: 'X',
  id: String(time),
  side: 'buy',
  time,
  price,
  size,
});

describe('toCandles', () => {
  const run = (trades: Trade[], options?: Partial<CandleOptions>) =>
    watch(from(trades).pipe(toCandles({ intervalMs: 10, ...options })));

  test('sums exactly, compares by value, and skips empty intervals', () => {
    const trades = [trade(1, '9.5'), trade(2, '10.5', '0.2'), trade(3, '9'), trade(9, '10')];
    const first = { time: 0, open: '9.5', high: '10.5', low: '9', close: '10', volume: '0.5' };
    expect(run([...trades, trade(30)]).values).toMatchObject([first, { time: 30 }]);
  });

  test('keeps markets apart', () => {
    expect(run([trade(1), trade(2, '7', '1', 'b'), trade(3)]).values).toMatchObject([
      { venue: 'a', volume: '0.2' },
      { venue: 'b', volume: '1' },
    ]);
  });

  test('can emit after every trade', () => {
    const { values } = run([trade(1), trade(2), trade(10)], { updates: true });
    expect(values.map(({ volume }) => volume)).toEqual(['0.1', '0.2', '0.1']);
  });

  test('amends a finished candle for a late trade', () => {
    expect(run([trade(5, '2'), trade(11), trade(4, '3')]).values).toMatchObject([
      { time: 0, open: '2' },
      { time: 0, open: '3', close: '2', volume: '0.2' },
      { time: 10 },
    ]);
  });

  test('says so when a trade is too late to amend', async () => {
    const { ended } = run([trade(5), trade(50), trade(6)], { maxLateIntervals: 2 });
    expect(await ended).toMatchObject({ code: 'LIMIT_EXCEEDED' });
  });

  test.each([0, undefined, Infinity])('refuses an interval of %s', (intervalMs) => {
    expect(() => run([], { intervalMs })).toThrow('intervalMs');
  });
});

describe('joinTrades', () => {
  function joiner(history?: boolean) {
    const notices: Notice[] = [];
    const join = joinTrades({ name: 'x', notify: (notice) => notices.push(notice), history });
    /** An array stands for a snapshot, and a number for a live trade. */
    const run = (resumed: boolean, ...items: (number | number[])[]) => {
      const batches = items.map((item) => ({
        isSnapshot: Array.isArray(item),
        trades: [item].flat().map((time) => trade(time)),
      }));
      return watch(from(batches).pipe(join(resumed))).values.map(({ time }) => time);
    };
    return { run, notices };
  }

  test('fills an outage from an overlapping snapshot, even without history', () => {
    const { run, notices } = joiner(false);
    expect(run(false, [2, 1], 3, 3)).toEqual([3]);
    expect(run(true, [5, 4, 3, 2], 5, 6)).toEqual([4, 5, 6]);
    expect(notices).toEqual([]);
  });

  test.each([[[9, 8]], [9], [[]]])('reports a gap when a subscription resumes with %j', (first) => {
    const { run, notices } = joiner();
    expect(run(false, [2, 1])).toEqual([1, 2]);
    run(true, first, 10);
    expect(notices).toMatchObject([{ type: 'gap' }]);
  });

  test('a market that has never traded has nothing to lose', () => {
    const { run, notices } = joiner();
    run(false, []);
    expect(run(true, [], 1)).toEqual([1]);
    expect(notices).toEqual([]);
  });
});
